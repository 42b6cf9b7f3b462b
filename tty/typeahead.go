package tty

import (
	"bytes"
	"slices"
	"sync"

	"github.com/softty/softty/internal/base/queue"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// typeahead is the input that waits, unprocessed, behind a full input queue. A
// terminal has one only while something is kept.
//
//	[ kept, with faults between its bytes ][ offered               ]
//	|<------------ taken: Dialect.Typeahead ---------->|
//
// A blocked write's bytes stay in its caller's buffer, and readers feed them from
// there. Those that would fit count as taken, so a flush discards them, but they are
// copied only when the write returns.
type typeahead struct {
	kept    queue.Queue // from writes that have returned
	faults  []keptFault
	fed     uint64 // how many kept bytes have gone in
	offered []byte // see Terminal.offered
	ending  bool   // CloseWrite comes after it all
	// piecemeal says that some keys came a few at a time. Each of their signals must be told.
	piecemeal bool
}

type keptFault struct {
	after uint64 // the value of fed at which its turn comes
	fault ldisc.Fault
	c     byte
}

var typeaheadPool = sync.Pool{New: func() any { return &typeahead{kept: queue.Queue{Secret: true}} }}

// keptLen counts the kept bytes and faults.
func (a *typeahead) keptLen() int {
	if a == nil {
		return 0
	}
	return a.kept.Len() + len(a.faults)
}

// typeaheadRoom returns how many more bytes and faults can be kept.
func (t *Terminal) typeaheadRoom() int { return max(0, t.dialect.Typeahead-t.ahead.keptLen()) }

// inputWaits reports whether new input would have to go behind some that waits.
func (t *Terminal) inputWaits() bool { return t.typing || t.ahead != nil }

// offered returns what a blocked write has left. With nothing kept, as in bulk
// input, that is t.typed itself.
func (t *Terminal) offered() *[]byte {
	if t.ahead == nil {
		return &t.typed
	}
	return &t.ahead.offered
}

// waiting returns t.ahead, making it if need be. Call noteWaiting after a change.
func (t *Terminal) waiting() *typeahead {
	if t.ahead == nil {
		t.ahead = typeaheadPool.Get().(*typeahead)
		t.ahead.offered = t.typed
	}
	return t.ahead
}

// noteWaiting brings t.typed up to date, and lets go of an empty typeahead.
func (t *Terminal) noteWaiting() {
	a := t.ahead
	if t.typed = a.kept.Bytes(); len(t.typed) == 0 {
		t.typed = a.offered
	}
	if a.keptLen() > 0 {
		return
	}
	ending := a.ending
	*a, t.ahead = typeahead{kept: a.kept}, nil
	typeaheadPool.Put(a)
	if ending {
		t.endInput()
	}
}

// offer makes p the blocked write's bytes; nil withdraws them.
func (t *Terminal) offer(p []byte) {
	if *t.offered() = p; t.ahead != nil {
		t.noteWaiting()
	}
}

// keep takes as much of p as there is room for, and returns how much. While input
// pauses for the screen's reader it takes none, so that the writer does the waiting.
func (t *Terminal) keep(p []byte) int {
	n := min(len(p), t.typeaheadRoom())
	if n == 0 || t.echoBacklog() {
		return 0
	}
	t.keepAll(p[:n])
	return n
}

// fewKeys is too few to overfill the discipline's list of events, which would merge their signals.
const fewKeys = 256

func (t *Terminal) keepAll(p []byte) {
	a := t.waiting()
	a.kept.Append(p)
	a.piecemeal = a.piecemeal || len(p) <= fewKeys
	t.noteWaiting()
}

func (t *Terminal) keepFault(fault ldisc.Fault, c byte) {
	a := t.waiting()
	a.faults = append(a.faults, keptFault{a.fed + uint64(a.kept.Len()), fault, c})
	t.noteWaiting()
}

// offerTaken reports whether the blocked write can return.
func (t *Terminal) offerTaken() bool {
	n := len(*t.offered())
	return n == 0 || n <= t.typeaheadRoom() && !t.echoBacklog()
}

// discardTypeahead follows a flush of the input queue.
func (t *Terminal) discardTypeahead() {
	offered := *t.offered()
	taken := min(len(offered), t.typeaheadRoom())
	t.flushedOutside += uint64(t.ahead.keptLen() + taken)
	if a := t.ahead; a != nil {
		a.kept.Truncate(0)
		a.faults = nil
	}
	t.offer(offered[taken:])
}

// refill feeds the input that waits, if that is worth while, and reports whether it did.
func (t *Terminal) refill() bool {
	return (len(t.typed) > 0 || t.ahead != nil) && t.worthFeeding() && t.feedTyped()
}

// worthFeeding lets room build up for a blocked write, so that it goes in in large pieces.
func (t *Terminal) worthFeeding() bool {
	room := t.ld.InputRoom()
	return t.overrun || room >= feedWorth || room > 0 && (room >= len(*t.offered()) || !t.ld.Readable())
}

// topUp uses what room there is, for a call that could tell the difference.
func (t *Terminal) topUp() {
	if t.inputWaits() && !t.lineClosed {
		t.feedTyped()
	}
}

// settleTypeahead feeds kept input, which has no writer to do so.
func (t *Terminal) settleTypeahead() {
	for t.ahead != nil && !t.lineClosed && t.refill() {
		if r := t.relay(); r != nil {
			r.settle()
		}
	}
}

// feedTyped feeds the input that waits, and reports whether any went in.
func (t *Terminal) feedTyped() (moved bool) {
	if t.rare != nil {
		t.collect() // a relay may have flushed just now
	}
	if t.ahead != nil {
		moved = t.feedKept()
		t.noteWaiting()
	}
	if t.ahead == nil && len(t.typed) > 0 {
		n := t.feed(t.typed, true)
		t.typed, moved = t.typed[n:], moved || n > 0
	}
	if t.ld.Stopped() {
		t.lookahead(*t.offered())
	}
	return moved
}

func (t *Terminal) feedKept() (moved bool) {
	for a := t.ahead; ; moved = true {
		run := a.kept.Bytes()
		if len(a.faults) > 0 {
			run = run[:a.faults[0].after-a.fed]
		}
		part := run
		if a.piecemeal {
			part = run[:min(len(run), fewKeys)]
		}
		n := t.feed(part, t.typing) // only a blocked write can time the screen's reader
		a.kept.Skip(n)
		if a.fed += uint64(n); n == len(part) && n < len(run) {
			continue
		}
		if n < len(run) || len(a.faults) == 0 || t.ld.InputRoom() == 0 {
			return moved || n > 0
		}
		next := a.faults[0]
		a.faults = a.faults[1:]
		t.receiveFault(next.fault, next.c)
		t.collectKeys()
	}
}

// lookahead obeys START and STOP in p, which a full queue keeps waiting behind the
// kept bytes. Those had their look when they were written, and get another only if
// output is stopped.
func (t *Terminal) lookahead(p []byte) {
	if t.overrun || t.ld.InputRoom() > 0 {
		return
	}
	var kept []byte
	if t.ahead != nil {
		kept = t.ahead.kept.Bytes()
	}
	switch p = p[:min(len(p), feedHold)]; {
	case len(kept) == 0:
		t.ld.Lookahead(p)
	case len(p) == 0:
		t.ld.Lookahead(kept)
	case t.holdsFlowChar(p) || t.ld.Stopped() && t.holdsFlowChar(kept):
		all := slices.Concat(kept, p) // the discipline must see them in one piece
		t.ld.Lookahead(all)
		clear(all)
	}
}

// holdsFlowChar reports whether p may hold a START or STOP that acts.
func (t *Terminal) holdsFlowChar(p []byte) bool {
	on := t.ld.Effective()
	// A disabled character counts as NUL: see ldisc.Dialect.LookaheadTakesNUL.
	start, stop := max(on.Cc[termios.VSTART], 0), max(on.Cc[termios.VSTOP], 0)
	return on.Iflag&termios.IXON != 0 && (holdsChar(p, start) || holdsChar(p, stop))
}

func holdsChar(p []byte, c termios.Char) bool {
	return c != termios.Disabled && bytes.IndexByte(p, byte(c)) >= 0
}
