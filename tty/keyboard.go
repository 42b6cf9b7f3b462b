package tty

import (
	"io"
	"syscall"
	"time"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/wait"
)

// This file is a write at the far end.

// echoPatience is how long a paste waits, once, for the screen's reader to catch up before
// echo is dropped.
const echoPatience = 200 * time.Millisecond

func (c lineCall) write(p []byte) (int, error) {
	n, err := c.typeAll(p)
	c.t.counts.Received += uint32(n)
	return n, err
}

func (c lineCall) typeAll(p []byte) (int, error) {
	t := c.t
	t.catchUp()
	for n, looked := 0, false; ; {
		if err := c.checkWrite(); err != nil {
			return n, err
		}
		if t.topUp(); !t.backlog.Waits() {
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
			if t.lookahead(p[n:]); !looked {
				t.notify(device.Notice{Kind: device.Typed, Keys: p[n:], WasStopped: stopped})
			}
			looked = true
		}
		if !t.backlog.Offering() && (t.line.nonblock || len(p)-n <= t.typeaheadRoom()) {
			if n += t.keep(p[n:]); n == len(p) {
				return n, nil
			}
		}
		switch {
		case t.line.nonblock:
			return n, syscall.EAGAIN
		case t.raised(): // its handler may type, so it must run before the turn is taken
			t.breathe()
		case t.backlog.Offering():
			if err := c.wait(typeTurn, c.deadlines.Write.Time()); err != nil {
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
	if err := c.check(c.deadlines.Write); err != nil {
		return err
	}
	if c.t.writeClosed {
		return io.ErrClosedPipe
	}
	return nil
}

// typeRest takes the turn and offers p to readers, until it is all taken or has
// raised a signal. It returns how much is left.
func (c lineCall) typeRest(p []byte) (left int, err error) {
	t := c.t
	t.backlog.Offer(p)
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
			err = c.wait(inputRoom, c.deadlines.Write.Time())
		case wait.Expired(giveUp):
			t.impatient = true
		default:
			if giveUp.IsZero() {
				giveUp = time.Now().Add(echoPatience)
			}
			err = c.wait(echoCaughtUp, wait.Earlier(giveUp, c.deadlines.Write.Time()))
		}
		if err != nil {
			break
		}
		if !t.lineClosed && t.refill() {
			giveUp = time.Time{}
		}
	}
	rest := t.backlog.Withdraw()
	if left = len(rest); left > 0 && !t.lineClosed && (err != nil || left <= t.typeaheadRoom()) {
		left -= t.keep(rest)
	}
	if left == 0 {
		return 0, nil
	}
	return left, err
}

func (c lineCall) writeFault(fault ldisc.Fault, b byte) error {
	t := c.t
	for t.catchUp(); ; t.wait(faultRoom, c.deadlines.Write.Time()) {
		switch err := c.checkWrite(); {
		case err != nil:
			return err
		case t.takesInput() || fault == ldisc.Break && t.ld.Effective().Iflag&(termios.IGNBRK|termios.BRKINT) != 0:
			t.counts.Fault(fault)
			t.receiveFault(fault, b)
			return nil
		case t.lineWritable():
			t.counts.Fault(fault)
			t.backlog.KeepFault(fault, b)
			return nil
		case t.line.nonblock:
			return syscall.EAGAIN
		}
	}
}
