package cable

import (
	"time"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/internal/base/tracetext"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/uart"
)

const (
	// batchSize is how much a cable that can wait carries between looks at flow control.
	batchSize = 4096
	// maxLineChanges is how many changes of DTR and RTS can wait before pulses are merged.
	maxLineChanges = 1024
)

// Wire is one direction of a cable.
type Wire struct {
	cable       *Cable
	from, to    End
	back        *Wire           // the other direction; itself, in a loopback plug
	name, route string          // for the trace
	attr        termios.Termios // as last traced
	noise       *noiseSource    // nil if there is none
	stats       Stats

	// These have happened at the sender, in this order, before what it has yet to send.
	changes []lineChange
	lines   termios.Modem // DTR and RTS after the last of them
	breaks  int

	news     bool // there is a change, a break or some trace that the cable has not seen
	expected bool // the cable will come back for output, at a time or when there is room
	blocked  bool // it is room that it waits for; this changes only under both locks
	urgent   int  // the START and STOP that were left waiting

	batch [batchSize]byte
}

type lineChange struct {
	lines termios.Modem
	// gentle keeps carrier up if losing it would hang up the receiver.
	gentle bool
}

// Stats returns the counts so far.
func (w *Wire) Stats() Stats { return w.stats }

// Blocked reports whether output waits for room at the receiver.
func (w *Wire) Blocked() bool { return w.blocked }

// HasWork reports whether the sender has done something that the cable does not know of.
func (w *Wire) HasWork() bool {
	return w.news || !w.expected && w.from.Sendable() > 0 || w.from.Urgent() > w.urgent ||
		w.back.blocked && w.from.Room() >= device.MaxWaiting/2
}

// Hear takes note of what happens at the sender.
func (w *Wire) Hear(n device.Notice) {
	switch n.Kind {
	case device.ModemChanged:
		w.sendLines(n.Modem & ownLines)
	case device.LinesAssumed:
		if len(w.changes) > 0 {
			w.changes[len(w.changes)-1].gentle = true
		}
	case device.BreakStarted:
		w.breaks++
		w.news = true
	default:
	}
	if w.cable.config.Log == nil {
		return
	}
	if text := w.describe(n); text != "" {
		w.cable.log(w.name, text)
		w.news = true
	}
}

// describe returns the trace's words for n, if it has any.
func (w *Wire) describe(n device.Notice) string {
	switch n.Kind {
	case device.AttrChanged:
		old := w.attr
		if w.attr = w.from.Attr(); w.attr != old {
			return "settings: " + tracetext.Settings(old, w.attr)
		}
	case device.ModemChanged:
		return "modem lines: " + n.Modem.String()
	case device.BreakStarted, device.BreakEnded, device.OutputStopped, device.OutputStarted,
		device.InputFlushed, device.OutputFlushed, device.HungUp, device.PortOpened, device.PortClosed:
		return n.Kind.Words()
	default:
	}
	return ""
}

func (w *Wire) sendLines(lines termios.Modem) {
	if lines == w.lines {
		return
	}
	if len(w.changes) == maxLineChanges {
		w.changes = w.changes[:maxLineChanges-2]
	}
	w.changes, w.lines, w.news = append(w.changes, lineChange{lines: lines}), lines, true
}

func (w *Wire) hasOutput() bool { return w.breaks > 0 || w.from.Sendable() > 0 }

// carry moves changes of the modem lines, breaks, and one batch of bytes. It returns
// when there will be more, or the zero time if that is not a matter of time.
func (w *Wire) carry(now time.Time) (next time.Time) {
	c, from, to := w.cable, w.from, w.to
	w.news = false
	for i := 0; i < len(w.changes) && !c.unplugged; i++ { // on a loopback plug they can grow
		if change := w.changes[i]; !change.gentle || !to.NeedsCarrier() {
			w.deliverLines(change.lines)
		}
	}
	w.changes = w.changes[:0]

	room := batchSize
	switch {
	case c.unplugged:
		w.breaks = 0
	case c.config.Lossy:
		room = uart.FIFOSize
	default:
		// START and STOP may use the reserve, since they could be what will make room.
		room = min(room, max(to.Room(), min(from.Urgent(), to.Room()+device.Reserve), 0))
	}
	for ; w.breaks > 0 && (c.config.Lossy || to.Room() > 0); w.breaks-- {
		w.arrive([]byte{0}, ldisc.Break)
	}
	n, next := from.UART.Transmit(w.batch[:room], now)
	if n > 0 {
		w.deliver(w.batch[:n])
	}
	w.blocked = room == 0 && w.hasOutput()
	w.expected, w.urgent = w.blocked || !next.IsZero() && !from.UART.Trailing(), from.Urgent()
	return next
}
