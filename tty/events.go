package tty

import (
	"fmt"
	"slices"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/ldisc"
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
	Signaled      EventKind = iota + 1 // the terminal raised a signal
	AttrChanged                        // the settings changed
	Resized                            // the window size changed
	InputFlushed                       // unread input was discarded
	OutputFlushed                      // unsent output was discarded
	OutputStopped                      // output was paused, by ^S or by a program
	OutputStarted                      // output was resumed
	ModemChanged                       // a modem line, of either end, changed
	BreakStarted                       // a program began a break
	BreakEnded                         // a program ended a break
	HungUp                             // the open Files were disconnected
	Ready                              // Poll, on either end, may now report more
)

var eventNames = [...]string{
	Signaled: "signal", AttrChanged: "settings changed", Resized: "resized",
	InputFlushed: "input flushed", OutputFlushed: "output flushed",
	OutputStopped: "output stopped", OutputStarted: "output started", ModemChanged: "modem lines changed",
	BreakStarted: "break started", BreakEnded: "break ended", HungUp: "hung up", Ready: "ready",
}

// String describes the kind in a few words.
func (k EventKind) String() string {
	if k == 0 || int(k) >= len(eventNames) {
		return fmt.Sprintf("EventKind(%d)", uint8(k))
	}
	return eventNames[k]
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

// observed is the state whose changes are events.
type observed struct {
	modem   termios.Modem
	ready   readyBits // kept up only while there are watchers
	stopped bool
}

func (t *Terminal) observe() observed {
	return observed{modem: t.modemLines(), stopped: t.ld.Stopped()}
}

// emit queues an event for whoever listens.
func (t *Terminal) emit(e Event) {
	if r := t.rare; r != nil {
		if r.trace != nil {
			r.trace.event(t, e)
		}
		if r.jobs != nil && e.Kind == Signaled {
			r.signalling++
		}
		if r.relay != nil {
			r.relay.note(e)
		}
		t.noteOnCable(e)
		r.packet.note(e)
	} else if t.watchers == nil && (t.onSignal == nil || e.Kind != Signaled) {
		return
	}
	t.events = append(t.events, e)
}

func (t *Terminal) raise(s jobctl.Signal) { t.emit(Event{Kind: Signaled, Signal: s}) }

var disciplineEvents = [...]Event{
	ldisc.Interrupt:     {Kind: Signaled, Signal: jobctl.SIGINT},
	ldisc.Quit:          {Kind: Signaled, Signal: jobctl.SIGQUIT},
	ldisc.Suspend:       {Kind: Signaled, Signal: jobctl.SIGTSTP},
	ldisc.Status:        {Kind: Signaled, Signal: jobctl.SIGINFO},
	ldisc.InputFlushed:  {Kind: InputFlushed},
	ldisc.OutputFlushed: {Kind: OutputFlushed},
	ldisc.AttrChanged:   {Kind: AttrChanged},
}

// collect takes the discipline's events, and reports whether there were any. A flush
// of the input queue takes the typeahead with it.
func (t *Terminal) collect() bool { return t.collectEvents(true) }

// collectKeys is collect after input. The flush that a key causes spares the
// typeahead, which was typed after it.
func (t *Terminal) collectKeys() { t.collectEvents(false) }

func (t *Terminal) collectEvents(flushTypeahead bool) bool {
	e, found := t.ld.NextEvent()
	for ok := found; ok; e, ok = t.ld.NextEvent() {
		t.emit(disciplineEvents[e])
		if e == ldisc.InputFlushed && flushTypeahead && t.inputWaits() {
			t.discardTypeahead()
		}
	}
	return found
}

// settle brings everything that follows from the state up to date. It runs
// whenever the lock is about to be released.
func (t *Terminal) settle() {
	t.collect()
	if r := t.relay(); r != nil {
		r.settle()
	}
	if t.ahead != nil {
		t.settleTypeahead()
	}
	if stopped := t.ld.Stopped(); stopped != t.seen.stopped {
		t.seen.stopped = stopped
		if stopped {
			t.emit(Event{Kind: OutputStopped})
			if t.typing {
				t.wakeAll() // a Line.Write that awaits its turn may hold the START
			}
		} else {
			t.emit(Event{Kind: OutputStarted})
		}
	}
	if t.cflag&(termios.CRTSCTS|termios.CRTSXOFF) != 0 {
		t.noteModem()
	}
	if t.rare != nil {
		t.settleSerial()
		t.settleAsync()
		t.settlePty()
	}
	if t.waiters != nil {
		t.wakeReady()
	}
	if t.watchers != nil {
		ready := t.readyBits()
		if ready&^t.seen.ready != 0 {
			t.events = append(t.events, Event{Kind: Ready})
		}
		t.seen.ready = ready
	}
}

func (t *Terminal) mustDeliver() bool {
	return len(t.events) > 0 || t.rare != nil && (t.rare.trace.pending() || t.rare.serial.errand() != nil)
}

// unlock releases the lock, and then delivers the events.
func (t *Terminal) unlock() {
	t.settle()
	t.unlockSettled()
}

func (t *Terminal) unlockSettled() {
	if t.mustDeliver() {
		t.unlockAndDeliver()
	} else {
		t.mu.Unlock()
	}
}

func (t *Terminal) unlockAndDeliver() {
	var few [8]Event
	events := append(few[:0], t.events...)
	if t.events = t.events[:0]; cap(t.events) > len(few) {
		t.events = nil
	}
	watchers := t.watchers.all()
	var jobs *jobctl.Terminal
	var async sigioTargets
	var trace *tracer
	var cable *Cable
	if r := t.rare; r != nil {
		jobs, async, trace, cable = r.jobs, r.async.takeDue(), r.trace, r.serial.errand()
	}
	t.mu.Unlock()

	trace.flush()
	if cable != nil {
		defer cable.carry()
	}
	if jobs != nil {
		t.signalProcesses(jobs, async, events)
	}
	for _, e := range events {
		if e.Kind == Signaled && t.onSignal != nil {
			t.onSignal(e.Signal)
		}
		for _, w := range watchers {
			w.handle(e)
		}
	}
}
