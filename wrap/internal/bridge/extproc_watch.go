package bridge

import (
	"time"

	"github.com/softty/softty/termios"
)

// This file has the two things that EXTPROC makes us look for.

// poller is a program that goes raw for an instant, again and again, to see whether
// a key has been pressed.
type poller struct {
	misses int       // settings that looked unchanged, while this line was unfinished
	until  time.Time // the end of the ambush, once it has begun
}

const (
	ambushAfter = 2
	ambushTime  = 500 * time.Millisecond
	// ambushLooks is how often the settings are fetched under one hold of the lock.
	ambushLooks = 200
)

// ambush watches the settings without pause, once for each unfinished line.
//
// Invariant: the terminal gets to see a switch to raw that is repeated, however
// brief. A wake-up comes too late for that, and a report does not say what was set.
func (e *extproc) ambush() {
	p := &e.poller
	if p.misses < ambushAfter || !e.term.Editing() {
		return
	}
	now := e.pty.Now()
	if p.until.IsZero() {
		p.until = now.Add(ambushTime)
	} else if !now.Before(p.until) {
		return
	}
	for range ambushLooks {
		if a, err := e.pty.Attr(); err == nil && a.Lflag&termios.ICANON == 0 {
			e.adopt(a)
			e.status |= Touched
			e.CatchUp()
			return
		}
	}
	e.Wake()
}

// copies decides when to look for ptys that have copied our EXTPROC, as those of
// script and screen do. Such a pty would edit nothing.
//
// Invariant: they are cleared before each key that could be passed on to one. For a
// program that types on its pty itself, they are also cleared soon after it may have
// been started.
type copies struct {
	looks  backoff
	output bool      // the program has written since the last look
	last   time.Time // of the last look that output caused
}

const outputLookInterval = 5 * time.Millisecond

func (c *copies) stir(p Pty) {
	c.looks.restart(p.Now())
	p.WakeAt(c.looks.next)
}

func (c *copies) beforeInput(p Pty, programs Programs) {
	programs.ClearCopies()
	c.stir(p)
}

func (c *copies) tick(p Pty, programs Programs) {
	due := c.looks.due(p)
	if c.output {
		if now := p.Now(); now.Sub(c.last) >= outputLookInterval {
			due, c.last = true, now
		}
	}
	if due {
		c.output = false
		programs.ClearCopies()
	}
}
