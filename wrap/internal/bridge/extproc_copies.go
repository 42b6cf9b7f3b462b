package bridge

import "time"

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
