package tty

import (
	"time"

	"github.com/softty/softty/termios"
)

// This file is the life of a port that real programs open and close by its path. The
// relay's own File stays open throughout, so the Line sees no end of file.

// deviceState is part of a relayEnd.
type deviceState struct {
	inUse bool
	// closing is a last close that waits for its output, or nil. The program's call
	// has long returned.
	closing *lingeringClose

	ignoresCarrier bool
	softCarrier    bool // the terminal's own, meanwhile
}

type lingeringClose struct {
	sent, owed uint32 // the terminal's count at the close, and what was then queued
	visits     int    // opens and last closes that have come and gone since
	hurried    bool   // it ends as soon as the line stalls
	timer      *time.Timer
	done       chan struct{}
}

func (r *relayEnd) AwaitOpen() {
	t := r.t
	if t.opens > 1 {
		return
	}
	t.setModem(ownLines, false)
	// No program has closed anything, so nobody is to be hung up.
	if w := t.wireOrNil(); w != nil && len(w.changes) > 0 {
		w.changes[len(w.changes)-1].gentle = true
	}
}

func (r *relayEnd) Opened() {
	r.inUse = true
	if r.closing != nil {
		r.closing.hurried = true
	} else {
		r.raiseLines()
	}
}

func (r *relayEnd) raiseLines() {
	t := r.t
	t.logOnCable("opened")
	if t.ld.Attr().Ospeed != 0 && !t.lineClosed {
		t.setModem(ownLines, true)
	}
}

func (r *relayEnd) LastClosed() {
	t, c := r.t, r.closing
	if r.inUse = false; t.opens > 1 {
		return
	}
	t.setBreak(false)
	t.ld.Flow(termios.TCOON)
	if c != nil {
		c.visits = min(c.visits+1, maxLineChanges/2)
	} else {
		c = &lingeringClose{done: make(chan struct{})}
		r.closing = c
	}
	c.sent, c.owed = t.traffic.sent, uint32(t.ld.SentLen()+t.ld.OutputLen())
	if r.settleClose(); r.closing != nil && c.timer == nil && t.dialect.CloseWait > 0 {
		c.timer = time.AfterFunc(t.dialect.CloseWait, func() { r.Do(func() { c.hurried = true }) })
	}
}

func (r *relayEnd) Closing() <-chan struct{} {
	if r.closing == nil {
		return nil
	}
	r.closing.hurried = true
	return r.closing.done
}

// settleClose ends a last close whose output has been sent. One that gives up on a
// stalled line discards nothing.
func (r *relayEnd) settleClose() {
	t, c := r.t, r.closing
	if c == nil {
		return
	}
	drained := t.serialOrNil() == nil || t.lineClosed || t.isDrained() || t.traffic.sent-c.sent > c.owed
	if !drained && (!c.hurried || !t.stalled()) {
		return
	}
	r.closing = nil
	if c.timer != nil {
		c.timer.Stop()
	}
	t.ld.Restart()
	for visit := 0; t.opens == 1 && visit <= c.visits; visit++ {
		if visit > 0 {
			r.raiseLines()
		}
		t.logOnCable("closed")
		t.lastClose() // it has no job control to tell, with no other File open
	}
	if r.inUse {
		r.raiseLines()
	}
	close(c.done)
}

func (r *relayEnd) IgnoreCarrier(on bool) {
	switch t := r.t; {
	case on == r.ignoresCarrier:
	case on:
		r.softCarrier, t.softCarrier = t.softCarrier, true
	default:
		t.softCarrier = r.softCarrier
	}
	r.ignoresCarrier = on
}

func (r *relayEnd) Reconnect() bool {
	if r.file.isClosed() || r.t.lineClosed {
		return false
	}
	r.file.desc.generation = r.t.generation
	return true
}
