package ldisc

import (
	"bytes"
	"time"

	"github.com/softty/softty/internal/queue"
	"github.com/softty/softty/termios"
)

// Input takes bytes that arrive together, as many as fit, and returns their
// number. It takes fewer than len(p) only when a read would make room: offer
// the rest again after one, and show it to [Discipline.Lookahead] meanwhile.
func (d *Discipline) Input(p []byte) int {
	n := 0
	for n < len(p) {
		size := min(d.InputRoom(), len(p)-n)
		if size == 0 {
			break
		}
		d.receiveBatch(p[n : n+size])
		d.send()
		n += size
	}
	d.settle()
	return n
}

// InputLossy takes bytes from a line that cannot wait. Those that find the
// queue full meet the dialect's [Overflow] rule.
func (d *Discipline) InputLossy(p []byte) {
	if d.dialect.Overflow != OverflowReplace {
		d.receiveBatch(p)
		d.settle()
		return
	}
	for _, c := range p[d.Input(p):] {
		action, ok := d.peekFlow(c)
		if !ok {
			action = Overflowed
			d.dropped.Input++
		}
		d.report(c, action)
	}
	d.send()
}

// InputRoom returns how many bytes [Discipline.Input] is sure to take. It is 0
// only when a read would make room.
func (d *Discipline) InputRoom() int {
	room := d.maxInput - d.in.Len()
	if d.iflag(termios.PARMRK) {
		room = (room + 2) / 3 // a marked byte takes three
		if d.dialect.Overflow != OverflowReplace {
			room--
		}
	}
	if d.dialect.Overflow == OverflowReplace {
		room-- // the last place is kept for a full line's delimiter
	}
	if room <= 0 && d.available() == 0 {
		return 1
	}
	return max(room, 0)
}

// Lookahead obeys START and STOP in bytes that are waiting for room, so that a
// full input queue cannot keep output stopped for ever. It consumes nothing.
// p is everything that waits, from its first byte. Each START and STOP acts once:
// not in a later Lookahead, nor when Input takes it.
func (d *Discipline) Lookahead(p []byte) {
	start, stop := d.on.Cc[termios.VSTART], d.on.Cc[termios.VSTOP]
	if !d.iflag(termios.IXON) || start == stop && d.dialect.FlowToggles {
		return
	}
	if d.dialect.LookaheadTakesNUL {
		start, stop = max(start, 0), max(stop, 0)
	}
	seen := d.matchAhead(p)
	if !contains(p[seen:], start) && !contains(p[seen:], stop) {
		return
	}
	for _, c := range p[seen:] {
		if _, ok := d.peekFlow(c); ok || d.lflag(termios.EXTPROC) {
			continue
		}
		switch termios.Char(c) { // a NUL, under LookaheadTakesNUL
		case start:
			d.resume()
		case stop:
			d.flow.stopped = true
		}
	}
	if d.ahead == nil {
		d.ahead = &queue.Queue{Secret: true}
	}
	d.ahead.Append(p[seen:min(len(p), maxAhead)])
	d.send()
}

// maxAhead bounds what Lookahead remembers. A START or STOP beyond it acts again.
const maxAhead = 64 << 10

// matchAhead returns how many of p's first bytes Lookahead has seen. It goes by
// the bytes and not by a count, since a writer may give up on those that wait.
func (d *Discipline) matchAhead(p []byte) int {
	if d.ahead == nil {
		return 0
	}
	n := min(len(p), d.ahead.Len())
	if !bytes.Equal(p[:n], d.ahead.Bytes()[:n]) {
		d.forgetAhead()
		return 0
	}
	return n
}

// takeAhead is matchAhead for bytes that wait no longer.
func (d *Discipline) takeAhead(p []byte) int {
	n := d.matchAhead(p)
	if n > 0 {
		if d.ahead.Skip(n); d.ahead.Len() == 0 {
			d.ahead = nil
		}
	}
	return n
}

func (d *Discipline) forgetAhead() {
	if d.ahead != nil {
		d.ahead.Truncate(0)
		d.ahead = nil
	}
}

func (d *Discipline) peekFlow(c byte) (Action, bool) {
	if !d.iflag(termios.IXON) || d.lflag(termios.EXTPROC) {
		return Ignored, false
	}
	d.flow.obeyed = false
	return d.flowControl(c)
}

// FinishLine makes an unfinished line readable, as EOF would, but never queues
// a read of 0. It is for a line whose input has ended.
func (d *Discipline) FinishLine() {
	if d.plan.canonical && d.in.lineLen() > 0 {
		d.finishLine(markLine)
	}
	d.quoteNext = false
	d.settle()
}

// ReadOutput moves what the screen should get into p, and returns the count.
func (d *Discipline) ReadOutput(p []byte) int {
	n, _ := d.Transmit(p)
	return n
}

// Transmit is ReadOutput for a serial line: it stops after a byte that has a
// timed delay, and returns how long the line should then be silent.
func (d *Discipline) Transmit(p []byte) (n int, pause time.Duration) {
	n, pause = d.out.take(p, d.flow.stopped || d.flow.gated)
	d.send()
	return n, pause
}

// SetSerial says whether the line takes output in real time.
//
// By default it does not. As on a pty, up to 4,096 bytes count as sent before
// the line reads them, so that STOP and flushes cannot reach them; timed delays
// are dropped; and a writer can queue 64 KiB. On a serial line nothing is sent
// until it is read, delays are kept, and a writer can queue 4 KiB.
func (d *Discipline) SetSerial(serial bool) {
	if !serial {
		d.out.serial = nil
		d.send()
	} else if d.out.serial == nil {
		d.out.serial = new(serialState)
	}
}

// SentLen returns how many bytes count as sent, though the line has not read
// them yet. On a serial line they are the START and STOP that jump the queue.
func (d *Discipline) SentLen() int { return d.out.sent }

// OutputLen returns how many bytes are not yet sent (TIOCOUTQ).
func (d *Discipline) OutputLen() int { return d.out.unsent() }

func (d *Discipline) send() {
	if !d.flow.stopped && !d.flow.gated {
		d.out.send()
	}
}
