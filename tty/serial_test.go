package tty_test

import (
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

func TestLineFaultsAndCharacterSize(t *testing.T) {
	r := newRig(t, tty.Config{}, "raw -echo parmrk inpck")
	r.ok(r.line.SendBreak())
	r.ok(r.line.SendFault(ldisc.ParityError, 'p'))
	r.ok(r.line.SendFault(ldisc.FramingError, 'f'))
	assert.Equal(t, outcome{data: "\xff\x00\x00\xff\x00p\xff\x00f"}, readOnce(r.f))

	r.stty("-cread")
	r.press("deaf")
	r.stty("cread cs6")
	r.press("\xff")
	assert.Equal(t, outcome{data: "\x3f"}, readOnce(r.f))
	assert.EqualValues(t, 4, r.term.Dropped().Input)
}

func TestCTSHoldsOutput(t *testing.T) {
	r := newRig(t, tty.Config{}, "crtscts")
	r.ok(r.line.SetModem(termios.TIOCM_CTS, false))
	r.print("held")
	assert.Empty(t, r.screen())
	r.ok(r.line.SetModem(termios.TIOCM_CTS, true))
	assert.Equal(t, "held", r.screen())
}

func TestRTSFollowsTheInputQueue(t *testing.T) {
	for _, c := range []struct {
		dialect *tty.Dialect
		stty    string
		lowered bool
	}{
		{tty.Linux(), "crtscts", true}, {tty.Linux(), "crtsxoff", false},
		{tty.Illumos(), "crtscts", false}, {tty.Illumos(), "crtsxoff", true},
	} {
		r := newRig(t, tty.Config{Dialect: c.dialect}, "raw -echo "+c.stty)
		r.press(strings.Repeat("x", c.dialect.HighWater+1))
		assert.Equal(t, c.lowered, r.line.Modem()&termios.TIOCM_RTS == 0, c)
		readOnce(r.f)
		assert.NotZero(t, r.line.Modem()&termios.TIOCM_RTS)
	}
}

func TestPacingTakesRealTime(t *testing.T) {
	for _, c := range []struct {
		dialect    *tty.Dialect
		stty, text string
		want       time.Duration
	}{
		{tty.Linux(), "1200", strings.Repeat("x", 120), time.Second},
		{tty.Linux(), "1200 parenb cstopb", strings.Repeat("x", 100), time.Second},
		{tty.Linux(), "1200 cs6", strings.Repeat("x", 150), time.Second},
		{tty.Linux(), "1000000", strings.Repeat("x", 100_000), time.Second},
		{tty.Illumos(), "50 cr3 nl1", "\r\n", 3*200*time.Millisecond + 2*150*time.Millisecond + 100*time.Millisecond},
		{tty.V7(), "50 ff1", "\f", 200*time.Millisecond + 127*time.Second/60},
	} {
		inBubble(t, tty.Config{Dialect: c.dialect, Paced: true}, c.stty, func(r rig) {
			go func() { _, _ = io.Copy(io.Discard, r.line) }() // ends at Close
			start := time.Now()
			r.print(c.text)
			r.ok(r.f.Drain())
			assert.InDelta(r, c.want, time.Since(start), float64(time.Microsecond), c.stty)
		})
	}
}

func TestPacedOutputCanBeStoppedAndFlushed(t *testing.T) {
	inBubble(t, tty.Config{Paced: true}, "50 -echo", func(r rig) {
		r.print("abcdef")
		time.Sleep(500 * time.Millisecond)
		r.press("\x13")
		time.Sleep(time.Hour)
		assert.Equal(r, "ab", r.screen())
		r.press("\x11")
		time.Sleep(300 * time.Millisecond)
		r.ok(r.f.Flush(termios.TCOFLUSH))
		time.Sleep(time.Hour)
		assert.Equal(r, "c", r.screen())
	})
}

func TestPacedBreakLosesWhatIsSentDuringIt(t *testing.T) {
	inBubble(t, tty.Config{Dialect: tty.HPUX9(), Paced: true}, "", func(r rig) {
		start := time.Now()
		done := r.blocks(func() outcome { return outcome{err: r.f.SendBreak(0)} })
		r.print("lost")
		r.ok((<-done).err)
		assert.Equal(r, 250*time.Millisecond, time.Since(start))
		assert.Empty(r, r.screen())
		assert.EqualValues(r, 4, r.term.Dropped().Output)
	})
}

func TestPacedCloseDrains(t *testing.T) {
	inBubble(t, tty.Config{Dialect: tty.HPUX9(), Paced: true}, "ixon", func(r rig) {
		r.press("\x13")
		r.ok(r.f.SetFlags(tty.NonBlock))
		r.print(strings.Repeat("x", 30))
		start := time.Now()
		r.ok(r.f.Close())
		assert.InDelta(r, time.Second, time.Since(start), float64(time.Microsecond))
		assert.Len(r, r.screen(), 30)
	})
	inBubble(t, tty.Config{Paced: true}, "crtscts", func(r rig) {
		r.ok(r.line.SetModem(termios.TIOCM_CTS, false))
		r.print("stuck")
		start := time.Now()
		err := r.f.Close()
		require.ErrorIs(r, err, os.ErrDeadlineExceeded)
		assert.ErrorContains(r, err, "5 bytes unsent")
		assert.Equal(r, 30*time.Second, time.Since(start))
	})
}

// onCable runs a test on two joined terminals, in fake time.
func onCable(t *testing.T, c tty.Config, sttyA, sttyB string, test func(a, b rig)) {
	synctest.Test(t, func(t *testing.T) {
		const raw = "raw -echo -iexten cs8 -parenb "
		a, b := newRig(t, c, raw+sttyA), newRig(t, c, raw+sttyB)
		cable, err := tty.Connect(a.term, b.term)
		require.NoError(t, err)
		defer func() { assert.NoError(t, cable.Close()) }()
		test(a, b)
	})
}

// readSlowly reads at a fraction of the line's speed, until the line is quiet.
func readSlowly(r rig) []byte {
	var all []byte
	for p := make([]byte, 200); ; time.Sleep(100 * time.Millisecond) {
		r.ok(r.f.SetReadDeadline(time.Now().Add(time.Minute)))
		n, err := r.f.Read(p)
		if all = append(all, p[:n]...); err != nil {
			require.ErrorIs(r, err, os.ErrDeadlineExceeded)
			return all
		}
	}
}

func textOfSize(n int) []byte {
	random := rand.New(rand.NewPCG(5, 6))
	text := make([]byte, n)
	for i := range text {
		text[i] = byte(' ' + random.IntN(95))
	}
	return text
}

func TestCableFlowControl(t *testing.T) {
	for _, dialect := range []*tty.Dialect{tty.Linux(), tty.HPUX9(), tty.HPUX11(), tty.Illumos(), tty.V7(), tty.MacOS()} {
		for _, flow := range []string{"ixon ixoff", "crtscts crtsxoff"} {
			t.Run(dialect.Name+" "+flow, func(t *testing.T) {
				t.Parallel()
				words := "921600 " + flow
				if dialect.SgttyModes {
					words += " isig" // RAW does not obey STOP
				}
				text := textOfSize(1 << 20)
				onCable(t, tty.Config{Dialect: dialect, Paced: true}, words, words, func(a, b rig) {
					go writeOnce(a.f, string(text))
					assert.True(b, bytes.Equal(text, readSlowly(b)))
					assert.Zero(b, b.term.Dropped())
				})
			})
		}
	}
}

func TestCableOverflowFollowsTheDialect(t *testing.T) {
	text := string(textOfSize(10_000))
	for _, c := range []struct {
		dialect    *tty.Dialect
		stty, want string
	}{
		{tty.Linux(), "", text[:4095]},
		{tty.HPUX9(), "", text[10_000/513*513:]},
		{tty.HPUX11(), "imaxbel", text[:512]},
		{tty.Illumos(), "imaxbel", text[:2048]},
		{tty.Illumos(), "", text[10_000/2048*2048:]},
		{tty.V7(), "", text[10_000/257*257:]},
	} {
		onCable(t, tty.Config{Dialect: c.dialect, Paced: true}, "9600", "9600 "+c.stty, func(a, b rig) {
			a.print(text)
			a.ok(a.f.Drain())
			assert.Equal(b, outcome{data: c.want}, readOnce(b.f), c.dialect.Name)
			assert.EqualValues(b, len(text)-len(c.want), b.term.Dropped().Input, c.dialect.Name)
		})
	}
}

func TestCableFraming(t *testing.T) {
	// 'a' has three bits set, and 'c' four.
	for _, c := range []struct{ sender, receiver, want string }{
		{"evenp", "evenp", "ac"},
		{"evenp", "oddp", "\xff\x00a\xff\x00c"},
		{"evenp", "oddp -inpck", "ac"},
		{"evenp", "", "\xe1c"},
		{"", "evenp", "\xff\x00ac"},
		{"parenb", "", "a\xff\x00c"}, // the parity bit falls on the stop bit
		{"parenb cmspar parodd", "parenb", "a\xff\x00c"},
		{"1200", "2400", "\xff\x00a\xff\x00c"},
	} {
		onCable(t, tty.Config{Paced: true}, c.sender, "inpck parmrk "+c.receiver, func(a, b rig) {
			a.print("ac")
			a.ok(a.f.Drain())
			assert.Equal(b, outcome{data: c.want}, readOnce(b.f), c)
		})
	}
}

func TestCableCrossesLinesAndBreaks(t *testing.T) {
	onCable(t, tty.Config{}, "hupcl", "brkint", func(a, b rig) {
		events := b.watch()
		a.ok(a.f.SetModem(termios.TIOCM_RTS, false))
		synctest.Wait()
		assert.Equal(b, dtrAndRTS|termios.TIOCM_CAR|termios.TIOCM_DSR, b.line.Modem())

		a.ok(a.f.SendBreak(0))
		synctest.Wait()
		assert.Contains(b, events(), tty.Event{Kind: tty.Signaled, Signal: jobctl.SIGINT})

		a.ok(a.f.Close())
		a.open(0) // DTR is low only for a moment
		assert.Equal(b, outcome{err: io.EOF}, readOnce(b.f))
		assert.Contains(b, events(), tty.Event{Kind: tty.Signaled, Signal: jobctl.SIGHUP})

		assert.ErrorIs(a, readOnce(a.line).err, syscall.EBUSY)
		_, err := tty.Connect(a.term, b.term)
		assert.ErrorIs(a, err, syscall.EBUSY)
	})
}

func TestCableEndsWithEitherTerminal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := newRig(t, tty.Config{}, ""), newRig(t, tty.Config{}, "")
		_, err := tty.Connect(a.term, b.term)
		require.NoError(t, err)
		read := b.blockedRead()
		a.ok(a.term.Close())
		assert.Equal(t, outcome{err: io.EOF}, <-read)
	})
}

func TestLoopbackCable(t *testing.T) {
	inBubble(t, tty.Config{}, "raw -echo", func(r rig) {
		_, err := tty.Connect(r.term, r.term)
		r.ok(err)
		r.print("ping")
		r.ok(r.f.Drain())
		assert.Equal(r, outcome{data: "ping"}, readOnce(r.f))
	})
}
