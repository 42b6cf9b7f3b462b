package tty

import (
	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/ldisc"
)

// This file tells of changes. The device and the listeners hear of each at once, under the
// lock. The host's handlers may call the terminal, so they hear after it is released.

func (t *Terminal) listen(l device.Listener)   { t.listeners = t.listeners.With(l) }
func (t *Terminal) unlisten(l device.Listener) { t.listeners = t.listeners.Without(l) }

// tell is notify for a notice that has only a kind.
func (t *Terminal) tell(kind device.Kind) { t.notify(device.Notice{Kind: kind}) }

func (t *Terminal) raise(s jobctl.Signal) { t.notify(device.Notice{Kind: device.Signaled, Signal: s}) }

func (t *Terminal) notify(n device.Notice) {
	t.device.Hear(n)
	for _, l := range t.listeners {
		l.Hear(n)
	}
	if n.Kind == device.Signaled && t.jobs != nil {
		t.jobs.signalling++
	}
	if n.Kind == device.Signaled || n.Kind <= device.Ready && t.watchers != nil {
		box := t.post()
		box.events = append(box.events, Event{Kind: EventKind(n.Kind), Signal: n.Signal, Modem: n.Modem})
	}
}

// cleanUp runs change, and tells the listeners that no program has asked for it.
func (t *Terminal) cleanUp(change func()) {
	t.collect()
	t.tell(device.CleanupBegan)
	change()
	t.collect()
	t.tell(device.CleanupEnded)
}

var disciplineEvents = [...]device.Notice{
	ldisc.Interrupt:     {Kind: device.Signaled, Signal: jobctl.SIGINT},
	ldisc.Quit:          {Kind: device.Signaled, Signal: jobctl.SIGQUIT},
	ldisc.Suspend:       {Kind: device.Signaled, Signal: jobctl.SIGTSTP},
	ldisc.Status:        {Kind: device.Signaled, Signal: jobctl.SIGINFO},
	ldisc.InputFlushed:  {Kind: device.InputFlushed},
	ldisc.OutputFlushed: {Kind: device.OutputFlushed},
	ldisc.AttrChanged:   {Kind: device.AttrChanged},
	ldisc.StatusWanted:  {Kind: device.StatusWanted},
}

// collect takes the discipline's events, and reports whether there were any. A flush
// of the input queue takes the typeahead with it.
func (t *Terminal) collect() bool { return t.ld.HasEvent() && t.collectEvents(false) }

// collectKeys is collect after input. The flush that a key causes spares the
// typeahead, which was typed after it.
func (t *Terminal) collectKeys() bool { return t.ld.HasEvent() && t.collectEvents(true) }

func (t *Terminal) collectEvents(byKey bool) bool {
	for e, ok := t.ld.NextEvent(); ok; e, ok = t.ld.NextEvent() {
		n := disciplineEvents[e]
		n.ByKey = byKey
		if t.notify(n); e == ldisc.InputFlushed && !byKey {
			t.discardTypeahead()
		}
	}
	return true
}
