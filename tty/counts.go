package tty

import (
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// Counts is what a terminal has seen on its line since it was made. Each count
// wraps round at 2³², as a driver's does.
type Counts struct {
	// Received and Sent are bytes. A break or a bad byte counts as one received.
	Received, Sent uint32
	// These count the bad bytes and breaks, whether or not the settings ignore them.
	FramingErrors, ParityErrors, Breaks uint32
	// Overruns is the bytes that found no room in the input queue.
	Overruns uint32
	// CTS, DSR and Carrier count changes of those lines, either way. Ring counts
	// rings, as each ends.
	CTS, DSR, Carrier, Ring uint32
}

// traffic is the part of the Counts that every terminal keeps.
type traffic struct{ received, sent uint32 }

// Counts returns how many bytes, errors and changes of modem lines the terminal has seen
// (TIOCGICOUNT).
func (f *File) Counts() (Counts, error) { return query(f, termios.TIOCGICOUNT, f.t.currentCounts) }

func (t *Terminal) currentCounts() (c Counts) {
	if t.rare != nil && t.rare.counts != nil {
		c = *t.rare.counts
	}
	c.Received, c.Sent = t.traffic.received, t.traffic.sent
	return c
}

func (t *Terminal) rareCounts() *Counts {
	if t.rarely().counts == nil {
		t.rare.counts = new(Counts)
	}
	return t.rare.counts
}

func (t *Terminal) countFault(fault ldisc.Fault) {
	t.traffic.received++
	switch c := t.rareCounts(); fault {
	case ldisc.Break:
		c.Breaks++
	case ldisc.ParityError:
		c.ParityErrors++
	case ldisc.FramingError:
		c.FramingErrors++
	}
}

// inputLossy takes bytes that cannot wait for room.
func (t *Terminal) inputLossy(p []byte) { t.countOverruns(func() { t.ld.InputLossy(p) }) }

// countOverruns leaves out what the settings discard: with CREAD clear, or from a line
// that is too long.
func (t *Terminal) countOverruns(input func()) {
	oneLine := func() bool { return t.lflag&termios.ICANON != 0 && !t.ld.HasInput() }
	before, wasOneLine := t.ld.Dropped().Input, oneLine()
	input()
	if lost := t.ld.Dropped().Input - before; lost > 0 && t.cflag&termios.CREAD != 0 && (!wasOneLine || !oneLine()) {
		t.rareCounts().Overruns += uint32(lost)
	}
}

func (t *Terminal) countLines(changed, now termios.Modem) {
	if changed&farLines == 0 || t.lineClosed {
		return
	}
	c := t.rareCounts()
	count := func(n *uint32, lines termios.Modem) {
		if changed&lines != 0 {
			*n++
		}
	}
	count(&c.CTS, termios.TIOCM_CTS)
	count(&c.DSR, termios.TIOCM_DSR)
	count(&c.Carrier, termios.TIOCM_CAR)
	count(&c.Ring, termios.TIOCM_RNG&^now)
}

// nativeCounts is Linux's struct serial_icounter_struct. Its overrun is the chip's,
// which a software one never has.
type nativeCounts struct {
	CTS, DSR, RNG, DCD, RX, TX, Frame, _, Parity, Break, BufferOverrun uint32
	_                                                                  [9]uint32
}

func (f *File) nativeCounts() (nativeCounts, error) {
	c, err := f.Counts()
	return nativeCounts{
		CTS: c.CTS, DSR: c.DSR, RNG: c.Ring, DCD: c.Carrier, RX: c.Received, TX: c.Sent,
		Frame: c.FramingErrors, Parity: c.ParityErrors, Break: c.Breaks, BufferOverrun: c.Overruns,
	}, err
}
