package ttytest_test

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
)

func stty(f *tty.File, when termios.When, words ...string) error {
	a, err := f.Attr()
	if err != nil {
		return err
	}
	if err := a.Stty(words...); err != nil {
		return err
	}
	return f.SetAttr(when, a)
}

func say(text string) func(*tty.File) error {
	return func(f *tty.File) error {
		_, err := io.WriteString(f, text)
		return err
	}
}

func discard(f *tty.File) error {
	_, err := io.Copy(io.Discard, f)
	return err
}

func TestTimedReadTakesNoRealTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		term := ttytest.New(t, tty.Config{})
		term.Timeout = time.Minute
		start := time.Now()
		term.Go(func(f *tty.File) error {
			if err := stty(f, termios.Now, "-icanon", "min", "0", "time", "250"); err != nil {
				return err
			}
			n, err := f.Read(make([]byte, 1))
			return say(fmt.Sprintln(n, err))(f)
		})
		term.Expect("0 EOF\r\n")
		assert.Equal(t, 25*time.Second, time.Since(start))
		require.NoError(t, term.Wait())
	})
}

func TestTypeSecretWaitsForEchoToGoOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		term := ttytest.New(t, tty.Config{})
		var secret string
		term.Go(func(f *tty.File) (err error) {
			if err := say("Password: ")(f); err != nil {
				return err
			}
			time.Sleep(time.Second)
			if err := stty(f, termios.Flush, "-echo"); err != nil {
				return err
			}
			secret, err = bufio.NewReader(f).ReadString('\n')
			return err
		})
		term.Expect("Password: ")
		term.TypeSecret("sesame\r")
		require.NoError(t, term.Wait())
		assert.Equal(t, "sesame\n", secret)
		assert.Equal(t, "Password: ", term.Screen())
	})
}

func TestMatchesAdvanceAndSpanWrites(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		term := ttytest.New(t, tty.Config{})
		term.Go(func(f *tty.File) error {
			for _, c := range "n=1; n=22; n=333;" {
				time.Sleep(time.Millisecond)
				if err := say(string(c))(f); err != nil {
					return err
				}
			}
			return nil
		})
		term.Expect("n=1")
		assert.Equal(t, []string{"n=22;", "", "22"}, term.ExpectMatch(`n=(-)?(\d+);`))
		require.NoError(t, term.Wait())
		assert.Equal(t, "333", term.ExpectMatch(`n=(\d+);`)[1], "after the program's end")
	})
}

func TestSignalsReachTheTestAndTheConfig(t *testing.T) {
	var got []jobctl.Signal
	term := ttytest.New(t, tty.Config{OnSignal: func(s jobctl.Signal) { got = append(got, s) }})
	term.Type("\x03")
	term.Device().SetWinsize(termios.Winsize{Rows: 1, Cols: 1})
	term.ExpectSignal(jobctl.SIGWINCH)
	term.ExpectSignal(jobctl.SIGINT)
	assert.Equal(t, []jobctl.Signal{jobctl.SIGINT, jobctl.SIGWINCH}, got)
}

func TestWindowSize(t *testing.T) {
	assert.Equal(t, termios.Winsize{Rows: 24, Cols: 80}, ttytest.New(t, tty.Config{}).Device().Winsize())
	size := termios.Winsize{Rows: 5, Cols: 7}
	assert.Equal(t, size, ttytest.New(t, tty.Config{Winsize: size}).Device().Winsize())
}

func TestWaitReturnsTheError(t *testing.T) {
	term := ttytest.New(t, tty.Config{})
	failure := errors.New("no")
	term.Go(func(*tty.File) error { return failure })
	assert.Same(t, failure, term.Wait())
}

// A bubble fails if a goroutine outlives it.
func TestCleanupEndsABlockedProgram(t *testing.T) {
	var err error
	synctest.Test(t, func(t *testing.T) {
		ttytest.New(t, tty.Config{}).Go(func(f *tty.File) error {
			_, err = f.Read(make([]byte, 1))
			return err
		})
		synctest.Wait()
	})
	assert.Error(t, err)
}

func TestFloodIsSearchedWholeAndKeptInPart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		term := ttytest.New(t, tty.Config{})
		flood := strings.Repeat("x", 5<<20)
		term.Go(func(f *tty.File) error {
			time.Sleep(time.Second) // until Expect is waiting
			return say(flood + "needle 42;" + flood + "end")(f)
		})
		assert.Equal(t, "42", term.ExpectMatch(`needle (\d+);`)[1])
		require.NoError(t, term.Wait())
		term.Expect("end")
		assert.GreaterOrEqual(t, len(term.Screen()), 1<<20)
		assert.Less(t, len(term.Screen()), 2<<20+64<<10)
	})
}
