package remote

import (
	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/remote/internal/rfc2217"
	"github.com/softty/softty/termios"
)

const farLines = termios.TIOCM_CTS | termios.TIOCM_DSR | termios.TIOCM_CAR | termios.TIOCM_RNG

// receiver gives the terminal what has arrived. It implements [rfc2217.Terminal].
type receiver struct {
	socket device.Socket
	trace  *trace

	refused bool // it has left something with the session
	cutOff  bool // the link is lost, so its news of the lines is stale
	leaving bool // the client is closing, so what finds no room is dropped
}

func (r *receiver) room() int {
	if r.trace.full() || r.socket.Closed() {
		return 0
	}
	return max(r.socket.Room(), 0)
}

// refuse reports whether what finds no room counts as taken all the same.
func (r *receiver) refuse() (taken bool) {
	r.refused = !r.leaving
	return r.leaving
}

// hasRoomAgain reports, once, that it is worth offering what was refused.
func (r *receiver) hasRoomAgain() bool {
	if !r.refused || r.room() < device.MaxWaiting/2 {
		return false
	}
	r.refused = false
	return true
}

func (r *receiver) Data(p []byte) int {
	n := min(len(p), r.room())
	if n > 0 {
		r.trace.traffic("B>A", p[:n])
		r.socket.Receive(device.Arrival{Data: p[:n]})
	}
	if n < len(p) && r.refuse() {
		return len(p)
	}
	return n
}

func (r *receiver) Notice(n rfc2217.Notice) (taken bool) {
	if r.trace.full() || n.Kind != rfc2217.Lines && r.room() == 0 {
		return r.refuse()
	}
	switch n.Kind {
	case rfc2217.Lines:
		if !r.cutOff {
			r.socket.SetFarLines(farLines, n.Lines)
		}
	case rfc2217.Break:
		r.trace.add("B>A", ldisc.Break.String())
		r.socket.Receive(device.Arrival{Data: []byte{0}, Fault: ldisc.Break})
	case rfc2217.ParityError:
		if !r.mark(ldisc.ParityError) {
			r.socket.CountErrors(1, 0, 0)
		}
	case rfc2217.FramingError:
		if !r.mark(ldisc.FramingError) {
			r.socket.CountErrors(0, 1, 0)
		}
	case rfc2217.Overrun:
		r.trace.add("B>A", "overrun")
		r.socket.CountErrors(0, 0, 1)
	}
	return true
}

// mark adds a bad byte to the input if the program checks for those, and reports whether it
// did. The real one is somewhere in the data. A NUL in its place would pass for a break.
func (r *receiver) mark(fault ldisc.Fault) bool {
	if r.trace.add("B>A", fault.String()); r.socket.Effective().Iflag&termios.INPCK == 0 {
		return false
	}
	r.socket.Receive(device.Arrival{Data: []byte{'?'}, Fault: fault})
	return true
}
