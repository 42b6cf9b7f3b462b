// Package tally counts what a terminal has sent, received and lost. It never locks, and
// never changes what happens to a byte.
package tally

import (
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// Counters is those counts. The zero value has seen nothing.
type Counters struct {
	Received, Sent uint32
	incidents      *Incidents // nil until there has been one, which keeps an idle terminal small
}

// Incidents is everything but the traffic.
type Incidents struct {
	FramingErrors, ParityErrors, Breaks, Overruns uint32
	CTS, DSR, Carrier, Ring                       uint32
	// Flushed and Lost are bytes that went missing before or after the discipline had them:
	// by a flush, and on the way out.
	Flushed, Lost uint64
}

// Incidents returns the counts so far.
func (c *Counters) Incidents() (n Incidents) {
	if c.incidents != nil {
		n = *c.incidents
	}
	return n
}

// Amend returns them for changing.
func (c *Counters) Amend() *Incidents {
	if c.incidents == nil {
		c.incidents = new(Incidents)
	}
	return c.incidents
}

// Fault counts a break or a bad byte, which is also one byte received.
func (c *Counters) Fault(fault ldisc.Fault) {
	c.Received++
	switch n := c.Amend(); fault {
	case ldisc.Break:
		n.Breaks++
	case ldisc.ParityError:
		n.ParityErrors++
	case ldisc.FramingError:
		n.FramingErrors++
	}
}

// Lines counts the changes of the far end's modem lines. A ring counts as it ends.
func (c *Counters) Lines(changed, now termios.Modem) {
	if changed&termios.TIOCM_CTS != 0 {
		c.Amend().CTS++
	}
	if changed&termios.TIOCM_DSR != 0 {
		c.Amend().DSR++
	}
	if changed&termios.TIOCM_CAR != 0 {
		c.Amend().Carrier++
	}
	if changed&termios.TIOCM_RNG&^now != 0 {
		c.Amend().Ring++
	}
}

// HoldLines leaves out the changes of lines that come before release.
func (c *Counters) HoldLines() (release func()) {
	before := c.Incidents()
	return func() {
		n := c.Amend()
		n.CTS, n.DSR, n.Carrier, n.Ring = before.CTS, before.DSR, before.Carrier, before.Ring
	}
}

// Overruns counts what ld loses during input. It leaves out what the settings discard:
// with CREAD clear, or from a line that is too long.
func (c *Counters) Overruns(ld *ldisc.Discipline, input func()) {
	oneLine := func() bool { return ld.Effective().Lflag&termios.ICANON != 0 && !ld.HasInput() }
	before, wasOneLine := ld.Dropped().Input, oneLine()
	input()
	if lost := ld.Dropped().Input - before; lost > 0 && ld.Effective().Cflag&termios.CREAD != 0 && (!wasOneLine || !oneLine()) {
		c.Amend().Overruns += uint32(lost)
	}
}

// Native is Linux's struct serial_icounter_struct. Its overrun is the chip's, which a
// software one never has.
type Native struct {
	CTS, DSR, RNG, DCD, RX, TX, Frame, _, Parity, Break, BufferOverrun uint32
	_                                                                  [9]uint32
}

// Native returns the counts in that form.
func (c *Counters) Native() Native {
	n := c.Incidents()
	return Native{
		CTS: n.CTS, DSR: n.DSR, RNG: n.Ring, DCD: n.Carrier, RX: c.Received, TX: c.Sent,
		Frame: n.FramingErrors, Parity: n.ParityErrors, Break: n.Breaks, BufferOverrun: n.Overruns,
	}
}
