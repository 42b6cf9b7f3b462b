// Package numbers hands out the N of /dev/pts/N. It never looks at what holds a number.
package numbers

import (
	"slices"
	"sync"
)

// Table is the numbers that are in use. The zero value has none. It has its own lock, and
// calls nothing while it holds that.
type Table[T any] struct {
	mu    sync.Mutex
	slots []slot[T] // by number
}

type slot[T any] struct {
	taken  bool
	holder *T // nil once it is unlisted
}

// Take gives holder the lowest free number, unless limit numbers are taken.
func (t *Table[T]) Take(holder *T, limit int) (n int, ok bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if n = slices.Index(t.slots, slot[T]{}); n < 0 {
		if n = len(t.slots); n >= limit {
			return 0, false
		}
		t.slots = append(t.slots, slot[T]{})
	}
	t.slots[n] = slot[T]{true, holder}
	return n, true
}

// Unlist hides a number's holder. With free, the number can be taken again too.
func (t *Table[T]) Unlist(n int, free bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.slots[n] = slot[T]{taken: !free}
}

// Holder returns who is listed under any n, or nil.
func (t *Table[T]) Holder(n int) *T {
	t.mu.Lock()
	defer t.mu.Unlock()
	if n < 0 || n >= len(t.slots) {
		return nil
	}
	return t.slots[n].holder
}

// Listed returns the numbers that have a holder, in order.
func (t *Table[T]) Listed() (numbers []int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for n, slot := range t.slots {
		if slot.holder != nil {
			numbers = append(numbers, n)
		}
	}
	return numbers
}
