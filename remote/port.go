package remote

import (
	"context"
	"fmt"
	"io"
	"os"
	"syscall"
	"time"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/remote/internal/rfc2217"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// port is the terminal's [device.Device]. It outlasts the links, and the terminal's lock guards it.
type port struct {
	device.Device // the one that it replaces
	receiver
	alive context.Context // it ends when the line is closed
	end   context.CancelFunc

	settleAgain func()

	link      *link // nil between connections
	asked     rfc2217.Port
	cleaning  bool // the terminal is tidying up after its last close
	gathering bool // output has been taken, and waits to be sent with more
	batch     [4096]byte
	lost      losses
}

var errRemote = fmt.Errorf("a remote port is taking the line's output: %w", syscall.EBUSY)

func plugIn(t *tty.Terminal, traceTo io.Writer) (p *port, err error) {
	p = &port{receiver: receiver{socket: t.Socket(device.Key{})}}
	p.socket.Do(func() {
		if p.socket.Closed() {
			err = os.ErrClosed
			return
		}
		err = p.socket.Plug(device.Serial|device.TimedBreaks|device.KeepsOutput, func(replaced device.Device) device.Device {
			p.settleAgain = func() { p.socket.Do(p.gather) }
			p.alive, p.end = context.WithCancel(context.Background())
			p.Device, p.asked, p.trace = replaced, p.wanted(), newTrace(traceTo, p.socket)
			return p
		})
	})
	return p, err
}

func (p *port) unplug() {
	p.socket.Do(func() { p.socket.Unplug(p.Device) })
	p.end()
	p.trace.close()
}

// report tells the user, and the trace.
func (p *port) report(c Config, text string) {
	if p.socket.Do(func() { p.trace.add("", text) }); c.Logf != nil {
		c.Logf("%s", text)
	}
}

// wanted has the lines as programs set them. If the input queue fills, the server is left
// unread, and lowers RTS itself.
func (p *port) wanted() rfc2217.Port {
	a := p.socket.Effective()
	a.Ospeed = p.socket.Framing().Ospeed
	return rfc2217.PortFor(a, p.socket.Modem()&^farLines, p.socket.Breaking())
}

// session returns nil unless there is one that can still send.
func (p *port) session() *rfc2217.Session {
	if p.link == nil || p.link.session.Err() != nil {
		return nil
	}
	return p.link.session
}

func (p *port) Hear(n device.Notice) {
	if p.socket.Closed() { // what the session holds is then unsent, and not flushed
		p.end()
		return
	}
	switch n.Kind {
	case device.Requesting: // a real program's output may still be in its pty
		p.socket.CatchUpFully()
	case device.AttrChanged, device.ModemChanged, device.BreakStarted, device.BreakEnded, device.Requested:
		p.noteChange()
	case device.Closing:
		p.takeOutput(true)
	case device.CleanupBegan, device.CleanupEnded:
		p.cleaning = n.Kind == device.CleanupBegan
	case device.OutputFlushed:
		p.flush(termios.TCOFLUSH)
	case device.InputFlushed:
		if !n.ByKey && !p.cleaning {
			p.takeOutput(true)
			p.flush(termios.TCIFLUSH)
		}
	default:
	}
	p.trace.hear(n)
}

func (p *port) noteChange() {
	wanted := p.wanted()
	if wanted == p.asked {
		return
	}
	p.takeOutput(true)
	if p.asked = wanted; p.session() != nil {
		p.session().Set(wanted, time.Now())
		p.link.stir()
	}
}

func (p *port) flush(q termios.Queue) {
	if p.link != nil {
		p.link.session.Flush(q, time.Now())
		p.link.stir()
	}
}

// takeOutput takes what flow control lets go and there is room for. With no session, that is lost.
func (p *port) takeOutput(beforeChange bool) {
	for s := p.session(); beforeChange || !p.trace.full(); {
		room := len(p.batch)
		if s != nil {
			room = min(room, s.Room(beforeChange))
		}
		n, _ := p.socket.Transmit(p.batch[:room])
		if n == 0 {
			return
		}
		if p.trace.traffic("A>B", p.batch[:n]); s == nil {
			p.lost.unsent += n
		} else {
			s.Write(p.batch[:n])
			if p.gathering = !beforeChange && n >= bulk && s.Unsent() < rfc2217.MaxWrite; !p.gathering {
				p.link.send()
			}
		}
	}
}

// bulk is so much output at once that more is likely to follow.
const bulk = 2048

// gather fetches what a real program has written meanwhile. The Settle that follows
// takes that, or else sends what there is.
func (p *port) gather() {
	if p.gathering {
		p.socket.CatchUp()
	}
}

func (p *port) Settle() {
	if p.socket.Closed() {
		return
	}
	waiting := p.socket.Sendable()
	if waiting > 0 {
		p.takeOutput(false)
	}
	if waiting > 0 && p.socket.Sendable() < waiting {
		// A real program's output may be waiting for that room, which its relay sees only
		// when the terminal next settles.
		p.socket.Post(p.settleAgain)
	} else if p.gathering {
		if p.gathering = false; p.session() != nil {
			p.link.send()
		}
	}
	if p.link != nil && p.hasRoomAgain() {
		p.socket.Post(p.link.deliverAgain)
	}
}

func (p *port) Admit(use device.Use) error {
	if use == device.ReadLine {
		return errRemote
	}
	return p.Device.Admit(use)
}

func (*port) Read([]byte) int { return 0 }
func (*port) Buffered() int   { return 0 }

func (p *port) Unsent() int {
	if s := p.session(); s != nil {
		return s.Unsent()
	}
	return 0
}

func (p *port) Drained() bool {
	s := p.session()
	if s == nil {
		return true
	}
	defer p.link.stir()
	return s.Drained(time.Now())
}

func (p *port) Busy() bool {
	s := p.session()
	return s != nil && s.Busy() || p.trace.full()
}
