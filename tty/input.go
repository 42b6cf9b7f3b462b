package tty

import (
	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// This file decides when input goes into the discipline. What cannot go yet is typeahead,
// and waits in the backlog.

const (
	// feedBatch is the most input that the discipline gets at once, and feedHold
	// the most that is fed, or searched for START, under one hold of the lock.
	feedBatch = 8 << 10
	feedHold  = 64 << 10
	// feedWorth is the room that is worth filling while the reader still has input.
	feedWorth = 3 << 10
	// With less than echoReserve of room for echo, a paste pauses for the screen's reader.
	echoReserve = 8 * feedBatch
)

// feed gives the discipline what it can take of p, and returns how much. If patient,
// it stops while the screen's reader is behind.
func (t *Terminal) feed(p []byte, patient bool) int {
	batch := feedBatch
	if t.keyByKey {
		batch = 1
	}
	listened := t.listeners != nil
	if listened {
		t.tell(device.Feeding)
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
		if listened && !t.backlog.Waits() { // keys that waited were told of when they were written
			t.notify(device.Notice{Kind: device.Typed, Keys: part[:taken], WasStopped: stopped})
		}
		if n += taken; taken < len(part) {
			break
		}
	}
	return n
}

// inputLossy takes bytes that cannot wait for room.
func (t *Terminal) inputLossy(p []byte) { t.counts.Overruns(t.ld, func() { t.ld.InputLossy(p) }) }

func (t *Terminal) receiveFault(fault ldisc.Fault, c byte) {
	t.notify(device.Notice{Kind: device.FaultReceived, Fault: fault})
	t.counts.Overruns(t.ld, func() { t.ld.InputFault(fault, c) })
}

// raised reports whether a signal awaits delivery.
func (t *Terminal) raised() bool {
	t.collect()
	return t.outbox.signals() > 0
}

// echoBacklog reports whether input should pause for the screen's reader. It
// never does when only more input, or the passing of time, can move the output.
func (t *Terminal) echoBacklog() bool {
	return t.ld.EchoRoom() < echoReserve && !t.impatient && !t.line.nonblock &&
		!t.ld.Stopped() && !t.isSerial() && t.ld.SentLen() > 0
}

// takesInput reports whether a key, a break or a bad byte would be processed at once.
func (t *Terminal) takesInput() bool {
	return !t.backlog.Waits() && (t.overrun || t.ld.InputRoom() > 0)
}

// lineWritable reports whether one would be processed or kept.
func (t *Terminal) lineWritable() bool {
	return t.takesInput() || !t.backlog.Offering() && t.typeaheadRoom() > 0
}

func (t *Terminal) typeaheadRoom() int { return t.backlog.Room(t.dialect.Typeahead) }

// keep takes as much of p as there is room for, and returns how much. While input
// pauses for the screen's reader it takes none, so that the writer does the waiting.
func (t *Terminal) keep(p []byte) int {
	n := min(len(p), t.typeaheadRoom())
	if n == 0 || t.echoBacklog() {
		return 0
	}
	t.backlog.Keep(p[:n])
	return n
}

// offerTaken reports whether the blocked write can return.
func (t *Terminal) offerTaken() bool {
	n := len(t.backlog.Offered())
	return n == 0 || n <= t.typeaheadRoom() && !t.echoBacklog()
}

// lookahead obeys START and STOP in p, if a full queue keeps it waiting.
func (t *Terminal) lookahead(p []byte) {
	if !t.overrun && t.ld.InputRoom() == 0 {
		t.backlog.Lookahead(t.ld, p[:min(len(p), feedHold)])
	}
}

// refill feeds the typeahead, if that is worth while, and reports whether it did.
func (t *Terminal) refill() bool {
	return t.backlog.HasInput() && t.worthFeeding() && t.feedTypeahead()
}

// worthFeeding lets room build up for a blocked write, so that it goes in in large pieces.
func (t *Terminal) worthFeeding() bool {
	switch room := t.ld.InputRoom(); {
	case t.overrun || room >= feedWorth:
		return true
	case room == 0:
		return false
	case room >= len(t.backlog.Offered()):
		return true
	case t.lflag&(termios.ICANON|termios.EXTPROC) == termios.ICANON: // this comes with every line, and is cheaper
		return !t.ld.HasInput()
	}
	return !t.ld.Readable()
}

// topUp uses what room there is, for a call that could tell the difference.
func (t *Terminal) topUp() {
	if t.backlog.Waits() && !t.lineClosed {
		t.feedTypeahead()
	}
}

func (t *Terminal) feedTypeahead() (moved bool) {
	if t.relay != nil {
		t.collect() // its program may have flushed just now
	}
	moved = t.backlog.Feed(intake{t})
	if t.noteInputEnd(); t.ld.Stopped() {
		t.lookahead(t.backlog.Offered())
	}
	return moved
}

// intake is the terminal as a [backlog.Sink].
type intake struct{ t *Terminal }

func (in intake) Feed(p []byte, patient bool) int { return in.t.feed(p, patient) }

func (in intake) FeedFault(fault ldisc.Fault, c byte) bool {
	if in.t.ld.InputRoom() == 0 {
		return false
	}
	in.t.receiveFault(fault, c)
	in.t.collectKeys()
	return true
}

// discardTypeahead follows a flush of the input queue.
func (t *Terminal) discardTypeahead() {
	if t.backlog.Waits() {
		t.counts.Amend().Flushed += uint64(t.backlog.Discard(t.dialect.Typeahead))
		t.noteInputEnd()
	}
}

// noteInputEnd lets a CloseWrite act, once nothing waits ahead of it.
func (t *Terminal) noteInputEnd() {
	if t.writeClosed && !t.inputEnded && !t.backlog.Keeps() {
		t.inputEnded = true
		t.ld.FinishLine()
		t.wakeAll()
		t.tell(device.Ready)
	}
}
