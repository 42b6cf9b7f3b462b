package tty

import (
	"fmt"
	"io"
	"slices"
	"syscall"
	"time"

	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

const (
	// feedBatch is the most input that the discipline gets at once, and feedHold
	// the most that is fed, or searched for START, under one hold of the lock.
	feedBatch = 8 << 10
	feedHold  = 64 << 10
	// feedWorth is the room that is worth filling while the reader still has input.
	feedWorth = 3 << 10

	// When there is less than echoReserve of room for echo, a paste gives the
	// screen's reader echoPatience to catch up, once, before echo is dropped.
	echoReserve  = 8 * feedBatch
	echoPatience = 200 * time.Millisecond
)

// Write types p, as one paste. It waits while the input queue is full, unless
// [Config.Overrun] is set; START and STOP act even while they wait.
//
// It does not wait for a screen that is stopped or unread: past about 280 KiB
// the echo is dropped and counted. Before that happens, a reader that has only
// fallen behind gets 200 ms to catch up.
func (l *Line) Write(p []byte) (int, error) {
	t := l.t
	t.mu.Lock()
	defer t.unlock()
	t.catchUp()
	for n, looked := 0, false; ; {
		if err := l.checkWrite(); err != nil {
			return n, err
		}
		if !t.typing {
			fed := t.feed(p[n:])
			if n += fed; n == len(p) {
				return n, nil
			}
			// A signal's handler may type, so it must run before the turn is taken.
			if t.raised() || l.nonblock && fed >= feedHold {
				t.breathe()
				continue
			}
		}
		if !looked || t.ld.Stopped() {
			looked = true
			t.lookahead(p[n:])
		}
		switch {
		case l.nonblock:
			return n, syscall.EAGAIN
		case t.typing:
			t.wait(typeTurn, l.deadlines.write)
		default:
			left, err := l.typeRest(p[n:])
			if n = len(p) - left; left == 0 || err != nil {
				return n, err
			}
			t.breathe()
		}
	}
}

func (l *Line) checkWrite() error {
	if err := l.check(l.deadlines.write); err != nil {
		return err
	}
	if l.t.inputEnded {
		return io.ErrClosedPipe
	}
	return nil
}

// typeRest takes the turn and offers p to readers, until it is all in or has
// raised a signal. It returns how much is left.
func (l *Line) typeRest(p []byte) (left int, err error) {
	t := l.t
	t.typing, t.typed = true, p
	var giveUp time.Time
	for len(t.typed) > 0 && !t.raised() {
		if err = l.checkWrite(); err != nil {
			break
		}
		switch {
		case l.nonblock:
			err = syscall.EAGAIN
		case !t.echoBacklog():
			giveUp = time.Time{}
			t.wait(inputRoom, l.deadlines.write)
		case expired(giveUp):
			t.impatient = true
		default:
			if giveUp.IsZero() {
				giveUp = time.Now().Add(echoPatience)
			}
			t.wait(echoCaughtUp, earlier(giveUp, l.deadlines.write))
		}
		if err != nil {
			break
		}
		if !t.lineClosed && t.refill() {
			giveUp = time.Time{}
		}
	}
	left = len(t.typed)
	t.typing, t.typed = false, nil
	return left, err
}

// raised reports whether a signal awaits delivery.
func (t *Terminal) raised() bool {
	t.collect()
	return slices.ContainsFunc(t.events, func(e Event) bool { return e.Kind == Signaled })
}

// feed gives the discipline what it can take of p, and returns how much.
func (t *Terminal) feed(p []byte) int {
	batch := feedBatch
	if t.rare != nil && t.rare.trace != nil {
		batch = 1 // so that a signal is logged after its key
	}
	n := 0
	for n < len(p) && n < feedHold && !t.echoBacklog() {
		part := p[n:min(len(p), n+batch)]
		taken := len(part)
		if t.overrun {
			t.ld.InputLossy(part)
		} else {
			taken = t.ld.Input(part)
		}
		t.collect()
		if n += taken; taken < len(part) {
			break
		}
	}
	return n
}

// refill feeds what a blocked Line.Write has left, and reports whether it did.
func (t *Terminal) refill() bool {
	return len(t.typed) > 0 && t.worthFeeding() && t.feedTyped()
}

func (t *Terminal) feedTyped() bool {
	n := t.feed(t.typed)
	t.typed = t.typed[n:]
	if t.ld.Stopped() {
		t.lookahead(t.typed)
	}
	return n > 0
}

func (t *Terminal) worthFeeding() bool {
	room := t.ld.InputRoom()
	return t.overrun || room >= min(len(t.typed), feedWorth) || room > 0 && !t.ld.Readable()
}

// lookahead obeys START and STOP in bytes that a full queue keeps waiting.
func (t *Terminal) lookahead(p []byte) {
	if !t.overrun && t.ld.InputRoom() == 0 {
		t.ld.Lookahead(p[:min(len(p), feedHold)])
	}
}

// echoBacklog reports whether input should pause for the screen's reader. It
// never does when only more input, or the passing of time, can move the output.
func (t *Terminal) echoBacklog() bool {
	return t.ld.EchoRoom() < echoReserve && !t.impatient && !t.line.nonblock &&
		!t.ld.Stopped() && t.serialOrNil() == nil && t.ld.SentLen() > 0
}

// SendBreak delivers a break. Like Write, it waits for room.
func (l *Line) SendBreak() error { return l.SendFault(ldisc.Break, 0) }

// SendFault delivers the byte c with a parity or framing error. Like Write, it
// waits for room.
func (l *Line) SendFault(fault ldisc.Fault, c byte) error {
	if fault < ldisc.Break || fault > ldisc.FramingError {
		return fmt.Errorf("there is no %v: %w", fault, syscall.EINVAL)
	}
	t := l.t
	t.mu.Lock()
	defer t.unlock()
	t.catchUp()
	for {
		if err := l.checkWrite(); err != nil {
			return err
		}
		if t.takesInput() || fault == ldisc.Break && t.breakInterrupts() {
			break
		}
		if l.nonblock {
			return syscall.EAGAIN
		}
		t.wait(faultRoom, l.deadlines.write)
	}
	t.receiveFault(fault, c)
	return nil
}

// takesInput reports whether a key, a break or a bad byte would be taken at once.
func (t *Terminal) takesInput() bool { return !t.typing && (t.overrun || t.ld.InputRoom() > 0) }

func (t *Terminal) receiveFault(fault ldisc.Fault, c byte) {
	if t.rare != nil && t.rare.trace != nil {
		t.rare.trace.fault(fault)
	}
	t.ld.InputFault(fault, c)
}

// breakInterrupts reports whether a break would be acted on rather than queued.
func (t *Terminal) breakInterrupts() bool {
	return t.ld.Effective().Iflag&(termios.IGNBRK|termios.BRKINT) != 0
}
