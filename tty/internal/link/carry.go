package link

import (
	"time"

	"github.com/softty/softty/internal/base/device"
)

// maxBatches is how many a call carries before it leaves the rest to the goroutine. Two ends
// that echo never finish.
const maxBatches = 64

// end is a [serial.Cable]. It is called with the lock of its own terminal.
type end struct {
	link *Link
	i    int
}

func (e end) Blocked() bool { return e.link.cable != nil && e.link.cable.Wire(e.i).Blocked() }

func (e end) Hear(n device.Notice) {
	if c := e.link.cable; c != nil {
		c.Wire(e.i).Hear(n)
	}
}

// Settle calls for the link if it is needed.
func (e end) Settle() {
	switch l, t := e.link, e.link.ends[e.i]; {
	case l.cable == nil || l.carrying:
	case t.Closed():
		l.kick()
	case !l.cable.Wire(e.i).HasWork():
	case l.direct && !l.broken:
		t.PostLast(l.carry)
	default:
		l.kick()
	}
}

func (l *Link) kick() {
	select {
	case l.wake <- struct{}{}:
	default:
	}
}

func (l *Link) run() {
	defer close(l.done)
	defer l.timer.Stop()
	defer l.change(func() {
		l.cable.Remove()
		l.ended = true
	})
	for l.change(nil) {
		select {
		case <-l.quit:
			return
		case <-l.wake:
		case <-l.timer.C:
		}
	}
}

// change runs work, which may be nil, with both ends locked. It then carries what is
// due, and reports whether both lines are still open.
func (l *Link) change(work func()) (open bool) {
	a, b, two := l.ends[0], l.ends[len(l.ends)-1], len(l.ends) == 2
	a.Lock()
	if l.ended { // a later link may take the locks in the other order
		a.Unlock()
		return false
	}
	if two {
		b.Lock()
	}
	if l.carrying = true; work != nil {
		work()
		l.settle()
	}
	open = !a.Closed() && !b.Closed()
	if l.broken = !open; open && !l.ended {
		l.exchange()
	}
	if l.carrying = false; l.ended {
		for _, port := range l.ports {
			port.Disconnect()
		}
		l.settle()
	}
	tellB := two && b.Pending()
	if two {
		b.Unlock()
	}
	if a.Deliver(); tellB {
		b.Lock()
		b.Deliver()
	}
	if l.log != nil {
		l.log.Flush()
	}
	return open
}

func (l *Link) settle() {
	for _, t := range l.ends {
		t.Settle()
	}
}

// exchange carries until nothing moves, and arranges to come back for the rest.
func (l *Link) exchange() {
	batches := maxBatches
	if !l.direct {
		batches = 1 // so that readers get the lock between FIFOs
	}
	next, done := l.cable.Exchange(batches, time.Now, l.settle)
	if !done {
		l.kick()
	} else if !next.IsZero() && (next.Before(l.alarm) || !l.alarm.After(time.Now())) {
		l.alarm = next
		l.timer.Reset(time.Until(next))
	}
}
