package tty

import (
	"sync"
	"time"
)

// condition is what a blocked call waits for. Each is a function of the
// terminal's state, tested whenever the lock is released, so no change can
// forget to wake anyone. Closing, hanging up and the like wake all.
type condition uint8

const (
	anyChange    condition = iota // only what wakes all
	hasInput                      // a File can take input
	hasOutput                     // the line can read
	outputRoom                    // a File can write
	inputRoom                     // the blocked Line.Write is done, or can feed a good deal
	faultRoom                     // a break or a bad byte would fit
	echoCaughtUp                  // the blocked Line.Write is done, or the screen has been read
	drained                       // all output has been sent
	fileReadable                  // as Poll has it
	fileWritable
	fileReady // one or the other
	readTurn
	writeTurn
	typeTurn
)

func (t *Terminal) holds(c condition) bool {
	switch c {
	case hasInput:
		return t.ld.HasInput() && !t.signalling()
	case hasOutput:
		return t.screenReadable() || t.screenEnded()
	case outputRoom:
		return t.ld.Writable()
	case inputRoom:
		return t.offerTaken() || t.worthFeeding()
	case faultRoom:
		return t.lineWritable()
	case echoCaughtUp:
		return t.offerTaken() || !t.echoBacklog()
	case drained:
		return t.isDrained()
	case fileReadable:
		return t.fileReadiness()&Readable != 0
	case fileWritable:
		return t.fileReadiness()&Writable != 0
	case fileReady:
		return t.fileReadiness() != 0
	case readTurn:
		return !t.reading
	case writeTurn:
		return !t.writing
	case typeTurn:
		return !t.typing
	}
	return false
}

// waiter is one blocked call. Waiters are pooled, so an idle terminal has none
// and blocking allocates nothing.
type waiter struct {
	cond sync.Cond
	want condition
	next *waiter
}

var waiterPool = sync.Pool{New: func() any { return new(waiter) }}

// wait releases the lock until want holds, the deadline passes, or the terminal
// changes in a way that concerns everyone. It may return early, so callers loop.
func (t *Terminal) wait(want condition, deadline time.Time) {
	t.settle()
	if t.mustDeliver() || t.holds(want) {
		t.breathe()
		return
	}
	w := waiterPool.Get().(*waiter)
	w.cond.L, w.want, w.next = &t.mu, want, nil
	last := &t.waiters
	for *last != nil {
		last = &(*last).next
	}
	*last = w
	if !deadline.IsZero() {
		defer time.AfterFunc(time.Until(deadline), t.nudge).Stop()
	}
	w.cond.Wait()
	w.cond.L, w.next = nil, nil
	waiterPool.Put(w)
}

// breathe delivers events, and lets other calls in.
func (t *Terminal) breathe() {
	t.unlock()
	t.mu.Lock()
}

// wakeReady wakes the waiters whose condition holds.
func (t *Terminal) wakeReady() {
	for link := &t.waiters; *link != nil; {
		if w := *link; t.holds(w.want) {
			*link = w.next
			w.cond.Signal()
		} else {
			link = &w.next
		}
	}
}

func (t *Terminal) wakeAll() {
	for w := t.waiters; w != nil; w = w.next {
		w.cond.Signal()
	}
	t.waiters = nil
}

// nudge makes every blocked call look again. The caller does not hold the lock.
func (t *Terminal) nudge() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.wakeAll()
}

// deadlines are those of one end.
type deadlines struct{ read, write time.Time }

func expired(deadline time.Time) bool { return !deadline.IsZero() && !time.Now().Before(deadline) }

// earlier returns the earlier of two deadlines, where zero means none.
func earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}
