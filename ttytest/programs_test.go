package ttytest_test

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
)

func greet(f *tty.File) error {
	_ = say("Name: ")(f)
	name, err := bufio.NewReader(f).ReadString('\n')
	return errors.Join(err, say("Hi, "+name)(f))
}

func TestProgramsInTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		term := ttytest.New(t, tty.Config{})
		screen := term.Render()
		for _, name := range []string{"Ada", "Bo"} {
			term.Go(greet)
			term.Expect("Name: ")
			term.Type(name + "\r")
			term.ExpectRestored()
			require.NoError(t, term.Wait())
		}
		term.Go(func(f *tty.File) error {
			return errors.Join(stty(f, termios.Now, "-echo"), say("\x1b[?25l")(f), io.EOF)
		})
		require.ErrorIs(t, term.Wait(), io.EOF)
		term.Go(greet)
		term.TypeSecret("Cy\r")
		require.NoError(t, term.Wait())
		term.ExpectRestored() // it is not blamed for what it found
		assert.Equal(t, "Name: Ada\nHi, Ada\nName: Bo\nHi, Bo\nName: Hi, Cy", screen.Frame().String())
	})
}

func TestWhatWasLeftOn(t *testing.T) {
	for _, c := range []struct{ output, settings, want string }{
		{"\x1b[?1049h", "", "the alternate screen"},
		{"\x1b[?25l" + strings.Repeat("\x00", 3<<20), "", "the hidden cursor"}, // in output that is forgotten
		{"\x1b[?25l\x1b[?1002h\x1b[?2004h\x1b[?1004h", "", "the hidden cursor; mouse reporting; bracketed paste; focus reporting"},
		{"\x1b[?47;1000h\x1b[?47l", "-icanon -echo min 3 erase ;", "mouse reporting; changed settings (erase = ;, min = 3, -icanon, -echo)"},
		{"\x1b[?1049h\x1bc", "300", "changed settings (speed 300 baud)"},
	} {
		for _, rendered := range []bool{false, true} {
			report, _ := failure(t, func(term *ttytest.Terminal) {
				if rendered {
					term.Render()
				}
				term.Go(func(f *tty.File) error {
					return errors.Join(say(c.output)(f), stty(f, termios.Now, strings.Fields(c.settings)...))
				})
				term.ExpectRestored()
			})
			assert.Contains(t, report, "the program did not restore the terminal; it left "+c.want+"\n")
		}
	}
	report, _ := failure(t, func(term *ttytest.Terminal) {
		term.Go(func(*tty.File) error { return io.EOF })
		term.ExpectRestored()
	})
	assert.Contains(t, report, "the test did not call Wait")
}

func TestInterruptCancelsAFunction(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		term := ttytest.New(t, tty.Config{})
		for range 2 { // each has a context of its own
			term.GoContext(func(ctx context.Context, f *tty.File) error {
				_ = greet(f)
				assert.NoError(t, ctx.Err())
				_, err := f.Read(make([]byte, 1))
				return errors.Join(err, say("bye: "+ctx.Err().Error())(f))
			})
			term.Type("Ada\r")
			term.Expect("Hi, Ada")
			synctest.Wait()
			term.Type("\x03")
			term.Expect("^Cbye: context canceled")
			err := term.Wait()
			assert.ErrorIs(t, err, context.Canceled)
			assert.ErrorIs(t, err, os.ErrDeadlineExceeded)
		}

		term.GoContext(func(ctx context.Context, f *tty.File) error {
			_ = stty(f, termios.Now, "raw", "-echo")
			_, err := f.Read(make([]byte, 1))
			return errors.Join(err, ctx.Err())
		})
		term.TypeSecret("\x03")
		assert.NoError(t, term.Wait(), "in raw mode ^C is a key")

		// The bubble fails unless the end of the test cancels this one.
		term.GoContext(func(ctx context.Context, _ *tty.File) error { <-ctx.Done(); return ctx.Err() })
	})
}
