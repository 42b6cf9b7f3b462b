package tty_test

import (
	"io"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

const dtrAndRTS = termios.TIOCM_DTR | termios.TIOCM_RTS

func (r rig) open(flags tty.OpenFlag) *tty.File {
	f, err := r.term.Open(nil, flags)
	r.ok(err)
	return f
}

func TestOpenWaitsForCarrier(t *testing.T) {
	for name, release := range map[string]func(rig){
		"carrier":      func(r rig) { r.ok(r.line.SetModem(termios.TIOCM_CAR, true)) },
		"CLOCAL":       func(r rig) { r.f = r.open(tty.NonBlock); r.stty("clocal") },
		"soft carrier": func(r rig) { r.ok(r.open(tty.NoDelay).SetSoftCarrier(true)) },
	} {
		inBubble(t, tty.Config{Dialect: tty.Illumos()}, "", func(r rig) {
			r.ok(r.f.Close())
			r.ok(r.line.SetModem(termios.TIOCM_CAR, false))
			opened := r.blocks(func() outcome {
				_, err := r.term.Open(nil, 0)
				return outcome{err: err}
			})
			release(r)
			assert.NoError(r, (<-opened).err, name)
		})
	}
}

func TestLastClose(t *testing.T) {
	inBubble(t, tty.Config{}, "hupcl -echo", func(r rig) {
		second := r.open(0)
		dup, err := second.Dup(nil)
		r.ok(err)
		r.press("unread\r\x13")
		r.print("last words")
		r.ok(r.f.Close())
		r.ok(second.Close())
		assert.ErrorIs(r, second.Close(), os.ErrClosed)
		assert.Equal(r, tty.Readable|tty.Writable, dup.Poll(), "one descriptor is still open")
		assert.Equal(r, dtrAndRTS, r.line.Modem()&dtrAndRTS)

		r.ok(dup.Close())
		shown, err := io.ReadAll(r.line)
		r.ok(err)
		assert.Equal(r, "last words", string(shown))
		assert.Zero(r, r.line.Modem()&dtrAndRTS)

		assert.Equal(r, outcome{err: syscall.EAGAIN}, readOnce(r.open(tty.NonBlock)))
		assert.Equal(r, dtrAndRTS, r.line.Modem()&dtrAndRTS)
		assert.Zero(r, r.term.Attr().Lflag&termios.ECHO, "Linux keeps the settings")
	})
}

func TestLastCloseResetsHistoricSettings(t *testing.T) {
	for _, dialect := range []*tty.Dialect{tty.HPUX9(), tty.HPUX11(), tty.Illumos(), tty.V7()} {
		r := newRig(t, tty.Config{Dialect: dialect}, "erase x")
		r.ok(r.f.Close())
		assert.Equal(t, dialect.Initial, r.term.Attr())
	}
}

func TestExclusiveUse(t *testing.T) {
	r := newRig(t, tty.Config{}, "")
	r.ok(r.f.SetExclusive(true))
	_, err := r.term.Open(nil, 0)
	require.ErrorIs(t, err, syscall.EBUSY)

	var table jobctl.Table
	root, err := table.Start(jobctl.Options{})
	r.ok(err)
	require.True(t, root.Privileged())
	f, err := r.term.Open(root, tty.NoCTTY)
	r.ok(err)

	r.ok(f.Close())
	r.ok(r.f.Close())
	r.open(0)
}

func TestDisconnect(t *testing.T) {
	for _, c := range []struct {
		dialect        *tty.Dialect
		write, request error
		reconnects     bool
	}{
		{tty.Linux(), syscall.EIO, syscall.EIO, false},
		{tty.HPUX9(), syscall.EIO, nil, false},
		{tty.HPUX11(), syscall.EIO, nil, false},
		{tty.Illumos(), syscall.EIO, syscall.ENXIO, false},
		{tty.V7(), io.ErrShortWrite, nil, true},
	} {
		var signals []jobctl.Signal
		config := tty.Config{Dialect: c.dialect, OnSignal: func(s jobctl.Signal) { signals = append(signals, s) }}
		inBubble(t, config, "icanon", func(r rig) {
			r.press("lost")
			read := r.blockedRead()
			r.ok(r.line.SetModem(termios.TIOCM_CAR, false))
			assert.Equal(r, []jobctl.Signal{jobctl.SIGHUP}, signals)
			assert.Equal(r, outcome{err: io.EOF}, <-read)
			assert.Equal(r, outcome{err: c.write}, writeOnce(r.f, "x"))
			_, err := r.f.Attr()
			assert.Equal(r, c.request, err)

			r.ok(r.line.SetModem(termios.TIOCM_CAR, true))
			assert.Equal(r, c.reconnects, writeOnce(r.f, "x").err == nil)
			r.press("new\n")
			assert.Equal(r, outcome{data: "new\n"}, readOnce(r.open(0)))
		})
	}
}

func TestCLOCALIgnoresCarrier(t *testing.T) {
	r := newRig(t, tty.Config{}, "clocal")
	r.ok(r.line.SetModem(termios.TIOCM_CAR, false))
	r.press("a\r")
	assert.Equal(t, outcome{data: "a\n"}, readOnce(r.f))
}

func TestClosedLineRefusesOpens(t *testing.T) {
	r := newRig(t, tty.Config{}, "clocal")
	r.ok(r.line.Close())
	assert.Equal(t, outcome{err: io.EOF}, readOnce(r.f))
	_, err := r.term.Open(nil, tty.NonBlock)
	assert.ErrorIs(t, err, syscall.EIO)
}

func TestB0LowersTheLines(t *testing.T) {
	r := newRig(t, tty.Config{}, "0")
	assert.Zero(t, r.line.Modem()&dtrAndRTS)
	r.stty("9600")
	assert.Equal(t, dtrAndRTS, r.line.Modem()&dtrAndRTS)
}

func TestModemLines(t *testing.T) {
	inBubble(t, tty.Config{}, "", func(r rig) {
		events := r.watch()
		r.ok(r.f.SetModem(termios.TIOCM_DTR|termios.TIOCM_CAR, false))
		rest := termios.TIOCM_RTS | termios.TIOCM_CTS | termios.TIOCM_CAR | termios.TIOCM_DSR
		assert.Equal(r, []tty.Event{{Kind: tty.ModemChanged, Modem: rest}}, events())

		rang := r.blocks(func() outcome { return outcome{err: r.f.WaitModem(termios.TIOCM_RNG)} })
		r.ok(r.line.SetModem(termios.TIOCM_DSR, false))
		r.stillBlocked(rang)
		r.ok(r.line.SetModem(termios.TIOCM_RNG, true))
		r.ok(r.line.SetModem(termios.TIOCM_RNG, false))
		r.ok((<-rang).err)
	})
}

func TestPulsePerSecond(t *testing.T) {
	inBubble(t, tty.Config{Dialect: tty.Illumos()}, "", func(r rig) {
		_, err := r.f.LastPulse()
		require.ErrorIs(r, err, syscall.ENXIO)
		r.ok(r.f.SetPPS(true))
		for range 3 {
			r.ok(r.line.SetModem(termios.TIOCM_CAR, false))
			time.Sleep(time.Second)
			r.ok(r.line.SetModem(termios.TIOCM_CAR, true))
		}
		pulse, err := r.f.LastPulse()
		r.ok(err)
		assert.Equal(r, tty.Pulse{Time: time.Now(), Serial: 3}, pulse)
	})
}

func TestConsoleRedirection(t *testing.T) {
	var device strings.Builder
	console := tty.NewConsole(&device)
	first, second := newRig(t, tty.Config{Console: console}, ""), newRig(t, tty.Config{Console: console}, "")
	writeOnce(console, "a")
	first.ok(first.f.RedirectConsole())
	writeOnce(console, "b\n")
	second.ok(second.f.RedirectConsole())
	writeOnce(console, "c")
	second.ok(second.f.Close())
	writeOnce(console, "d")
	assert.Equal(t, []string{"ad", "b\r\n", "c"}, []string{device.String(), first.screen(), second.screen()})
	assert.ErrorIs(t, newRig(t, tty.Config{}, "").f.RedirectConsole(), syscall.ENXIO)
}

func TestInjectIsOptIn(t *testing.T) {
	assert.ErrorIs(t, newRig(t, tty.Config{}, "").f.Inject('x'), syscall.EIO)
	r := newRig(t, tty.Config{AllowInject: true}, "")
	r.ok(r.f.Inject('\r'))
	assert.Equal(t, outcome{data: "\n"}, readOnce(r.f))
}

func TestFullQueueWaitsOrOverruns(t *testing.T) {
	keys := strings.Repeat("123456789\n", 26) // four bytes more than V7 holds
	inBubble(t, tty.Config{Dialect: tty.V7()}, "", func(r rig) {
		typed := r.blocks(func() outcome { return writeOnce(r.line, keys) })
		got := make([]byte, len(keys))
		_, err := io.ReadFull(r.f, got)
		r.ok(err)
		assert.Equal(r, keys, string(got))
		assert.Equal(r, outcome{n: len(keys)}, <-typed)
	})
	r := newRig(t, tty.Config{Dialect: tty.V7(), Overrun: true}, "")
	r.press(keys)
	assert.Equal(t, outcome{data: "89\n"}, readOnce(r.f))
	assert.EqualValues(t, 257, r.term.Dropped().Input)
}
