package tty

import (
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// This file is what the far end makes of the bytes and modem lines that a cable carries.

// deliver takes bytes over the wire.
func (c *Cable) deliver(w *wire, p []byte) {
	s := w.from.rare.serial
	w.stats.Sent += uint64(len(p))
	c.logTraffic(w, p)
	switch {
	case c.unplugged:
		w.stats.Unplugged += uint64(len(p))
		return
	case w.from == w.to && s.bus.Enabled && !s.bus.HearsItself:
		return
	}
	sent, read := w.from.frameFormat(), w.to.frameFormat()
	garbled := s.paced && !speedsAgree(sent.ospeed, read.ispeed)
	const shape = termios.CSIZE | termios.PARENB | termios.PARODD | termios.CMSPAR
	if w.noise == nil && !garbled && (sent.cflag^read.cflag)&shape == 0 && !sent.sendsEven {
		c.arrive(w, p, 0)
		return
	}
	good := 0
	for i, b := range p {
		frame := sent.encode(b)
		if garbled && c.direct {
			frame = resample(frame, sent.ospeed, read.ispeed)
		}
		_, misread := read.decode(frame)
		harm, bit := w.noise.strike(sent.dataBits())
		got, fault := read.decode(frame ^ bit)
		if garbled {
			fault = ldisc.FramingError
		} else if harm == marked {
			fault = ldisc.ParityError
		}
		if garbled || misread != 0 {
			w.stats.Misread++
		}
		c.noteHarm(w, harm, b, got)
		if p[i] = got; fault != 0 || harm == dropped {
			c.arrive(w, p[good:i], 0)
			if good = i + 1; harm != dropped {
				c.arrive(w, p[i:good], fault)
			}
		}
	}
	c.arrive(w, p[good:], 0)
}

// speedsAgree reports whether a receiver stays in step for a whole character.
func speedsAgree(sent, read termios.Speed) bool {
	return uint64(max(sent, read)-min(sent, read))*100 <= uint64(read)*3
}

// resample returns the bits after a start bit as they look to a receiver at another
// speed, which takes each where it expects its middle to be.
func resample(frame uint16, sent, read termios.Speed) (seen uint16) {
	bits := ^uint64(1<<17-1) | uint64(frame)<<1
	for i := range uint64(16) {
		at := (2*i + 3) * uint64(sent) / (2 * uint64(max(read, 1)))
		seen |= uint16(bits>>min(at, 63)&1) << i
	}
	return seen
}

// arrive gives the receiver some good bytes, or one with a fault.
func (c *Cable) arrive(w *wire, p []byte, fault ldisc.Fault) {
	t := w.to
	if len(p) == 0 {
		return
	}
	if fault != 0 {
		t.countFault(fault)
	} else {
		t.traffic.received += uint32(len(p))
	}
	before := t.rareCounts().Overruns
	switch {
	case fault != 0 && (c.overrun || t.takesInput()):
		t.receiveFault(fault, p[0])
		t.collectKeys()
	case fault != 0:
		t.keepFault(fault, p[0])
	case c.overrun:
		t.inputLossy(p)
	default:
		t.keepArrivals(p)
	}
	w.stats.Overrun += uint64(t.rare.counts.Overruns - before)
}

func (t *Terminal) arrivalRoom() int { return arrivalLimit - t.ahead.keptLen() }

// keepArrivals feeds what the input queue has room for, and keeps the rest.
func (t *Terminal) keepArrivals(p []byte) {
	if t.topUp(); t.ahead == nil {
		p = p[t.feed(p, false):]
	}
	if len(p) > 0 {
		t.lookahead(p)
		t.keepAll(p)
	}
}

// receiveLines takes the far end's DTR and RTS.
func (t *Terminal) receiveLines(far termios.Modem) {
	if !t.lineClosed {
		t.replaceModem(t.modem&^crossed(ownLines) | crossed(far))
	}
}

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
