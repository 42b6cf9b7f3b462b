// Package linger orders the opens and closes of a port that real programs use by its path. A
// driver's last close waits for its output, but here the program's call has long returned. So the
// close lingers, and later opens and closes take their turns behind it. It is a state machine:
// it never locks, blocks or reads a clock.
package linger

import (
	"github.com/softty/softty/internal/base/relay"
)

// Terminal is what the opens and closes act on.
type Terminal interface {
	// Open does what an open does, and LastClose what the last close does once its output has gone.
	Open()
	LastClose()
	// Sending is as in [relay.Terminal]. Drained reports whether all output has been sent.
	Sending() (relay.Sending, bool)
	Drained() bool
	// Release lets stopped output go, and reports whether the port is still the programs' alone.
	Release() (alone bool)
}

// maxVisits bounds the opens and closes that are played back after a close has waited.
const maxVisits = 512

// Port is those opens and closes. The zero value is a port that nobody has open.
type Port struct {
	inUse   bool
	closing *closing // nil unless a last close waits for its output
}

type closing struct {
	sent, owed uint32 // the terminal's count at the close, and what was then queued
	visits     int    // opens and last closes that have come and gone since
	hurried    bool   // it ends as soon as the line stalls
	done       chan struct{}
}

// InUse reports whether a program has the port open.
func (p *Port) InUse() bool { return p.inUse }

// Opened is any open. It waits behind a close that lingers, and hurries that.
func (p *Port) Opened(t Terminal) {
	if p.inUse = true; p.Hurry() == nil {
		t.Open()
	}
}

// Left is a last close that changes nothing, since the terminal has other users.
func (p *Port) Left() { p.inUse = false }

// Closed is the last close. If it lingers, Closed returns a function that hurries it, and no later one.
func (p *Port) Closed(t Terminal) (hurry func()) {
	if p.inUse = false; p.closing == nil {
		p.closing = &closing{done: make(chan struct{})}
	} else {
		p.closing.visits = min(p.closing.visits+1, maxVisits)
	}
	s, _ := t.Sending()
	c := p.closing
	if c.sent, c.owed = s.Sent, uint32(s.Left); p.Settle(t) {
		return nil
	}
	return func() { c.hurried = true }
}

// Hurry makes a close that lingers give up on a line that has stalled, which discards nothing.
// It returns a channel that is closed when that close ends, or nil if there is none.
func (p *Port) Hurry() <-chan struct{} {
	if p.closing == nil {
		return nil
	}
	p.closing.hurried = true
	return p.closing.done
}

// Settle ends a close whose output has been sent, and reports whether it did.
func (p *Port) Settle(t Terminal) (ended bool) {
	c := p.closing
	if c == nil {
		return false
	}
	s, timed := t.Sending()
	if sent := !timed || t.Drained() || s.Sent-c.sent > c.owed; !sent && (!c.hurried || !s.Stalled) {
		return false
	}
	p.closing = nil
	for visit, alone := 0, t.Release(); alone && visit <= c.visits; visit++ {
		if visit > 0 {
			t.Open()
		}
		t.LastClose()
	}
	if p.inUse {
		t.Open()
	}
	close(c.done)
	return true
}
