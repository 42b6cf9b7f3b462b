package cable

import (
	"fmt"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/internal/base/tracetext"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// This file is what the far end makes of the bytes and modem lines that a wire carries.

func (w *Wire) deliverLines(own termios.Modem) { w.to.SetFarLines(crossed(ownLines), crossed(own)) }

func (w *Wire) deliver(p []byte) {
	w.stats.Sent += uint64(len(p))
	if w.cable.config.Log != nil {
		for row := range tracetext.Rows(p) {
			w.cable.log(w.route, row)
		}
	}
	switch bus := w.from.UART.RS485(); {
	case w.cable.unplugged:
		w.stats.Unplugged += uint64(len(p))
	case w.back == w && bus.Enabled && !bus.HearsItself:
	default:
		w.decode(p)
	}
}

// decode reads p, which it may change, as the receiver does.
func (w *Wire) decode(p []byte) {
	sent, read := w.from.UART.Format(), w.to.UART.Format()
	garbled := w.from.UART.Paced() && !sent.InStep(read)
	if w.noise == nil && !garbled && sent.Suits(read) {
		w.arrive(p, 0)
		return
	}
	good := 0
	for i, b := range p {
		frame := sent.Encode(b)
		if garbled && w.cable.config.Garbles {
			frame = sent.Resample(frame, read)
		}
		_, misread := read.Decode(frame)
		harm, bit := w.noise.strike(sent.DataBits())
		got, fault := read.Decode(frame ^ bit)
		if garbled {
			fault = ldisc.FramingError
		} else if harm == marked {
			fault = ldisc.ParityError
		}
		if garbled || misread != 0 {
			w.stats.Misread++
		}
		w.noteHarm(harm, b, got)
		if p[i] = got; fault != 0 || harm == dropped {
			w.arrive(p[good:i], 0)
			if good = i + 1; harm != dropped {
				w.arrive(p[i:good], fault)
			}
		}
	}
	w.arrive(p[good:], 0)
}

func (w *Wire) noteHarm(h harm, sent, got byte) {
	switch h {
	case unharmed:
	case corrupted:
		w.stats.Corrupted++
		w.logHarm("noise: %02x became %02x", sent, got)
	case dropped:
		w.stats.Dropped++
		w.logHarm("noise: %02x was dropped", sent)
	case marked:
		w.stats.Marked++
		w.logHarm("noise: %02x got a parity error", sent)
	}
}

func (w *Wire) logHarm(format string, args ...any) {
	if w.cable.config.Log != nil {
		w.cable.log(w.route, fmt.Sprintf(format, args...))
	}
}

// arrive gives the receiver some good bytes, or one with a fault.
func (w *Wire) arrive(p []byte, fault ldisc.Fault) {
	if len(p) > 0 {
		w.stats.Overrun += uint64(w.to.Receive(device.Arrival{Data: p, Fault: fault, Lossy: w.cable.config.Lossy}))
	}
}
