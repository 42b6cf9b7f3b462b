package tty

import (
	"sync"
	"time"
)

// condition is a set of things that a blocked call can wait for. Each is a
// function of the terminal's state, tested whenever the lock is released, so no
// change can forget to wake anyone. Closing, hanging up and the like wake all.
type condition uint16

const (
	hasInput     condition = 1 << iota // a File can take input
	hasOutput                          // the line can read
	outputRoom                         // a File can write
	inputRoom                          // the blocked Line.Write is done, or can feed a good deal
	faultRoom                          // a break or a bad byte would fit
	echoCaughtUp                       // the blocked Line.Write is done, or the screen has been read
	drained                            // all output has been sent
	readTurn
	writeTurn
	typeTurn
)

// holds reports whether any condition in c is true.
func (t *Terminal) holds(c condition) bool {
	return c&hasInput != 0 && t.ld.HasInput() && !t.signalling() ||
		c&hasOutput != 0 && t.screenReady() ||
		c&outputRoom != 0 && t.ld.Writable() ||
		c&inputRoom != 0 && (len(t.typed) == 0 || t.worthFeeding()) ||
		c&faultRoom != 0 && !t.typing && t.faultFits() ||
		c&echoCaughtUp != 0 && (len(t.typed) == 0 || !t.echoBacklog()) ||
		c&drained != 0 && t.isDrained() ||
		c&readTurn != 0 && !t.reading ||
		c&writeTurn != 0 && !t.writing ||
		c&typeTurn != 0 && !t.typing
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
