package tty

import (
	"time"

	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// This file decides when a cable moves what, under the locks of both its ends.

const (
	// batchSize is how much a cable that can wait carries between looks at flow control.
	batchSize = 4096
	// maxRounds is how many batches a call carries before it leaves the rest to the
	// goroutine. Two ends that echo never finish.
	maxRounds = 64
	// arrivalLimit is how much a receiver keeps behind its full input queue, as typeahead.
	// With the reserve, that stays within what the discipline's Lookahead remembers.
	arrivalLimit, arrivalReserve = 60 << 10, 4 << 10
	// maxLineChanges is how many changes wait for the goroutine before pulses are merged.
	maxLineChanges = 1024
)

// wire is one direction of a cable. The sender's lock guards it.
type wire struct {
	from, to    *Terminal
	name, route string // for the trace
	attr        termios.Termios
	noise       *noiseSource // nil if there is none
	stats       CableStats

	// These have happened at the sender, in this order, before what it has yet to send.
	changes []lineChange
	lines   termios.Modem // DTR and RTS after the last of them
	breaks  int

	news     bool // there is a change, a break or some trace that the cable has not seen
	expected bool // the cable will come back for output, at a time or when there is room
	blocked  bool // it is room that it waits for
	urgent   int  // the START and STOP that were left waiting

	batch [batchSize]byte
}

type lineChange struct {
	lines termios.Modem
	// gentle keeps carrier up if losing it would hang up the receiver.
	gentle bool
}

// cableEnd is a terminal's part of its cable.
type cableEnd struct {
	cable    *Cable
	sends    *wire // nil until both ends are attached
	carrying bool  // the cable itself holds the lock
	awaited  bool  // the far end waits for room here
	due      bool  // whoever releases the lock is to call carry
}

// errand returns the cable that is due, if any. s may be nil.
func (s *serialPort) errand() *Cable {
	if s == nil || !s.due {
		return nil
	}
	return s.cable
}

func (t *Terminal) wireOrNil() *wire {
	if s := t.serialOrNil(); s != nil {
		return s.sends
	}
	return nil
}

// hasCableWork reports whether there is work that the cable does not know of.
func (t *Terminal) hasCableWork() bool {
	s := t.rare.serial
	w := s.sends
	return w.news || !w.expected && t.sendable() > 0 || t.ld.SentLen() > w.urgent ||
		s.awaited && t.arrivalRoom() >= arrivalLimit/2
}

// settleCable calls for the cable if it is needed.
func (t *Terminal) settleCable(s *serialPort) {
	switch {
	case s.sends == nil || s.carrying:
	case t.lineClosed:
		s.cable.kick()
	case t.hasCableWork():
		if s.due = s.cable.direct && !s.cable.broken; !s.due {
			s.cable.kick()
		}
	}
}

// sendLines passes on a change of DTR or RTS.
func (w *wire) sendLines(lines termios.Modem) {
	if lines == w.lines {
		return
	}
	if len(w.changes) == maxLineChanges {
		w.changes = w.changes[:maxLineChanges-2]
	}
	w.changes, w.lines, w.news = append(w.changes, lineChange{lines: lines}), lines, true
}

func (c *Cable) carry() { c.change(nil) }

// change runs work, which may be nil, with both ends locked. It then carries what is
// due, and reports whether both lines are still open.
func (c *Cable) change(work func()) (open bool) {
	a, b := c.ends[0], c.ends[1]
	a.mu.Lock()
	if c.ended { // a later cable may take the locks in the other order
		a.mu.Unlock()
		return false
	}
	if a != b {
		b.mu.Lock()
	}
	for _, t := range c.ends {
		t.rare.serial.carrying = true
	}
	if work != nil {
		work()
		c.settleEnds()
	}
	open = !a.lineClosed && !b.lineClosed
	if c.broken = !open; open && !c.ended {
		c.exchange()
	}
	for _, w := range c.wires {
		s := w.from.rare.serial
		if s.carrying, s.due = false, false; c.ended {
			w.from.detachCable()
			w.from.settle()
		}
	}
	tellB := a != b && b.mustDeliver()
	if a != b {
		b.mu.Unlock()
	}
	a.unlockSettled()
	if tellB {
		b.mu.Lock()
		b.unlockSettled()
	}
	c.trace.flush()
	return open
}

func (c *Cable) settleEnds() {
	for _, w := range c.wires {
		w.from.settle()
	}
}

// exchange carries until nothing moves, and arranges to come back for the rest.
func (c *Cable) exchange() {
	rounds := maxRounds
	if !c.direct {
		rounds = 1 // so that readers get the lock between FIFOs
	}
	var caughtUp [2]bool
	for range rounds {
		now := time.Now()
		var next time.Time
		for i, w := range c.wires {
			if !caughtUp[i] && (w.breaks > 0 || w.from.sendable() > 0) {
				caughtUp[i] = true
				w.to.catchUp()
			}
			next = earlier(next, c.carryOn(w, now))
		}
		c.settleEnds()
		if (next.IsZero() || next.After(now)) && !c.hasWork() {
			c.setAlarm(next, now)
			return
		}
	}
	c.kick()
}

func (c *Cable) hasWork() bool { return c.ends[0].hasCableWork() || c.ends[1].hasCableWork() }

func (c *Cable) setAlarm(at, now time.Time) {
	if !at.IsZero() && (at.Before(c.alarm) || !c.alarm.After(now)) {
		c.alarm = at
		c.timer.Reset(at.Sub(now))
	}
}

// carryOn moves changes of the modem lines, breaks, and one batch of bytes. It returns
// when there will be more, or the zero time if that is not a matter of time.
func (c *Cable) carryOn(w *wire, now time.Time) (next time.Time) {
	from, to := w.from, w.to
	w.news = false
	for i := 0; i < len(w.changes) && !c.unplugged; i++ { // on a loopback plug they can grow
		if change := w.changes[i]; !change.gentle || !to.needsCarrier() {
			to.receiveLines(change.lines)
		}
	}
	w.changes = w.changes[:0]

	room := batchSize
	switch {
	case c.unplugged:
		w.breaks = 0
	case c.overrun:
		room = fifoSize
	default:
		// START and STOP may use the reserve, since they could be what will make room.
		room = min(room, max(to.arrivalRoom(), min(from.ld.SentLen(), to.arrivalRoom()+arrivalReserve), 0))
	}
	for ; w.breaks > 0 && (c.overrun || to.arrivalRoom() > 0); w.breaks-- {
		c.arrive(w, []byte{0}, ldisc.Break)
	}
	s := from.rare.serial
	n, next := from.transmit(s, w.batch[:room], now)
	if n > 0 {
		c.deliver(w, w.batch[:n])
	}
	w.blocked = room == 0 && (w.breaks > 0 || from.sendable() > 0)
	to.rare.serial.awaited = w.blocked
	w.expected, w.urgent = w.blocked || !next.IsZero() && !s.bus.trailing, from.ld.SentLen()
	return next
}
