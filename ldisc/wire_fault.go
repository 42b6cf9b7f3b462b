package ldisc

import (
	"fmt"

	"github.com/softty/softty/termios"
)

// Fault is something other than a good byte that a serial port can receive.
type Fault uint8

// The faults.
const (
	Break        Fault = iota + 1 // the wire was held low for longer than a character
	ParityError                   // a byte's parity bit was wrong
	FramingError                  // a byte had no stop bit
)

// String names the fault.
func (f Fault) String() string {
	switch f {
	case Break:
		return "break"
	case ParityError:
		return "parity error"
	case FramingError:
		return "framing error"
	}
	return fmt.Sprintf("Fault(%d)", uint8(f))
}

// InputFault reports a break, or that the byte c arrived damaged; a break
// ignores c. The input flags decide whether the program gets a signal, a NUL, a
// marked byte or nothing: see BRKINT, IGNBRK, INPCK, IGNPAR and PARMRK in
// package termios. Like [Discipline.InputLossy], it does not wait for room.
func (d *Discipline) InputFault(f Fault, c byte) {
	rules := d.dialect.Faults
	c &= d.plan.sizeMask
	if f == FramingError && c == 0 {
		f = Break
	}
	checked := d.iflag(termios.INPCK) || f == Break || f == FramingError && !rules.FramingNeedsINPCK
	d.retypeUnread()
	switch {
	case d.acting.Cflag&termios.CREAD == 0:
		d.dropped.Input++
	case !checked:
		d.InputLossy([]byte{c})
	case rules.AsKeys:
		d.faultAsKey(f)
	case f == Break || c == 0 && rules.ZeroIsBreak:
		d.receiveBreak()
	case !d.iflag(termios.IGNPAR):
		d.storeFault(c)
	}
	d.settle()
}

func (d *Discipline) faultAsKey(f Fault) {
	switch {
	case f == ParityError:
	case d.lflag(termios.ICANON | termios.ISIG):
		d.InputLossy([]byte{del})
	default:
		d.InputLossy([]byte{0})
	}
}

func (d *Discipline) receiveBreak() {
	switch {
	case d.iflag(termios.IGNBRK):
	case d.iflag(termios.BRKINT):
		stopped := d.flow.stopped
		d.signal(Interrupt, !d.dialect.Faults.BreakObeysNOFLSH || !d.lflag(termios.NOFLSH))
		if d.dialect.Faults.Resumes {
			d.flow.stopped = stopped
		}
	default:
		d.storeFault(0)
	}
}

// storeFault queues what the reader gets for the bad byte c. A mark is queued
// whole or not at all.
func (d *Discipline) storeFault(c byte) {
	if d.dialect.QuotingFirst {
		d.typeFault(c)
		return
	}
	data := []byte{0}
	if d.iflag(termios.PARMRK) {
		data = []byte{0xff, 0, c}
	}
	if d.dialect.Overflow == OverflowReplace &&
		(d.in.Len()+len(data) >= d.maxInput || d.plan.canonical && d.in.unfinishedLen()+len(data) >= d.maxCanon) {
		d.dropped.Input += uint64(len(data))
		return
	}
	d.quoteNext = false
	if d.storeUnedited(data...) == Stored && d.dialect.Faults.Resumes {
		d.resumeOnAny()
	}
}
