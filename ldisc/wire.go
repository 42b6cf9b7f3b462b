package ldisc

import (
	"time"

	"github.com/softty/softty/termios"
)

// This file has the calls that the wire makes: the keyboard and screen's side.

// Input takes bytes from the keyboard, edits and echoes them, and returns how
// many it took. That is fewer than len(p) only when the input queue is full.
// Keep the rest, pass it to [Discipline.Lookahead], and offer it again after
// the program has read.
//
// The bytes of one call count as arriving together, as in a paste. On Linux, a
// ^C among them also discards the echo of those just before it.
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

// InputLossy is [Discipline.Input] for a sender that cannot be made to wait,
// such as a serial cable. It takes all of p. If the input queue fills, input is
// lost as the dialect's [Overflow] rule says.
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
// only when the program has input to read, and reading it would make room.
func (d *Discipline) InputRoom() int {
	room := d.maxInput - d.in.Len()
	if d.iflag(termios.PARMRK) {
		room = d.markedRoom(room)
	}
	room -= int(d.plan.margin)
	if room <= 0 && d.available() == 0 {
		return 1
	}
	return max(room, 0)
}

// markedRoom returns how many keys fit in that room under PARMRK, margin included.
func (d *Discipline) markedRoom(room int) int {
	switch margin := int(d.plan.margin); d.dialect.Overflow {
	case OverflowReplace:
		return (room + 2) / 3 // a marked byte takes three
	case OverflowRefuse:
		return (room-margin+1)/2 + margin // it stops at the same length as without PARMRK
	}
	return (room+2)/3 - 1
}

// margin returns how far short of a full queue Input stops.
func (o Overflow) margin() uint8 {
	switch o {
	case OverflowReplace:
		return 1 // the last place is kept for a full line's delimiter
	case OverflowRefuse:
		return 2
	}
	return 0
}

func (d *Discipline) peekFlow(c byte) (Action, bool) {
	if !d.iflag(termios.IXON) || d.lflag(termios.EXTPROC) {
		return Ignored, false
	}
	d.flow.obeyed = false
	return d.flowControl(c)
}

// FinishLine makes the unfinished line readable, as the EOF key would, and does
// nothing to an empty one. Call it when no more input will come, so that the
// program gets a last line that has no NL. Under [OverflowRefuse] a line that has
// no room for its end stays unfinished.
func (d *Discipline) FinishLine() {
	d.retypeUnread()
	n := d.in.unfinishedLen()
	if d.plan.canonical && n > 0 && (n < d.maxCanon || d.dialect.Overflow != OverflowRefuse) {
		d.finishLine(markDelimiter)
	}
	d.quoteNext = false
	d.settle()
}

// ReadOutput moves echo and the program's output into p, for the screen, and
// returns the number of bytes. It returns 0 when there is none, or when what
// remains is held back because output is stopped.
func (d *Discipline) ReadOutput(p []byte) int {
	n, _ := d.Transmit(p)
	return n
}

// Transmit is ReadOutput for a caller that keeps time, after
// [Discipline.SetSerial]. It stops after a byte that needs one of the dialect's
// [Delays], and returns how long to wait before sending more.
func (d *Discipline) Transmit(p []byte) (n int, pause time.Duration) {
	n, pause = d.out.take(p, d.flow.stopped || d.flow.gated)
	d.send()
	return n, pause
}

// SetSerial chooses whether output behaves as on a serial port or, by default,
// as on a pty.
//
// On a pty, the first 4,096 bytes of output count as sent even before
// [Discipline.ReadOutput] takes them, so STOP cannot hold them back and a flush
// cannot discard them, unless the dialect has UnreadIsUnsent. Timed delays are
// skipped, and the program can queue 64 KiB.
//
// On a serial port, nothing is sent until it is taken. [Discipline.Transmit]
// reports the delays, and the program can queue 4 KiB.
func (d *Discipline) SetSerial(serial bool) {
	if !serial {
		d.out.serial = nil
		d.send()
	} else if d.out.serial == nil {
		d.out.serial = new(serialState)
	}
}

// SentLen returns how many bytes count as sent but still wait for
// [Discipline.ReadOutput]; see [Discipline.SetSerial]. On a serial port these
// are only the START and STOP that go ahead of other output.
func (d *Discipline) SentLen() int { return int(d.out.sent) }

// OutputLen returns how many bytes of output do not count as sent yet, as the
// TIOCOUTQ request does.
func (d *Discipline) OutputLen() int { return d.out.unsent() }

// Drained reports whether tcdrain would return. That is so when all output counts as
// sent. On a pty whose output is not stopped it is also so when only echo makes the
// unread output too long, so that a large paste does not hold the program up.
func (d *Discipline) Drained() bool {
	q := &d.out
	return q.unsent() == 0 || q.serial == nil && !d.flow.stopped && !d.flow.gated && q.written <= wireBuffer
}

func (d *Discipline) send() {
	if !d.flow.stopped && !d.flow.gated {
		d.out.send()
	} else if d.flow.stopped {
		d.unsend()
	}
}

// unsend carries out UnreadIsUnsent.
func (d *Discipline) unsend() {
	if d.dialect.UnreadIsUnsent {
		d.out.sent = 0
	}
}
