package bridge_test

import (
	"errors"
	"math/rand/v2"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap/internal/bridge"
)

func TestInputInFlightIsNotTakenForRead(t *testing.T) {
	bothBackEnds(t, func(r *rig) {
		r.stty("-icanon")
		r.stalled = true
		r.keys("abc")
		r.keys("defg")
		r.step()
		require.Equal(r.T, "defg", string(r.inFlight))
		data, _ := r.read(1)
		r.step()
		assert.Equal(r.T, "a", data)
		assert.Equal(r.T, []string{"bcdefg"}, r.leftOver())
	})
}

func TestFlushBetweenTwoLinesTakesTheSecond(t *testing.T) {
	r := newRig(t, false, tty.Linux())
	r.keys("one\rtwo\r")
	r.onUnread = func() { // the queue is empty, but not because it was read
		r.onUnread = nil
		r.FlushInput()
	}
	r.step()
	r.keys("three\r")
	assert.Equal(t, []string{"three\n"}, r.lines())
}

func TestPromptNeverShowsWhileEchoIsOn(t *testing.T) {
	r := newRig(t, false, tty.Linux())
	r.stty("-echo")
	r.Print([]byte("Password: "))
	r.term.Watch(func(tty.Event) {
		if r.screen() != "" {
			r.keys("secret\r")
		}
	})
	r.step()
	assert.Equal(t, []string{"secret\n"}, r.lines())
	assert.NotContains(t, r.screen(), "secret")
	assert.Zero(t, r.term.Attr().Lflag&termios.ECHO)
}

func TestKeysComeAfterWhatTheProgramHasDone(t *testing.T) {
	r := newRig(t, false, tty.Linux())
	r.Print([]byte("> "))
	r.stty("-echo")
	r.keys("secret\r")
	assert.Equal(t, "> ", r.screen())
}

// Fill bytes show under which settings the terminal took the output.
func TestADevicesFirstOutputFollowsItsSetup(t *testing.T) {
	r := newRig(t, false, tty.HPUX11())
	r.relay.Do(r.bridge.BecomeDevice)
	for range 2 {
		r.uses = []bridge.Use{bridge.Opened}
		r.stty("-onlcr ofill nl1")
		r.Print([]byte("\n"))
		r.step()
		r.Print([]byte("\n"))
		r.stty("-ofill")
		r.step()
		assert.Equal(t, "\n\x00\x00\n\x00\x00", r.screen())
		r.uses = []bridge.Use{bridge.LastClosed}
		r.step()
	}
}

func TestInterruptHoldsTheWriterUntilItHasTheSignal(t *testing.T) {
	bothBackEnds(t, func(r *rig) {
		r.keys("old\r")
		for range 3 {
			r.Print([]byte(strings.Repeat("y", 40_000)))
			r.step()
		}
		r.calls = nil
		r.keys("\x03new\r")
		assert.Equal(r.T, []string{"flush", "stop", "SIGINT", "start", "write"}, r.calls)
		r.Print([]byte("prompt"))
		r.step()
		assert.Equal(r.T, "^Cnew\r\nprompt", strings.TrimLeft(r.screen(), "oldy\r\n"))
		assert.Equal(r.T, []string{"new\n"}, r.lines())
	})
}

func TestOwnStopIsNotTakenForTheProgramsOwn(t *testing.T) {
	bothBackEnds(t, func(r *rig) {
		r.keys("\x13a")
		r.step()
		r.keys("\x11") // it would not undo TCOOFF
		assert.Equal(r.T, []string{"stop", "start"}, r.calls)
		assert.Equal(r.T, "a", r.screen())
	})
}

func TestEXTPROCWaitsForStty(t *testing.T) {
	r := newRig(t, false, tty.Linux())
	r.activity = bridge.Checking
	r.stty("sane")
	set := r.ld.Attr()
	r.keys("line\r")
	r.pass(time.Second)
	assert.Equal(t, set, r.ld.Attr())
	assert.Empty(t, r.lines())
	r.activity = bridge.Asleep
	r.pass(time.Second)
	assert.Equal(t, []string{"line\n"}, r.lines())
	assert.Equal(t, "line\r\n", r.screen())
}

func TestRawKeysDoNotWaitForEXTPROC(t *testing.T) {
	r := newRig(t, false, tty.Linux())
	r.activity = bridge.Running
	r.stty("sane raw -echo")
	r.keys("\x1b[1;1R")
	assert.Equal(t, []string{"\x1b[1;1R"}, r.lines())
}

func TestOurChangeNeverOverwritesTheProgramsOwn(t *testing.T) {
	for nth := range 3 {
		r := newRig(t, false, tty.Linux())
		r.stty("sane")
		r.step()
		r.onAttr = func() {
			if nth--; nth == -1 {
				r.stty("-echo")
			}
		}
		r.keys("a")
		r.pass(time.Second)
		r.keys("\r")
		require.Negative(t, nth)
		assert.Zero(t, r.term.Attr().Lflag&termios.ECHO)
		assert.Equal(t, termios.EXTPROC, r.ld.Attr().Lflag&(termios.ECHO|termios.EXTPROC))
		assert.Equal(t, []string{"a\n"}, r.lines())
	}
}

func TestTypedEOFIsNULToAProgramThatGoesRawUnseen(t *testing.T) {
	r := newRig(t, false, tty.Linux())
	r.keys("\x04")
	r.work()
	r.stty("raw")
	data, _ := r.read(9)
	assert.Equal(t, "\x00", data)
	assert.Empty(t, r.lines())
}

func TestTypedEOFIsNULToAProgramThatGoesRawAndSleeps(t *testing.T) {
	for _, first := range []string{"extproc", "-extproc"} {
		r := newRig(t, false, tty.Linux())
		r.stty(first)
		r.onActivity = func() { r.stty("raw") }
		r.keys("\x04")
		r.pass(time.Second)
		assert.Equal(t, []string{"\x00"}, r.lines(), first)
	}
}

func TestTypedEOFSurvivesRestoredSettings(t *testing.T) {
	r := newRig(t, false, tty.Linux())
	r.keys("\x04")
	r.work()
	r.stty("extproc")
	assert.Equal(t, []string{""}, r.lines())
}

func TestInstantOfRawIsCaught(t *testing.T) {
	r := newRig(t, false, tty.Linux())
	r.keys("k")
	for range 3 {
		r.stty("-icanon")
		r.stty("icanon")
		r.step()
	}
	assert.Empty(t, r.lines())
	looks := 0
	r.onAttr = func() {
		if looks++; looks == 1000 {
			r.stty("-icanon")
		} else if looks == 1001 {
			r.stty("icanon")
		}
	}
	r.pass(10 * time.Millisecond)
	assert.Equal(t, []string{"k"}, r.lines())
}

func TestWaitingEnds(t *testing.T) {
	bothBackEnds(t, func(r *rig) {
		r.keys(strings.Repeat("line\r", 818) + "ab")
		for range 3 {
			r.stty("echo")
			r.step()
		}
		r.pass(5 * time.Second)
		assert.Zero(r.T, r.due)
	})
}

func TestShortWriteLosesNothing(t *testing.T) {
	bothBackEnds(t, func(r *rig) {
		r.room = 2
		r.keys("one\rtwo\r")
		r.pass(time.Second)
		assert.Equal(r.T, []string{"one\n", "two\n"}, r.lines())
	})
}

// Whenever the worker runs and the bridge is stepped, in every dialect, an intercepted
// program reads what a reader of the discipline itself would, and leaves the same.
func TestFramedReadsAreTheDisciplinesOwn(t *testing.T) {
	keys := []string{"a", "bc", "\r", "\r", "\x04", ";", "\x16\n", "\x16\x04", "\x16\x16", "\x00", "\x7f", "\x03"}
	settings := []string{"icanon", "-icanon", "icanon", "eol ;", "eol undef", "-echo"}
	for seed := range testenv.Size[uint64](t, 500, 2000) {
		random := rand.New(rand.NewPCG(seed, 0))
		dialect := []func() *tty.Dialect{tty.Linux, tty.HPUX11, tty.Illumos}[seed%3]()
		r := newRig(t, true, dialect)
		model, err := ldisc.New(ldisc.Config{Dialect: &dialect.Dialect, Attr: &dialect.Cooked})
		require.NoError(t, err)
		read := func(size int) (string, bool) {
			buf := make([]byte, size)
			n, err := model.Read(buf)
			return string(buf[:n]), !errors.Is(err, syscall.EAGAIN)
		}
		for range 40 {
			switch r.stalled = random.IntN(2) == 0; random.IntN(8) {
			case 0:
				r.step()
			case 1:
				r.stty(settings[random.IntN(len(settings))])
				model.SetAttr(r.term.Attr())
			case 2, 3:
				size := 1 + random.IntN(4)
				r.work()
				want, wantOK := read(size)
				got, ok := r.read(size)
				require.Equal(t, []any{want, wantOK}, []any{got, ok}, "seed %d", seed)
			default:
				key := keys[random.IntN(len(keys))]
				r.keys(key)
				model.Input([]byte(key))
			}
		}
		var want []string
		for data, ok := read(8192); ok; data, ok = read(8192) {
			want = append(want, data)
		}
		if dialect.ResetsAttr && model.Attr() != dialect.Cooked {
			continue // the last close changes the mode
		}
		require.Equal(t, want, r.leftOver(), "seed %d", seed)
	}
}
