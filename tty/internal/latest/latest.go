// Package latest is a channel that holds only the newest value of something. It never makes a
// sender wait for the receiver, and has no goroutine.
package latest

import "sync"

// Channel is safe for concurrent use.
type Channel[T any] struct {
	get    func() T
	values chan T

	mu     sync.Mutex // orders the sends, and keeps them from following the close
	closed bool
}

// New returns an empty Channel of the values that get returns.
func New[T any](get func() T) *Channel[T] { return &Channel[T]{get: get, values: make(chan T, 1)} }

// C returns the receiver's end.
func (c *Channel[T]) C() <-chan T { return c.values }

// Refresh sends the present value, in place of any that has not been received. After Close it does nothing.
func (c *Channel[T]) Refresh() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed {
		return
	}
	select {
	case <-c.values:
	default:
	}
	c.values <- c.get()
}

// Close closes the channel. A value that waits in it can still be received.
func (c *Channel[T]) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.closed = true
	close(c.values)
}
