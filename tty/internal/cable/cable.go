// Package cable is a null-modem cable between two UARTs: what crosses in which order, what
// the receiver makes of it, and the damage on the way. It is a state machine that is told
// the time. It never locks, blocks or starts a goroutine, and only its trace reads a clock.
//
// The caller holds the locks of both ends, except that the methods of a [Wire]
// need only the sender's.
package cable

import (
	"time"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/internal/base/tracetext"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/uart"
)

// Terminal is what a cable needs of each end.
type Terminal interface {
	device.Status
	device.Output
	device.Input
}

// End is a terminal and its transmitter.
type End struct {
	Terminal
	UART *uart.UART
}

// Config describes a cable.
type Config struct {
	// Lossy bytes do not wait for room at the receiver.
	Lossy bool
	// Garbles makes a byte that is read at the wrong speed garbage. Otherwise it keeps its value.
	Garbles bool
	Noise   Noise
	// Log, if set, takes the lines of a trace.
	Log func(line string)
}

// Cable is one or two wires.
type Cable struct {
	config    Config
	wires     []*Wire // by sender
	unplugged bool
}

// New joins two ends, or makes a loopback plug of one. Call [Cable.Join] next.
func New(config Config, ends ...End) *Cable {
	c := &Cable{config: config}
	for i, from := range ends {
		far := len(ends) - 1 - i
		name := "AB"[i : i+1]
		c.wires = append(c.wires, &Wire{cable: c, from: from, to: ends[far], name: name, route: name + ">" + "AB"[far:far+1], attr: from.Attr()})
	}
	for i, w := range c.wires {
		w.back = c.wires[len(ends)-1-i]
	}
	c.SetNoise(config.Noise)
	return c
}

// Wire returns the direction in which that end sends.
func (c *Cable) Wire(end int) *Wire { return c.wires[end] }

// Join gives each end the modem lines that it should have now.
func (c *Cable) Join() {
	for _, w := range c.wires {
		w.changes, w.lines = nil, w.from.Lines()&ownLines
		if c.unplugged {
			w.deliverLines(0)
		} else {
			w.deliverLines(w.lines)
		}
	}
}

// SetPlugged pulls the cable out or puts it back.
func (c *Cable) SetPlugged(plugged bool) {
	if c.unplugged != plugged {
		return
	}
	if c.unplugged = !plugged; plugged {
		c.log("", "plugged in")
	} else {
		c.log("", "unplugged")
	}
	c.Join()
}

// Remove pulls it out for good, which the trace does not tell.
func (c *Cable) Remove() {
	c.unplugged = true
	c.Join()
}

// SetNoise replaces the noise, and starts again from its seed.
func (c *Cable) SetNoise(n Noise) {
	for i, w := range c.wires {
		w.noise = newNoiseSource(n, uint64(i))
	}
}

// Stats is tty.CableStats, which documents it.
type Stats struct {
	Sent, Corrupted, Dropped, Marked, Unplugged, Overrun, Misread uint64
}

// Exchange carries up to so many batches each way, and calls settle after each, so that
// the ends can answer. It reports whether that was all, for now. If so, next is when
// there will be more, or the zero time if that is not a matter of time.
func (c *Cable) Exchange(batches int, clock func() time.Time, settle func()) (next time.Time, done bool) {
	var caughtUp [2]bool
	for range batches {
		now := clock()
		next = time.Time{}
		for i, w := range c.wires {
			if !caughtUp[i] && w.hasOutput() {
				caughtUp[i] = true
				w.to.CatchUp()
			}
			if at := w.carry(now); next.IsZero() || !at.IsZero() && at.Before(next) {
				next = at
			}
		}
		settle()
		if w := c.wires[0]; (next.IsZero() || next.After(now)) && !w.HasWork() && !w.back.HasWork() {
			return next, true
		}
	}
	return next, false
}

func (c *Cable) log(where, text string) {
	if c.config.Log != nil {
		c.config.Log(tracetext.Line(where, text))
	}
}

const ownLines = termios.TIOCM_DTR | termios.TIOCM_RTS

// crossed returns the lines that one end's DTR and RTS raise at the other.
func crossed(own termios.Modem) (far termios.Modem) {
	if own&termios.TIOCM_DTR != 0 {
		far |= termios.TIOCM_CAR | termios.TIOCM_DSR
	}
	if own&termios.TIOCM_RTS != 0 {
		far |= termios.TIOCM_CTS
	}
	return far
}
