package tty

import (
	"fmt"
	"os"
	"sync"
	"syscall"
	"time"

	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// Cable is a null-modem cable: what one Terminal sends, the other receives.
// Each one's DTR is the other's DSR and carrier, and its RTS the other's CTS.
//
// A cable never waits for room. Without flow control, a full input queue follows
// the dialect's overflow rule. Each character is sent in the sender's size and
// parity and read in the receiver's, so settings that disagree give parity and
// framing errors. So do speeds that disagree, if the sender is paced.
type Cable struct {
	ends   [2]*Terminal
	wake   chan struct{}
	unplug chan struct{}
	once   sync.Once
	done   chan struct{}
}

// Connect joins two terminals, or loops one back to itself. While they are
// joined, [Line.Read] fails with EBUSY; the rest of each Line still works. The
// cable has a goroutine, which ends when it or either terminal's line is closed.
func Connect(a, b *Terminal) (*Cable, error) {
	if a == nil || b == nil {
		return nil, fmt.Errorf("a cable needs two terminals: %w", syscall.EINVAL)
	}
	c := &Cable{
		ends:   [2]*Terminal{a, b},
		wake:   make(chan struct{}, 1),
		unplug: make(chan struct{}),
		done:   make(chan struct{}),
	}
	if err := a.plug(c); err != nil {
		return nil, err
	}
	if err := b.plug(c); err != nil {
		a.unplug(false)
		return nil, err
	}
	a.receiveLines(b.line.Modem())
	b.receiveLines(a.line.Modem())
	go c.run()
	return c, nil
}

// Close unplugs the cable, so that both terminals lose carrier, DSR and CTS. It
// waits for the cable's goroutine, so a handler must not call it.
func (c *Cable) Close() error {
	c.once.Do(func() { close(c.unplug) })
	<-c.done
	return nil
}

func (t *Terminal) plug(c *Cable) error {
	t.mu.Lock()
	defer t.unlock()
	if t.lineClosed {
		return os.ErrClosed
	}
	s := t.serial()
	if s.cable != nil && s.cable != c {
		return fmt.Errorf("the terminal already has a cable: %w", syscall.EBUSY)
	}
	s.cable, s.breaks, s.fell = c, 0, 0
	t.wakeAll()
	return nil
}

func (t *Terminal) unplug(dropLines bool) {
	t.mu.Lock()
	defer t.unlock()
	if s := t.serialOrNil(); s != nil {
		if s.cable = nil; !s.paced {
			t.rare.serial = nil
			t.ld.SetSerial(false)
		}
	}
	if dropLines {
		t.setModem(crossed(ownLines), false)
	}
	t.wakeAll()
}

func (c *Cable) kick() {
	select {
	case c.wake <- struct{}{}:
	default:
	}
}

func (c *Cable) run() {
	defer close(c.done)
	a, b := c.ends[0], c.ends[1]
	if a != b {
		defer b.unplug(true)
	}
	defer a.unplug(true)
	timer := time.NewTimer(time.Hour)
	defer timer.Stop()
	for {
		now := time.Now()
		next, open := carry(a, b, now)
		if a != b {
			back, alsoOpen := carry(b, a, now)
			next, open = earlier(next, back), open && alsoOpen
		}
		if !open {
			return
		}
		timer.Stop()
		switch {
		case next.IsZero():
		case next.After(now):
			timer.Reset(time.Until(next))
		default:
			c.kick()
		}
		select {
		case <-c.unplug:
			return
		case <-c.wake:
		case <-timer.C:
		}
	}
}

// carry moves one FIFO's worth of bytes, then breaks, then the modem lines. It
// returns when there will be more, and whether the sender's line is still open.
func carry(from, to *Terminal, now time.Time) (next time.Time, open bool) {
	var fifo [fifoSize]byte
	from.mu.Lock()
	s := from.rare.serial
	n, next := from.transmit(s, fifo[:], now)
	format, paced, breaks, fell := from.frameFormat(), s.paced, s.breaks, s.fell&ownLines
	lines := from.modemLines() & ownLines
	changed := lines != s.told || fell != 0
	s.breaks, s.fell, s.told = 0, 0, lines
	open = !from.lineClosed
	// The cable knows when to come back, so it need not be kicked for these bytes.
	s.carrying = true
	from.settle()
	s.carrying = false
	from.unlockSettled()

	if n > 0 || breaks > 0 {
		to.receiveFrames(fifo[:n], format, paced, breaks)
	}
	if changed {
		to.receiveLines(lines &^ fell)
		to.receiveLines(lines)
	}
	return next, open
}

func (t *Terminal) receiveFrames(p []byte, sent frameFormat, paced bool, breaks int) {
	t.mu.Lock()
	defer t.unlock()
	if t.lineClosed {
		return
	}
	t.catchUp()
	format, good := t.frameFormat(), 0
	for i := range p {
		c, fault := format.decode(sent.encode(p[i]))
		if paced && sent.ospeed != format.ispeed {
			fault = ldisc.FramingError
		}
		if p[i] = c; fault != 0 {
			t.ld.InputLossy(p[good:i])
			t.receiveFault(fault, c)
			good = i + 1
		}
	}
	t.ld.InputLossy(p[good:])
	for range breaks {
		t.receiveFault(ldisc.Break, 0)
	}
}

// receiveLines takes the far end's DTR and RTS.
func (t *Terminal) receiveLines(far termios.Modem) {
	t.mu.Lock()
	defer t.unlock()
	if !t.lineClosed {
		t.replaceModem(t.modem&^crossed(ownLines) | crossed(far))
	}
}

// crossed returns the lines that one end's DTR and RTS raise at the other.
func crossed(own termios.Modem) (far termios.Modem) {
	if own&termios.TIOCM_DTR != 0 {
		far |= termios.TIOCM_CAR | termios.TIOCM_DSR
	}
	if own&termios.TIOCM_RTS != 0 {
		far |= termios.TIOCM_CTS
	}
	return far
}
