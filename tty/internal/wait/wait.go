// Package wait keeps the calls that are blocked on a terminal, and their deadlines. It never
// knows what a condition means, never spins, and has no goroutine.
package wait

import (
	"sync"
	"time"
)

// Condition is what a blocked call waits for. Its meaning is the terminal's.
type Condition uint8

// List is the blocked calls, oldest first. The zero value has none. The terminal's lock guards it.
type List struct{ first *waiter }

// waiter is one blocked call. Waiters are pooled, so blocking allocates nothing.
type waiter struct {
	cond sync.Cond
	want Condition
	next *waiter
}

var waiterPool = sync.Pool{New: func() any { return new(waiter) }}

// Empty reports whether no call is blocked.
func (l *List) Empty() bool { return l.first == nil }

// Wait releases mu until the call is woken, or it is until, which may be the zero time for
// never. It may return early, so callers loop.
func (l *List) Wait(mu *sync.Mutex, want Condition, until time.Time) {
	w := waiterPool.Get().(*waiter)
	w.cond.L, w.want = mu, want
	last := &l.first
	for *last != nil {
		last = &(*last).next
	}
	if *last = w; !until.IsZero() {
		defer time.AfterFunc(time.Until(until), func() {
			mu.Lock()
			defer mu.Unlock()
			l.WakeAll()
		}).Stop()
	}
	w.cond.Wait()
	w.cond.L, w.next = nil, nil
	waiterPool.Put(w)
}

// WakeIf wakes the calls whose condition holds.
func (l *List) WakeIf(holds func(Condition) bool) {
	for link := &l.first; *link != nil; {
		if w := *link; holds(w.want) {
			*link = w.next
			w.cond.Signal()
		} else {
			link = &w.next
		}
	}
}

// WakeAll wakes every call.
func (l *List) WakeAll() { l.WakeIf(func(Condition) bool { return true }) }
