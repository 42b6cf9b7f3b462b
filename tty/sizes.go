package tty

import (
	"context"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/latest"
)

// Sizes returns a channel that gives the window's size now, and again after each
// change. A receiver that is slow gets only the latest. The channel is closed when
// ctx ends or the line is closed.
func (t *Terminal) Sizes(ctx context.Context) <-chan termios.Winsize {
	ctx, cancel := context.WithCancel(ctx)
	sizes := latest.New(t.Winsize)
	unwatch := t.Watch(func(e Event) {
		if e.Kind == Resized {
			sizes.Refresh()
		} else if e.Kind == HungUp && t.isLineClosed() {
			cancel()
		}
	})
	if sizes.Refresh(); t.isLineClosed() {
		cancel()
	}
	context.AfterFunc(ctx, func() {
		unwatch()
		sizes.Close()
	})
	return sizes.C()
}
