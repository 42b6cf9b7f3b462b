package tty

import (
	"sync"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/sigio"
)

// This file is what happens each time that the lock is released.

// unlock settles the terminal, releases the lock, and then delivers.
func (t *Terminal) unlock() {
	if t.settle(); t.outbox == nil {
		t.mu.Unlock()
	} else {
		t.unlockAndDeliver()
	}
}

// observed is the state whose changes are events.
type observed struct {
	modem   termios.Modem
	ready   readyBits // kept up only while there are watchers
	stopped bool
}

// settle brings everything that follows from the state up to date.
func (t *Terminal) settle() {
	t.collect()
	t.relay.follow()
	for t.backlog.Keeps() && !t.lineClosed && t.refill() { // kept input has no writer to feed it
		t.relay.follow()
	}
	if t.ld.Stopped() != t.seen.stopped {
		t.noteFlow()
	}
	if t.cflag&(termios.CRTSCTS|termios.CRTSXOFF) != 0 {
		t.noteModem()
	}
	if t.plugged {
		t.device.Settle()
	}
	for _, l := range t.listeners {
		l.Settle()
	}
	if !t.waiters.Empty() {
		t.waiters.WakeIf(t.holds)
	}
	if t.watchers != nil {
		was := t.seen.ready
		if t.seen.ready = t.readyBits(); t.seen.ready&^was != 0 {
			t.tell(device.Ready)
		}
	}
}

func (t *Terminal) noteFlow() {
	if t.seen.stopped = t.ld.Stopped(); !t.seen.stopped {
		t.tell(device.OutputStarted)
		return
	}
	t.tell(device.OutputStopped)
	if t.backlog.Offering() {
		t.wakeAll() // a Line.Write that awaits its turn may hold the START
	}
}

// outbox is what must wait until the lock has been released, in the order of its fields.
type outbox struct {
	errands []func()
	sigio   []sigio.Target // who gets the SIGIO among the events
	events  []Event
	last    func()
}

var outboxPool = sync.Pool{New: func() any { return new(outbox) }}

// post returns the outbox, for adding to.
func (t *Terminal) post() *outbox {
	if t.outbox == nil {
		t.outbox = outboxPool.Get().(*outbox)
	}
	return t.outbox
}

// signals counts those that await delivery. b may be nil.
func (b *outbox) signals() (n int) {
	if b == nil {
		return 0
	}
	for _, e := range b.events {
		if e.Kind == Signaled {
			n++
		}
	}
	return n
}

func (t *Terminal) unlockAndDeliver() {
	box, jobs, watchers := t.outbox, t.jobs, t.watchers.all()
	t.outbox = nil
	if t.mu.Unlock(); box == nil {
		return
	}
	defer box.finish()
	for _, errand := range box.errands {
		errand()
	}
	if jobs != nil {
		jobs.deliver(t, box)
	}
	for _, e := range box.events {
		if e.Kind == Signaled && t.onSignal != nil {
			t.onSignal(e.Signal)
		}
		for _, w := range watchers {
			w.handle(e)
		}
	}
}

func (b *outbox) finish() {
	last := b.last
	clear(b.errands)
	*b = outbox{errands: b.errands[:0], events: b.events[:0]}
	if outboxPool.Put(b); last != nil {
		last()
	}
}
