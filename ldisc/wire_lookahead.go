package ldisc

import (
	"bytes"

	"github.com/softty/softty/internal/base/queue"
	"github.com/softty/softty/termios"
)

// Lookahead obeys the START and STOP keys among bytes that [Discipline.Input]
// had no room for. Without it, a program that is blocked on stopped output
// would never read, and the START that frees it would never be taken.
//
// Pass all the bytes that are waiting, each time, and still offer them to Input
// later. Each START and STOP acts only once.
func (d *Discipline) Lookahead(p []byte) {
	start, stop := d.acting.Cc[termios.VSTART], d.acting.Cc[termios.VSTOP]
	if !d.iflag(termios.IXON) || d.dialect.NoLookahead || start == stop && d.dialect.FlowToggles {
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
