package tty

import (
	"github.com/softty/softty/internal/queue"
	"github.com/softty/softty/ldisc"
)

// The two together stay within what the discipline's Lookahead remembers.
const arrivalLimit, arrivalReserve = 60 << 10, 4 << 10

// arrivals is what a cable has brought, and the input queue has no room for yet. As
// in a driver's own buffer, it is processed later, and a flush discards it.
type arrivals struct {
	bytes  queue.Queue
	faults []arrivedFault
	taken  uint64 // bytes admitted so far

	fresh     bool // some have come since the last look
	admitting bool
}

type arrivedFault struct {
	at    uint64 // the value of taken at which it is first
	fault ldisc.Fault
}

func (t *Terminal) arrivalRoom() int {
	if a := t.rare.arrived; a != nil {
		return arrivalLimit - a.bytes.Len()
	}
	return arrivalLimit
}

func (t *Terminal) queueArrivals(p []byte, fault ldisc.Fault) {
	if t.rare.arrived == nil {
		t.rare.arrived = &arrivals{bytes: queue.Queue{Secret: true}}
	}
	a := t.rare.arrived
	if fault != 0 {
		a.faults = append(a.faults, arrivedFault{a.taken + uint64(a.bytes.Len()), fault})
	}
	a.bytes.Append(p)
	a.fresh = true
}

// admitArrivals gives the discipline what it has room for, and reports whether it did.
func (t *Terminal) admitArrivals() bool {
	a := t.rare.arrived
	if a == nil || a.bytes.Len() == 0 || !a.fresh && t.ld.InputRoom() == 0 {
		return false
	}
	before := a.taken
	t.collect()
	a.admitting = true // a signal's flush spares what comes behind it
	for a.bytes.Len() > 0 {
		run, n := a.bytes.Bytes(), 0
		if len(a.faults) > 0 {
			run = run[:a.faults[0].at-a.taken]
		}
		if len(run) > 0 {
			n = t.ld.Input(run)
		} else if f := a.faults[0].fault; t.ld.InputRoom() > 0 || f == ldisc.Break && t.breakInterrupts() {
			t.receiveFault(f, a.bytes.Bytes()[0])
			a.faults, n = a.faults[1:], 1
		}
		if n == 0 {
			if a.fresh || t.ld.Stopped() {
				t.ld.Lookahead(run)
			}
			break
		}
		a.bytes.Skip(n)
		a.taken += uint64(n)
	}
	t.collect()
	a.fresh, a.admitting = false, false
	return a.taken > before
}

func (t *Terminal) discardArrivals() {
	if a := t.rare.arrived; a != nil && !a.admitting {
		t.rare.flushedElsewhere += uint64(a.bytes.Len())
		a.bytes.Truncate(0)
		a.faults = nil
	}
}
