package ttytest_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
)

// docs/testing.md quotes this test.
func TestReadGivesUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		attr := termios.Default()
		attr.MakeCbreak()
		attr.Min, attr.Time = 0, 250 // a read gives up after 25 seconds
		term := ttytest.New(t, tty.Config{Attr: &attr})
		term.Timeout = time.Minute // it counts fake time too
		term.Go(func(f *tty.File) error {
			n, _ := f.Read(make([]byte, 1))
			_, err := fmt.Fprintln(f, "read", n)
			return err
		})
		term.Expect("read 0")
	})
}

func TestInterrupt(t *testing.T) {
	term := ttytest.New(t, tty.Config{})
	term.GoContext(func(_ context.Context, f *tty.File) error {
		_, err := io.Copy(f, f) // it waits for a line
		return err
	})
	term.Type("\x03")
	if err := term.Wait(); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
}
