package tty

import (
	"fmt"
	"slices"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// Event is a change that [Terminal.Watch] reports.
type Event struct {
	Kind EventKind
	// Signal is the signal, for Signaled.
	Signal jobctl.Signal
	// Modem is the state of all the lines, for ModemChanged.
	Modem termios.Modem
}

// EventKind says what happened.
type EventKind uint8

// The kinds of event.
const (
	Signaled      EventKind = EventKind(device.Signaled)      // the terminal raised a signal
	AttrChanged   EventKind = EventKind(device.AttrChanged)   // the settings changed
	Resized       EventKind = EventKind(device.Resized)       // the window size changed
	InputFlushed  EventKind = EventKind(device.InputFlushed)  // unread input was discarded
	OutputFlushed EventKind = EventKind(device.OutputFlushed) // unsent output was discarded
	OutputStopped EventKind = EventKind(device.OutputStopped) // output was paused, by ^S or by a program
	OutputStarted EventKind = EventKind(device.OutputStarted) // output was resumed
	ModemChanged  EventKind = EventKind(device.ModemChanged)  // a modem line, of either end, changed
	BreakStarted  EventKind = EventKind(device.BreakStarted)  // a program began a break
	BreakEnded    EventKind = EventKind(device.BreakEnded)    // a program ended a break
	HungUp        EventKind = EventKind(device.HungUp)        // the open Files were disconnected
	Ready         EventKind = EventKind(device.Ready)         // Poll, on either end, may now report more
)

// String describes the kind in a few words.
func (k EventKind) String() string {
	if k == 0 || k > Ready {
		return fmt.Sprintf("EventKind(%d)", uint8(k))
	}
	return device.Kind(k).Words()
}

type watcher struct{ handle func(Event) }

// watcherList is replaced, never changed, so delivery needs no lock. An empty one is nil.
type watcherList struct{ watchers []*watcher }

func newWatcherList(watchers []*watcher) *watcherList {
	if len(watchers) == 0 {
		return nil
	}
	return &watcherList{watchers}
}

func (l *watcherList) all() []*watcher {
	if l == nil {
		return nil
	}
	return l.watchers
}

// Watch calls handle for each later event, until cancel is called.
//
// A handler runs on the goroutine whose call caused the event, before that call
// returns and after the terminal's lock is released. It may therefore call the
// terminal, but should not block, and can run concurrently with itself. An event
// already on its way may arrive after cancel.
func (t *Terminal) Watch(handle func(Event)) (cancel func()) {
	w := &watcher{handle}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.seen.ready = t.readyBits()
	t.watchers = newWatcherList(append(slices.Clip(t.watchers.all()), w))
	return func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		rest := slices.DeleteFunc(slices.Clone(t.watchers.all()), func(other *watcher) bool { return other == w })
		t.watchers = newWatcherList(rest)
	}
}
