package tty_test

// These tests follow what the manuals say of the serial line and of the calls
// that control it.

import (
	"io"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

func TestManualSetAttr(t *testing.T) {
	for _, when := range []termios.When{termios.Now, termios.Drain, termios.Flush} {
		inDialects(t, manualSystemV, tty.Config{}, "-echo", func(r rig) {
			r.press("typed\r\x13")
			r.print("held")
			want := r.term.Attr()
			r.ok(want.Stty("kill", "x"))
			done := make(chan error, 1)
			go func() { done <- r.f.SetAttr(when, want) }()
			synctest.Wait()
			assert.Equal(r, when == termios.Now, r.term.Attr() == want, "with output unsent")

			r.press("\x11")
			r.ok(<-done)
			got, err := r.f.Attr()
			r.ok(err)
			assert.Equal(r, want, got)
			assert.Equal(r, "held", r.screen())
			assert.Equal(r, when == termios.Flush, r.term.InputLen() == 0)
		})
	}
}

func TestManualNonblockingModes(t *testing.T) {
	for _, c := range []struct {
		flags       tty.OpenFlag
		snbio       bool
		read, write error
	}{
		{0, true, syscall.EAGAIN, syscall.EAGAIN},
		{tty.NoDelay, false, io.EOF, io.ErrShortWrite},
		{tty.NoDelay, true, io.EOF, io.ErrShortWrite},
		{tty.NonBlock, false, syscall.EAGAIN, syscall.EAGAIN},
		{tty.NonBlock | tty.NoDelay, true, syscall.EAGAIN, syscall.EAGAIN},
	} {
		inDialects(t, manualHPUX, tty.Config{}, "-echo", func(r rig) {
			r.ok(r.f.SetFlags(c.flags))
			r.ok(r.f.SetSNBIO(c.snbio))
			assert.Equal(r, outcome{err: c.read}, readOnce(r.f), c)
			r.press("a\r")
			assert.Equal(r, outcome{data: "a\n"}, readOnce(r.f), c)
			wrote := writeOnce(r.f, strings.Repeat("x", 200_000))
			assert.ErrorIs(r, wrote.err, c.write, c)
			assert.Len(r, r.screen(), wrote.n, c)

			on, err := r.open(0).SNBIO()
			r.ok(err)
			assert.False(r, on, "an open starts with it off")
		})
	}
}

func TestManualBreakLosesWhatIsSent(t *testing.T) {
	inDialects(t, manualHPUX, tty.Config{Paced: true}, "", func(r rig) {
		done := r.blocks(func() outcome { return outcome{err: r.f.SendBreak(0)} })
		r.print("lost")
		r.ok(r.f.Flow(termios.TCIOFF))
		r.ok((<-done).err)
		r.print("kept")
		r.ok(r.f.Drain())
		assert.Equal(r, "kept", r.screen())
	})
}

func TestManualDelaysTakeTime(t *testing.T) {
	inDialects(t, manualAll, tty.Config{Paced: true}, "9600 ff1", func(r rig) {
		start := time.Now()
		r.print("\f")
		r.ok(r.f.Drain())
		assert.InDelta(r, 2*time.Second, time.Since(start), float64(200*time.Millisecond))
	})
}

func TestManualCTSHoldsOutput(t *testing.T) {
	for stty, early := range map[string]string{"crtscts": "", "-crtscts crtsxoff": "held"} {
		inDialects(t, manualSystemV, tty.Config{}, stty, func(r rig) {
			r.ok(r.line.SetModem(termios.TIOCM_CTS, false))
			r.print("held")
			assert.Equal(r, early, r.screen())
			r.ok(r.line.SetModem(termios.TIOCM_CTS, true))
			assert.Equal(r, "held", early+r.screen())
		})
	}
}

func TestManualSoftCarrier(t *testing.T) {
	inDialects(t, "illumos", tty.Config{}, "-echo", func(r rig) {
		r.ok(r.f.SetSoftCarrier(true))
		r.setCarrier(false)
		r.press("a\r")
		assert.Equal(r, outcome{data: "a\n"}, readOnce(r.f))
		r.ok(r.f.Close())
		on, err := r.open(0).SoftCarrier()
		r.ok(err)
		assert.True(r, on, "it belongs to the line, and outlasts the last close")
	})
}

func TestManualV7ExclusiveUseEndsAtTheLastClose(t *testing.T) {
	inDialects(t, "v7", tty.Config{}, "", func(r rig) {
		second := r.open(0)
		r.ok(r.f.SetExclusive(true))
		r.ok(r.f.Close())
		_, err := r.term.Open(nil, 0)
		assert.ErrorIs(r, err, syscall.EBUSY)
		r.ok(second.Close())
		r.open(0)
	})
}
