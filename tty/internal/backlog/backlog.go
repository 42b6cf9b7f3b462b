// Package backlog owns the input that waits, unprocessed, behind a terminal's full input
// queue. It never locks, blocks or reads a clock, and never decides when input goes in.
package backlog

import (
	"bytes"
	"slices"
	"sync"

	"github.com/softty/softty/internal/base/queue"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// Queue is that input, oldest first. The zero value is empty, and holds no memory.
//
//	[ kept, with faults between its bytes ][ offered               ]
//	|<--------------- taken: the limit ----------------->|
//
// Kept input is from writes that have returned. A blocked write's bytes are only offered:
// they stay in its caller's buffer, and readers feed them from there, which saves waking
// the writer for each queueful. Those that would fit count as taken, so a flush discards them.
type Queue struct {
	kept    *kept  // nil while nothing is
	offered []byte // nil while no write is blocked
}

type kept struct {
	bytes  queue.Queue
	faults []keptFault
	fed    uint64 // how many of the bytes have gone in
	// piecemeal says that some keys came a few at a time. Each of their signals must be told.
	piecemeal bool
}

type keptFault struct {
	after uint64 // the value of fed at which its turn comes
	fault ldisc.Fault
	c     byte
}

var keptPool = sync.Pool{New: func() any { return &kept{bytes: queue.Queue{Secret: true}} }}

// fewKeys is too few to overfill the discipline's list of events, which would merge their signals.
const fewKeys = 256

// Waits reports whether new input would have to go behind some that is here.
func (q *Queue) Waits() bool { return q.offered != nil || q.kept != nil }

// Keeps reports whether anything is kept.
func (q *Queue) Keeps() bool { return q.kept != nil }

// Kept counts the kept bytes and faults.
func (q *Queue) Kept() int {
	if q.kept == nil {
		return 0
	}
	return q.kept.bytes.Len() + len(q.kept.faults)
}

// Room returns how many more can be kept under a limit.
func (q *Queue) Room(limit int) int { return max(0, limit-q.Kept()) }

// HasInput reports whether Feed has anything to give.
func (q *Queue) HasInput() bool { return len(q.offered) > 0 || q.kept != nil }

// HasBytes reports whether there are bytes, kept or offered, and not only faults.
func (q *Queue) HasBytes() bool { return len(q.offered) > 0 || len(q.keptBytes()) > 0 }

func (q *Queue) keptBytes() []byte {
	if q.kept == nil {
		return nil
	}
	return q.kept.bytes.Bytes()
}

// Offer lends the bytes of a blocked write, of which there must be some, until Withdraw.
func (q *Queue) Offer(p []byte) { q.offered = p }

// Offering reports whether a write is between Offer and Withdraw.
func (q *Queue) Offering() bool { return q.offered != nil }

// Offered returns what is left of the offer.
func (q *Queue) Offered() []byte { return q.offered }

// Withdraw ends the offer, and returns what is left of it.
func (q *Queue) Withdraw() (rest []byte) {
	rest, q.offered = q.offered, nil
	return rest
}

// Keep copies p, which is not empty. It goes ahead of any offer.
func (q *Queue) Keep(p []byte) {
	k := q.keeping()
	k.bytes.Append(p)
	k.piecemeal = k.piecemeal || len(p) <= fewKeys
}

// KeepFault keeps a break or a bad byte.
func (q *Queue) KeepFault(fault ldisc.Fault, c byte) {
	k := q.keeping()
	k.faults = append(k.faults, keptFault{k.fed + uint64(k.bytes.Len()), fault, c})
}

func (q *Queue) keeping() *kept {
	if q.kept == nil {
		q.kept = keptPool.Get().(*kept)
	}
	return q.kept
}

func (q *Queue) dropKept() {
	k := q.kept
	k.bytes.Truncate(0)
	*k, q.kept = kept{bytes: k.bytes}, nil
	keptPool.Put(k)
}

// Discard drops what counts as taken under a limit, and returns how much that was.
func (q *Queue) Discard(limit int) int {
	n, taken := q.Kept(), min(len(q.offered), q.Room(limit))
	if q.offered = q.offered[taken:]; q.kept != nil {
		q.dropKept()
	}
	return n + taken
}

// Sink is where the input goes when its turn comes.
type Sink interface {
	// Feed takes what it can of p, and returns how much. patient says that a write is
	// blocked, and so can time a pause.
	Feed(p []byte, patient bool) int
	// FeedFault takes a fault, unless it has no room.
	FeedFault(fault ldisc.Fault, c byte) bool
}

// Feed gives sink what it will take, in order, and reports whether it took anything.
func (q *Queue) Feed(sink Sink) (moved bool) {
	if q.kept != nil {
		if moved = q.kept.feed(sink, q.Offering()); q.Kept() > 0 {
			return moved
		}
		q.dropKept()
	}
	if len(q.offered) == 0 {
		return moved
	}
	n := sink.Feed(q.offered, true)
	q.offered = q.offered[n:]
	return moved || n > 0
}

func (k *kept) feed(sink Sink, patient bool) (moved bool) {
	for ; ; moved = true {
		run := k.bytes.Bytes()
		if len(k.faults) > 0 {
			run = run[:k.faults[0].after-k.fed]
		}
		part := run
		if k.piecemeal {
			part = run[:min(len(run), fewKeys)]
		}
		n := sink.Feed(part, patient)
		k.bytes.Skip(n)
		if k.fed += uint64(n); n == len(part) && n < len(run) {
			continue
		}
		if n < len(run) || len(k.faults) == 0 || !sink.FeedFault(k.faults[0].fault, k.faults[0].c) {
			return moved || n > 0
		}
		k.faults = k.faults[1:]
	}
}

// Lookahead has ld obey START and STOP in p, which waits behind the kept bytes. Those had
// their look when they were written, and get another only if output is stopped.
func (q *Queue) Lookahead(ld *ldisc.Discipline, p []byte) {
	switch kept := q.keptBytes(); {
	case len(kept) == 0:
		ld.Lookahead(p)
	case len(p) == 0:
		ld.Lookahead(kept)
	case holdsFlowKey(ld, p) || ld.Stopped() && holdsFlowKey(ld, kept):
		all := slices.Concat(kept, p) // the discipline must see them in one piece
		ld.Lookahead(all)
		clear(all)
	}
}

// holdsFlowKey reports whether p may hold a START or STOP that acts.
func holdsFlowKey(ld *ldisc.Discipline, p []byte) bool {
	on := ld.Effective()
	// A disabled character counts as NUL: see ldisc.Dialect.LookaheadTakesNUL.
	start, stop := byte(max(on.Cc[termios.VSTART], 0)), byte(max(on.Cc[termios.VSTOP], 0))
	return on.Iflag&termios.IXON != 0 && (bytes.IndexByte(p, start) >= 0 || bytes.IndexByte(p, stop) >= 0)
}
