package tty_test

import (
	"bytes"
	"syscall"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// printer is a toy device, which the core has never heard of. It prints in capitals while it has
// paper, shows that on DSR, answers ENQ, and ejects the page at the last close.
type printer struct {
	device.Device
	socket device.Socket
	paper  int
	page   []byte
}

func (p *printer) Admit(use device.Use) error {
	if use == device.OpenFile && p.paper == 0 {
		return syscall.ENOSPC
	}
	return p.Device.Admit(use)
}

func (p *printer) Read([]byte) int { return 0 }
func (p *printer) Buffered() int   { return 0 }

func (p *printer) Hear(n device.Notice) {
	if n.Kind == device.LastClosed {
		p.page = append(p.page, '\f')
	}
}

func (p *printer) Settle() {
	text := make([]byte, min(p.paper, p.socket.Sendable()))
	n, _ := p.socket.Transmit(text)
	p.page, p.paper = append(p.page, bytes.ToUpper(text[:n])...), p.paper-n
	if bytes.Contains(text, []byte{5}) {
		p.socket.Receive(device.Arrival{Data: []byte("toy\r")})
	}
	var ready termios.Modem
	if p.paper > 0 {
		ready = termios.TIOCM_DSR
	}
	p.socket.SetFarLines(termios.TIOCM_DSR, ready)
}

func TestAToyDeviceNeedsNoChangeToTheCore(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		term := must(tty.New(tty.Config{}))
		p := &printer{socket: term.Socket(device.Key{})}
		p.socket.Do(func() {
			require.NoError(t, p.socket.Plug(device.Serial, func(replaced device.Device) device.Device {
				p.Device = replaced
				return p
			}))
		})
		_, err := term.Open(nil, 0)
		assert.ErrorIs(t, err, syscall.ENOSPC)
		_, err = tty.NewCable(term, term, tty.CableConfig{})
		assert.ErrorIs(t, err, syscall.EBUSY, "a terminal has one device")

		p.socket.Do(func() { p.paper = 4 })
		f := must(term.Open(nil, 0))
		must(f.MakeRaw("icanon", "icrnl", "opost"))
		must(f.Write([]byte("\x05hello\n")))
		assert.Equal(t, outcome{data: "toy\n"}, readOnce(f))
		assert.Zero(t, must(f.Modem())&termios.TIOCM_DSR)
		assert.Equal(t, len("lo\r\n"), must(f.OutputLen()))

		closed := make(chan error, 1)
		go func() { closed <- f.Close() }()
		synctest.Wait()
		assert.Empty(t, closed, "the last close waits for paper")
		p.socket.Do(func() { p.paper = 100 })
		require.NoError(t, <-closed)
		assert.Equal(t, "\x05HELLO\r\n\f", string(p.page))

		p.socket.Do(func() { p.socket.Unplug(p.Device) })
		must(must(term.Open(nil, 0)).Write([]byte("plain")))
		assert.Equal(t, outcome{data: "plain"}, readOnce(term.Line()))
	})
}
