package bridge

import (
	"github.com/softty/softty/internal/base/loan"
	"github.com/softty/softty/termios"
)

// framed is the back end for programs whose ioctls are intercepted. They never see
// the kernel's settings, so those can be whatever carries input best: the kernel
// edits and echoes nothing, but knows where each line ends.
//
// All readable input is lent at once. So nothing has to run between two reads,
// and poll, MIN and TIME are the kernel's own.
//
//	the terminal has   o n e \n    a \n b \n      x ␄    y ;
//	the kernel is sent o n e \n    a ^V \n b \n   x ^D   y ; ^D
type framed struct {
	*Bridge
	carrier termios.Termios // the kernel's settings
	source  termios.Termios // the effective settings that they were made from
	special [256]bool       // the bytes that end or quote something under them
	// plain says that the kernel was sent the lent bytes and no others, so that they
	// mean the same without ICANON.
	plain bool
	buf   []byte
}

const (
	quoteByte = 0x16
	endByte   = 0x04
	// carrierMark is a flag that the kernel stores and ignores. Whoever edits the
	// carrier keeps it, and whoever replaces it does not.
	carrierMark termios.InputFlag = 1 << 30
	// idleModes, like the speed, mean nothing to a pty. The carrier has them for programs
	// that the filter does not cover.
	idleModes = termios.CSTOPB | termios.HUPCL | termios.CLOCAL | termios.CRTSCTS
)

// carrierFor returns the kernel's settings for a terminal's effective ones.
func carrierFor(on termios.Termios) termios.Termios {
	a := termios.Termios{
		Iflag: carrierMark, Cflag: termios.CS8 | termios.CREAD | on.Cflag&idleModes, Lflag: on.Lflag & termios.TOSTOP,
		Ospeed: on.Ospeed, Min: on.Min, Time: on.Time,
	}
	for i := range a.Cc {
		a.Cc[i] = termios.Disabled
	}
	switch {
	case canonical(on):
		a.Lflag |= termios.ICANON | termios.IEXTEN
		a.Cc[termios.VLNEXT], a.Cc[termios.VEOF] = quoteByte, endByte
		// A line that ends in one of these then takes no more room than in the terminal.
		for _, i := range []termios.CharIndex{termios.VEOL, termios.VEOL2} {
			if c := on.Cc[i]; c > 0 && c != quoteByte && c != endByte {
				a.Cc[i] = c
			}
		}
	case on.Lflag&termios.ICANON != 0: // the program has set EXTPROC for itself
		a.Lflag |= termios.ICANON | termios.EXTPROC
		a.Cc[termios.VEOF] = on.Cc[termios.VEOF]
	}
	return a
}

// carried returns the settings to make the carrier from. The rest of a stream must not meet
// a canonical one, nor a MIN and TIME that would hold it back or make a read return 0.
func (f *framed) carried() termios.Termios {
	on := f.term.Effective()
	if f.in.stream.active && on.Lflag&termios.ICANON != 0 {
		on.Lflag, on.Min, on.Time = on.Lflag&^termios.ICANON, 1, 0
	}
	return on
}

func (f *framed) install() (err error) {
	f.source = f.carried()
	if f.carrier, err = f.pty.SetAttr(carrierFor(f.source)); err != nil {
		return err
	}
	f.in.byLine = canonical(f.carrier)
	f.special = [256]bool{'\n': true}
	for _, c := range f.carrier.Cc {
		if c != termios.Disabled {
			f.special[c] = true
		}
	}
	return nil
}

// absorb is for a process that the filter does not cover, and for vhangup, which
// resets the settings.
func (f *framed) absorb() {
	if !f.takeTouched() {
		return
	}
	found, err := f.pty.Attr()
	if err != nil || found == f.carrier {
		return
	}
	if canonical(found) != canonical(f.carrier) {
		f.flushInput() // the ledger no longer describes the queue
	}
	a, from := f.term.Attr(), f.carrier
	if found.Iflag&carrierMark == 0 {
		from = asKernelHolds(a)
	}
	if !f.dev.on || found != f.dev.fresh { // a serial port keeps its settings at a vhangup
		merge(&a, from, found)
		f.term.SetAttr(a)
	}
	_ = f.install() // it worked at the start, on the same descriptor
}

func (f *framed) beforeSettings(next termios.Termios) {
	l := &f.in.ledger
	if l.empty() {
		return
	}
	was, will := f.carrier, carrierFor(next)
	switch {
	case l.total.places == 0 && (was.Lflag != will.Lflag || was.Cc != will.Cc): // the end of input
	case canonical(was) == canonical(will) && (!canonical(was) || was.Cc == will.Cc):
		return
	case canonical(was) && !canonical(will) && f.plain:
		return // the kernel's own switch does the same as every dialect's
	}
	f.Recall()
	f.in.switched = true
}

func (f *framed) follow() {
	ending := f.in.stream.active && f.term.Effective().Lflag&termios.ICANON != 0 && f.streamInput(false)
	if on := f.carried(); on != f.source {
		if f.source = on; carrierFor(on) != carrierFor(f.carrier) {
			_ = f.install() // it worked at the start, on the same descriptor
		}
	}
	if ending || f.streamInput(true) {
		return
	}
	l := &f.in.ledger
	f.plain = f.plain || l.empty()
	before := l.total.bytes
	for piece, ok := f.term.Unlent(); ok && f.add(piece); piece, ok = f.term.Unlent() {
		f.term.SetLent(l.total.places)
	}
	if f.owesEnd() {
		f.addEnd()
	}
	if len(f.buf) > 0 {
		sent := l.total.bytes - before
		f.send(f.buf)
		clear(f.buf) // it may be a password
		f.buf = f.buf[:0]
		f.confirm(sent)
	}
}

// add puts what fits of a piece in the buffer and the ledger, and reports whether
// anything did.
func (f *framed) add(piece loan.Piece) bool {
	l := &f.in.ledger
	if !f.in.byLine {
		piece = piece.Prefix(max(0, queueSlots-l.total.slots))
		if len(piece.Data) == 0 {
			return false
		}
		f.buf = append(f.buf, piece.Data...)
		l.add(sizeOfBytes(len(piece.Data)))
		return true
	}
	text, end := f.split(piece)
	if len(text) >= lineSlots { // a longer line is several to the kernel
		piece = piece.Prefix(lineSlots - 1)
		text, end = f.split(piece)
	}
	s := size{places: piece.Places(), bytes: len(piece.Data), slots: len(text) + 1}
	if !l.empty() && l.total.slots+s.slots > queueSlots {
		return false
	}
	l.add(s)
	f.quote(text)
	f.buf = append(f.buf, end)
	f.plain = f.plain && end != endByte
	return true
}

// split returns the text of a line, and the byte that will end it for the kernel.
func (f *framed) split(piece loan.Piece) (text []byte, end byte) {
	if n := len(piece.Data) - 1; piece.End == loan.Delimiter {
		if last := piece.Data[n]; f.special[last] && last != quoteByte && last != endByte {
			return piece.Data[:n], last
		}
	}
	return piece.Data, endByte
}

func (f *framed) quote(text []byte) {
	start := 0
	for i, c := range text {
		if f.special[c] {
			f.buf = append(append(f.buf, text[start:i]...), quoteByte)
			start, f.plain = i, false
		}
	}
	f.buf = append(f.buf, text[start:]...)
}

func (f *framed) addEnd() {
	f.plain = false
	if f.in.byLine {
		f.in.ledger.add(size{slots: 1})
		f.buf = append(f.buf, endByte)
		return
	}
	f.in.ledger.add(size{bytes: 1, slots: 1})
	f.buf = append(f.buf, eofByte(f.source))
	f.in.endSent = true
}

func (f *framed) tick() {}

func (f *framed) write(p []byte) int { return f.term.Write(p) }
