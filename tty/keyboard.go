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

// Write types p, as one paste. What the input queue has no room for waits behind it,
// unprocessed, up to [Dialect.Typeahead] bytes; beyond that Write itself waits. ^S and
// ^Q act even while they wait. With [Config.Overrun] nothing waits.
//
// It does not wait for a screen that is stopped or unread: past about 280 KiB
// the echo is dropped and counted. Before that happens, a reader that has only
// fallen behind gets 200 ms to catch up.
func (l *Line) Write(p []byte) (int, error) {
	l.t.mu.Lock()
	defer l.t.unlock()
	return l.begin().write(p)
}

func (c lineCall) write(p []byte) (int, error) {
	n, err := c.typeAll(p)
	c.t.traffic.received += uint32(n)
	return n, err
}

func (c lineCall) typeAll(p []byte) (int, error) {
	t := c.t
	t.catchUp()
	for n, looked := 0, false; ; {
		if err := c.checkWrite(); err != nil {
			return n, err
		}
		if t.topUp(); !t.inputWaits() {
			fed := t.feed(p[n:], true)
			if n += fed; n == len(p) {
				return n, nil
			}
			if fed >= feedHold && (t.line.nonblock || t.raised() || len(p)-n <= t.typeaheadRoom()) {
				t.breathe()
				continue
			}
		}
		if !looked || t.ld.Stopped() {
			stopped := t.ld.Stopped()
			if t.lookahead(p[n:]); !looked && t.inPacketMode() {
				t.notePacketKeys(p[n:], stopped)
			}
			looked = true
		}
		if !t.typing && (t.line.nonblock || len(p)-n <= t.typeaheadRoom()) {
			if n += t.keep(p[n:]); n == len(p) {
				return n, nil
			}
		}
		switch {
		case t.line.nonblock:
			return n, syscall.EAGAIN
		case t.raised(): // its handler may type, so it must run before the turn is taken
			t.breathe()
		case t.typing:
			if err := c.wait(typeTurn, c.deadlines.write); err != nil {
				return n, err
			}
		default:
			left, err := c.typeRest(p[n:])
			if n = len(p) - left; left == 0 || err != nil {
				return n, err
			}
			t.breathe()
		}
	}
}

func (c lineCall) checkWrite() error {
	if err := c.check(c.deadlines.write); err != nil {
		return err
	}
	if c.t.writeClosed() {
		return io.ErrClosedPipe
	}
	return nil
}

// typeRest takes the turn and offers p to readers, until it is all taken or has
// raised a signal. It returns how much is left.
func (c lineCall) typeRest(p []byte) (left int, err error) {
	t := c.t
	t.typing = true
	t.offer(p)
	var giveUp time.Time
	for !t.raised() && !t.offerTaken() {
		if err = c.checkWrite(); err != nil {
			break
		}
		switch {
		case t.line.nonblock:
			err = syscall.EAGAIN
		case !t.echoBacklog():
			giveUp = time.Time{}
			err = c.wait(inputRoom, c.deadlines.write)
		case expired(giveUp):
			t.impatient = true
		default:
			if giveUp.IsZero() {
				giveUp = time.Now().Add(echoPatience)
			}
			err = c.wait(echoCaughtUp, earlier(giveUp, c.deadlines.write))
		}
		if err != nil {
			break
		}
		if !t.lineClosed && t.refill() {
			giveUp = time.Time{}
		}
	}
	rest := *t.offered()
	t.typing = false
	t.offer(nil)
	if left = len(rest); left > 0 && !t.lineClosed && (err != nil || left <= t.typeaheadRoom()) {
		left -= t.keep(rest)
	}
	if left == 0 {
		return 0, nil
	}
	return left, err
}

// raised reports whether a signal awaits delivery.
func (t *Terminal) raised() bool {
	t.collect()
	return slices.ContainsFunc(t.events, func(e Event) bool { return e.Kind == Signaled })
}

// feed gives the discipline what it can take of p, and returns how much. If patient,
// it stops while the screen's reader is behind.
func (t *Terminal) feed(p []byte, patient bool) int {
	batch := feedBatch
	if t.rare != nil {
		t.settleAsync() // a read may just have emptied the queue
		if t.rare.trace != nil {
			batch = 1 // so that a signal is logged after its key
		}
	}
	n := 0
	for n < len(p) && n < feedHold && (!patient || !t.echoBacklog()) {
		part := p[n:min(len(p), n+batch)]
		taken, stopped := len(part), t.ld.Stopped()
		if t.overrun {
			t.inputLossy(part)
		} else {
			taken = t.ld.Input(part)
		}
		t.collectKeys()
		if t.inPacketMode() && !t.inputWaits() { // keys that waited were noted when they were written
			t.notePacketKeys(part[:taken], stopped)
		}
		if n += taken; taken < len(part) {
			break
		}
	}
	return n
}

// echoBacklog reports whether input should pause for the screen's reader. It
// never does when only more input, or the passing of time, can move the output.
func (t *Terminal) echoBacklog() bool {
	return t.ld.EchoRoom() < echoReserve && !t.impatient && !t.line.nonblock &&
		!t.ld.Stopped() && t.serialOrNil() == nil && t.ld.SentLen() > 0
}

// SendBreak delivers a break, the signal that a serial line sends by holding its data wire low.
// Like a key, it takes its turn behind input that waits,
// unless IGNBRK or BRKINT is set: then it acts at once.
func (l *Line) SendBreak() error { return l.SendFault(ldisc.Break, 0) }

// SendFault delivers the byte c with a parity or framing error. Like a key, it takes
// its turn behind input that waits.
func (l *Line) SendFault(fault ldisc.Fault, c byte) error {
	if fault < ldisc.Break || fault > ldisc.FramingError {
		return fmt.Errorf("there is no %v: %w", fault, syscall.EINVAL)
	}
	t := l.t
	t.mu.Lock()
	defer t.unlock()
	t.catchUp()
	for {
		switch err := l.begin().checkWrite(); {
		case err != nil:
			return err
		case t.takesInput() || fault == ldisc.Break && t.breakInterrupts():
			t.countFault(fault)
			t.receiveFault(fault, c)
			return nil
		case t.lineWritable():
			t.countFault(fault)
			t.keepFault(fault, c)
			return nil
		case l.nonblock:
			return syscall.EAGAIN
		}
		t.wait(faultRoom, l.deadlines.write)
	}
}

// takesInput reports whether a key, a break or a bad byte would be processed at once.
func (t *Terminal) takesInput() bool { return !t.inputWaits() && (t.overrun || t.ld.InputRoom() > 0) }

// lineWritable reports whether one would be processed or kept.
func (t *Terminal) lineWritable() bool { return t.takesInput() || !t.typing && t.typeaheadRoom() > 0 }

func (t *Terminal) receiveFault(fault ldisc.Fault, c byte) {
	if t.rare != nil && t.rare.trace != nil {
		t.rare.trace.fault(fault)
	}
	t.countOverruns(func() { t.ld.InputFault(fault, c) })
}

// breakInterrupts reports whether a break would be acted on rather than queued.
func (t *Terminal) breakInterrupts() bool {
	return t.ld.Effective().Iflag&(termios.IGNBRK|termios.BRKINT) != 0
}
