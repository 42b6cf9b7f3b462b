package tty

import (
	"context"
	"sync"

	"github.com/softty/softty/termios"
)

// Sizes returns a channel that gives the window's size now, and again after each
// change. A receiver that is slow gets only the latest. The channel is closed when
// ctx ends or the line is closed.
func (t *Terminal) Sizes(ctx context.Context) <-chan termios.Winsize {
	ctx, cancel := context.WithCancel(ctx)
	sizes := make(chan termios.Winsize, 1)
	var mu sync.Mutex // orders the sends, and keeps them from following the close
	closed := false
	send := func() {
		mu.Lock()
		defer mu.Unlock()
		if closed {
			return
		}
		select {
		case <-sizes:
		default:
		}
		sizes <- t.Winsize()
	}
	unwatch := t.Watch(func(e Event) {
		if e.Kind == Resized {
			send()
		} else if e.Kind == HungUp && t.isLineClosed() {
			cancel()
		}
	})
	if send(); t.isLineClosed() {
		cancel()
	}
	context.AfterFunc(ctx, func() {
		unwatch()
		mu.Lock()
		defer mu.Unlock()
		closed = true
		close(sizes)
	})
	return sizes
}
