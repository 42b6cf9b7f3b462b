package ttytest_test

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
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

// fakeTB records failures. Any other method of testing.TB panics.
type fakeTB struct {
	testing.TB
	failures []string
	cleanups []func()
}

func (tb *fakeTB) Helper()          {}
func (tb *fakeTB) Cleanup(f func()) { tb.cleanups = append(tb.cleanups, f) }
func (tb *fakeTB) Errorf(format string, args ...any) {
	tb.failures = append(tb.failures, fmt.Sprintf(format, args...))
}

func (tb *fakeTB) Fatalf(format string, args ...any) {
	tb.Errorf(format, args...)
	runtime.Goexit()
}

// failures runs a test and its cleanups, and returns what it reported.
func failures(test func(testing.TB)) []string {
	tb := new(fakeTB)
	var wg sync.WaitGroup
	wg.Go(func() { test(tb) })
	wg.Wait()
	for _, f := range slices.Backward(tb.cleanups) {
		f()
	}
	return tb.failures
}

// failure runs a test in fake time, which must fail once.
func failure(t *testing.T, test func(*ttytest.Terminal)) (report string, took time.Duration) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		got := failures(func(tb testing.TB) { test(ttytest.New(tb, tty.Config{})) })
		require.Len(t, got, 1)
		report, took = got[0], time.Since(start)
	})
	return report, took
}

func TestReportShowsTheExchange(t *testing.T) {
	report, took := failure(t, func(term *ttytest.Terminal) {
		term.Go(func(f *tty.File) error {
			_, err := f.Read(make([]byte, 9))
			return errors.Join(err, stty(f, termios.Now, "-echo"), say("\x1b[1mPassword:\xff\n> ")(f), discard(f))
		})
		term.Type("\x03")
		term.Type("ab\x7f\r")
		term.Expect("a")
		term.TypeSecret("sesame\r")
		term.Expect("Welcome\n")
	})
	assert.Equal(t, `ttytest: waited 10s for "Welcome\n"
typed:     "\x03"
           "ab\x7f\r"
           (7 secret bytes)
matched:   "^Ca"
unmatched: "b\b \b\r\n"
           "\x1b[1mPassword:\xff\r\n"
           "> "
echo:      off
signals:   SIGINT (1 raised, 0 expected)
program:   running`, report)
	assert.Equal(t, 10*time.Second, took)
}

func TestFailures(t *testing.T) {
	broken := func(*tty.File) error { return errors.New("broken") }
	for name, c := range map[string]struct {
		test func(*ttytest.Terminal)
		want string
		took time.Duration
	}{
		"text is matched once": {func(term *ttytest.Terminal) {
			term.Type("a")
			term.Expect("a")
			term.Expect("a")
		}, "waited 10s for \"a\"\ntyped:     \"a\"\nmatched:   \"a\"\nunmatched: nothing", 10 * time.Second},
		"pattern": {func(term *ttytest.Terminal) {
			term.Timeout = time.Hour
			term.ExpectMatch(`\d+`)
		}, "waited 1h0m0s for a match of `\\d+`\ntyped:     nothing", time.Hour},
		"bad pattern": {func(term *ttytest.Terminal) { term.ExpectMatch(`(`) }, "missing closing )", 0},
		"echo stays on": {func(term *ttytest.Terminal) {
			term.TypeSecret("sesame")
		}, "waited 10s for echo to be off\ntyped:     nothing", 10 * time.Second},
		"signal is expected once": {func(term *ttytest.Terminal) {
			term.Type("\x03")
			term.ExpectSignal(jobctl.SIGINT)
			term.ExpectSignal(jobctl.SIGINT)
		}, "SIGINT (1 raised, 1 expected)", 10 * time.Second},
		"another signal": {func(term *ttytest.Terminal) {
			term.Type("\x03")
			term.ExpectSignal(jobctl.SIGQUIT)
		}, "waited 10s for SIGQUIT", 10 * time.Second},
		"text after the end": {func(term *ttytest.Terminal) {
			term.Go(broken)
			term.Expect("a")
		}, "expected \"a\", but the program has closed the terminal", 0},
		"echo after the end": {func(term *ttytest.Terminal) {
			term.Go(broken)
			term.ExpectEcho(false)
		}, `program:   ended with the error "broken"`, 0},
		"nobody reads": {func(term *ttytest.Terminal) {
			term.Type(strings.Repeat("a\r", 50_000))
		}, "of 100000 bytes: the input queue was still full after 10s", 10 * time.Second},
		"typing after a hangup": {func(term *ttytest.Terminal) {
			_ = term.Device().Close()
			term.Type("a")
		}, "typed only 0 of 1 bytes: file already closed", 0},
		"program goes on": {func(term *ttytest.Terminal) {
			term.Go(discard)
			_ = term.Wait()
		}, "waited 10s for the program to end", 10 * time.Second},
		"no program": {func(term *ttytest.Terminal) { _ = term.Wait() }, "call Go or Start first", 0},
		"two programs": {func(term *ttytest.Terminal) {
			term.Go(discard)
			term.Go(discard)
		}, "has a program already", 0},
		"error is not collected": {func(term *ttytest.Terminal) {
			term.Go(broken)
			synctest.Wait()
		}, "the program failed, and the test did not call Wait", 0},
		"program calls Fatal": {func(term *ttytest.Terminal) {
			term.Go(func(*tty.File) error { runtime.Goexit(); return nil })
			term.Expect("a")
		}, "called runtime.Goexit", 0},
	} {
		t.Run(name, func(t *testing.T) {
			report, took := failure(t, c.test)
			assert.Contains(t, report, c.want)
			assert.Equal(t, c.took, took)
		})
	}
}

func TestBadConfigFails(t *testing.T) {
	got := failures(func(tb testing.TB) { ttytest.New(tb, tty.Config{Dialect: &tty.Dialect{}}) })
	require.Len(t, got, 1)
	assert.Contains(t, got[0], "has no ABI")
}

func TestProgramThatIgnoresTheHangupFails(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release := make(chan struct{})
		defer close(release)
		got := failures(func(tb testing.TB) {
			ttytest.New(tb, tty.Config{}).Go(func(*tty.File) error { <-release; return nil })
		})
		require.Len(t, got, 1)
		assert.Contains(t, got[0], "still running 10s after the terminal closed")
	})
}

func TestReportIsBounded(t *testing.T) {
	report, _ := failure(t, func(term *ttytest.Terminal) {
		term.Go(discard)
		for range 3000 {
			term.Type(strings.Repeat("a", 999) + "\r")
		}
		term.Type("last")
		term.Expect("b")
	})
	assert.Less(t, len(report), 16<<10)
	for _, want := range []string{"(2969 earlier calls)", "and 744 more bytes", "forgotten: the first ", " earlier bytes)", "\"last\"\necho:"} {
		assert.Contains(t, report, want)
	}
}

func TestReportNamesDroppedInput(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		got := failures(func(tb testing.TB) {
			term := ttytest.New(tb, tty.Config{Dialect: tty.MacOS()})
			term.Go(discard)
			term.Type(strings.Repeat("x", 1500))
			term.Expect("never")
		})
		require.Len(t, got, 1)
		assert.Contains(t, got[0], "\ninput:     476 bytes refused: macOS's limit on a line is 1,024\n")
	})
}
