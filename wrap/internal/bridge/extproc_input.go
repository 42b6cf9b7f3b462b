package bridge

import (
	"slices"
	"time"

	"github.com/softty/softty/internal/base/loan"
	"github.com/softty/softty/termios"
)

// holding is what the kernel's queue was last sent.
type holding struct {
	kind  contents
	last  byte
	under form
}

type contents uint8

const (
	nothing   contents = iota
	text               // bytes that are meant as they are
	kernelEOF          // an end of file that the kernel's own editor has queued
	byteEOF            // the byte that stands for one under EXTPROC
)

// form is the settings that decide what the kernel takes for an end of file.
type form struct {
	modes termios.LocalFlag
	eof   byte
}

func formOf(a termios.Termios) form {
	return form{a.Lflag & (termios.ICANON | termios.EXTPROC), eofByte(a)}
}

func (e *extproc) holds() contents {
	if e.in.ledger.empty() {
		return nothing
	}
	return e.holding.kind
}

// lend passes on one piece of input, and reports whether it did.
//
// Invariant: in canonical mode the kernel holds one line at most. Under EXTPROC it
// knows nothing of lines, and a read takes all there is. The longest line goes in two
// pieces, since a 4,096th byte would make the kernel lose count.
func (e *extproc) lend() bool {
	l := &e.in.ledger
	piece, ok := e.term.Unlent()
	switch {
	case !ok:
		return e.owesEnd() && e.lendEOF(0)
	case !canonical(e.term.Effective()):
		piece = piece.Prefix(max(0, queueSlots-l.total.slots))
		return len(piece.Data) > 0 && !e.standIn.active && e.lendData(piece)
	case !l.empty():
		return false
	case len(piece.Data) == 0:
		return e.lendEOF(1)
	}
	return e.lendData(piece.Prefix(queueSlots))
}

// lendData writes bytes that are meant as they are.
//
// Invariant: while a literal EOF character ends the queue under ICANON, the kernel
// has a stand-in for that character. A read of it alone would return 0.
func (e *extproc) lendData(piece loan.Piece) bool {
	p, a := piece.Data, e.actual
	last := p[len(p)-1]
	needsStandIn := a.Lflag&termios.ICANON != 0 && last == eofByte(a) && canonical(e.term.Effective())
	mangling := manglingModes(a, p)
	if needsStandIn || mangling != 0 || !hasExtproc(a) && !passesUntouched(a, p) {
		s := standInFor(e.meaning(a).Cc[termios.VEOF], last)
		if !e.amend(func(a *termios.Termios) {
			a.Lflag |= termios.EXTPROC
			a.Iflag &^= mangling
			if needsStandIn {
				a.Cc[termios.VEOF] = s.char
			}
		}) {
			return false
		}
		if needsStandIn {
			e.standIn = s
		}
	}
	if hasExtproc(e.actual) || !e.dev.lasting { // a raw port has never had it
		e.copies.beforeInput(e.pty, e.programs)
	}
	e.in.ledger.add(size{places: piece.Places(), bytes: len(p), slots: len(p)})
	e.holding, e.in.endsInNUL = holding{text, last, formOf(e.actual)}, last == 0
	e.send(p)
	if mangling != 0 {
		e.awaitArrival(switchPatience)
		e.restoreModes(mangling)
	} else if !canonical(e.term.Effective()) || len(p) >= confirmFrom {
		e.confirm(len(p))
	}
	return true
}

// standInFor picks a byte that no program would choose.
func standInFor(eof termios.Char, last byte) standIn {
	s := standIn{char: 0xfd, real: eof, active: true, used: true}
	for s.char == eof || s.char == termios.Char(last) {
		s.char--
	}
	return s
}

// manglingModes returns the modes that EXTPROC leaves on, and that would change p.
//
// Invariant: they are off until p has arrived. The terminal has applied them already,
// so such bytes are meant: the \377 of PARMRK, or a capital that XCASE has made.
func manglingModes(a termios.Termios, p []byte) (modes termios.InputFlag) {
	if a.Iflag&termios.ISTRIP != 0 && slices.ContainsFunc(p, func(c byte) bool { return c >= 0x80 }) {
		modes |= termios.ISTRIP
	}
	if a.Iflag&termios.IUCLC != 0 && a.Lflag&termios.IEXTEN != 0 &&
		slices.ContainsFunc(p, func(c byte) bool { return 'A' <= c && c <= 'Z' || c >= 0xc0 }) {
		modes |= termios.IUCLC
	}
	return modes
}

// restoreModes does not wait for a good moment: the program must not find them off.
func (e *extproc) restoreModes(modes termios.InputFlag) {
	a, err := e.pty.Attr()
	if err != nil {
		return
	}
	a.Iflag |= modes
	e.actual.Iflag |= modes // any other difference is the program's, for absorb to find
	_, _ = e.pty.SetAttr(a) // it worked a moment ago
}

// falseTime is a TIME that no program would choose.
const falseTime = 0xfd

// hideMIN gives the kernel that in place of 0, or takes it back.
//
// Invariant: a poll finds a line that is shorter than MIN. Under EXTPROC the kernel waits
// for MIN bytes even with ICANON, unless there is a TIME, which its reads then ignore.
func (e *extproc) hideMIN() {
	a, l := &e.actual, &e.in.ledger
	has := e.usedFalseTime && a.Time == falseTime
	needs := !l.empty() && l.total.bytes < int(a.Min) && hasExtproc(*a) && canonical(e.term.Effective())
	switch {
	case needs && a.Time == 0:
		e.usedFalseTime = e.amend(func(a *termios.Termios) { a.Time = falseTime }) || e.usedFalseTime
	case has && !needs:
		e.amend(func(a *termios.Termios) { a.Time = 0 })
	}
}

// passesUntouched reports whether the kernel would queue p as it is, even without
// EXTPROC. That is so for most keys of a raw program, which then need not wait for it.
func passesUntouched(a termios.Termios, p []byte) bool {
	return passesAll(a) || a.Lflag&(termios.ICANON|termios.ECHO) == 0 && !slices.ContainsFunc(p, func(c byte) bool { return actsEarly(a, c) })
}

// passesAll reports whether that holds for any bytes.
func passesAll(a termios.Termios) bool {
	const early = termios.IXON | termios.ICRNL | termios.IGNCR | termios.INLCR | termios.PARMRK | termios.ISTRIP | termios.IUCLC
	return a.Lflag&(termios.ICANON|termios.ECHO|termios.ISIG) == 0 && a.Iflag&early == 0
}

// stream is [Bridge.streamInput].
//
// Invariant: EXTPROC is off during a stream. If the program then sets ICANON, the kernel's
// own editor gets the rest. With both flags it would drop what its queue has no room for.
func (e *extproc) stream() bool {
	plain := passesAll(e.actual) && !e.standIn.active
	if plain && hasExtproc(e.actual) && e.streamIsDue() {
		e.amend(func(a *termios.Termios) { a.Lflag &^= termios.EXTPROC })
	}
	e.streamed = e.streamInput(plain && !hasExtproc(e.actual)) || e.streamed && e.awaitsUnfinished()
	return e.streamed
}

// awaitsUnfinished is for a stream that looks over, and reports whether it goes on after all.
//
// Invariant: the kernel's editor holds no part of it when lending starts. No count shows
// its unfinished line, which a recall would discard, and which leaves no room for a full
// loan. EXTPROC makes the line readable, and it is the stream's last part.
func (e *extproc) awaitsUnfinished() bool {
	if !canonical(e.actual) {
		return false
	}
	if e.in.stream.active = true; e.amend(func(a *termios.Termios) { a.Lflag |= termios.EXTPROC }) {
		e.measureStream()
	}
	return e.in.stream.active
}

// actsEarly reports whether the kernel would act on c before its editor sees it.
func actsEarly(a termios.Termios, c byte) bool {
	return a.Lflag&termios.ISIG != 0 && isAny(a, c, termios.VINTR, termios.VQUIT, termios.VSUSP) ||
		a.Iflag&termios.IXON != 0 && isAny(a, c, termios.VSTART, termios.VSTOP) ||
		c == '\r' && a.Iflag&(termios.ICRNL|termios.IGNCR) != 0 || c == '\n' && a.Iflag&termios.INLCR != 0 ||
		c == 0xff && a.Iflag&termios.PARMRK != 0 || manglingModes(a, []byte{c}) != 0
}

func isAny(a termios.Termios, c byte, chars ...termios.CharIndex) bool {
	return slices.ContainsFunc(chars, func(i termios.CharIndex) bool { return a.Cc[i] == termios.Char(c) })
}

const eofPatience = 50 * time.Millisecond

// editorEndsFile reports whether the kernel's editor would take its EOF character for one.
func editorEndsFile(a termios.Termios) bool {
	c := eofByte(a)
	return a.Lflag&termios.ICANON != 0 && c != 0 && c != '\n' && !actsEarly(a, c) &&
		!isAny(a, c, termios.VERASE, termios.VKILL, termios.VWERASE, termios.VLNEXT, termios.VREPRINT)
}

// lendEOF queues an end of file that has that many places in the terminal: 1 if it
// was typed, and 0 for the end of all input.
//
// Invariant: a typed one is queued by the kernel's own editor, with EXTPROC off until
// it has been read. A program that goes raw reads it at once, before we could take
// it back. It must find the NUL that Linux makes of it, since a shell takes the EOF
// character to mean logout. For the end of all input, that is just what is meant.
func (e *extproc) lendEOF(places int) bool {
	if e.standIn.active {
		return false // tidy is waiting to end it
	}
	a := e.actual
	kind, s := byteEOF, size{places: places, bytes: 1, slots: 1}
	if editorEndsFile(a) && (places > 0 || !hasExtproc(a)) {
		kind, s.bytes = kernelEOF, 0
	}
	// Until the byte has arrived, a switch to raw would expose it. So a typed one waits
	// longer than other changes for the programs to be asleep, and is seen to arrive.
	e.copies.beforeInput(e.pty, e.programs)
	if places > 0 && !e.awaitCalm(eofPatience) || !e.isCurrent() {
		return false
	}
	c := []byte{eofByte(a)}
	mangling := manglingModes(a, c)
	if (hasExtproc(a) != (kind == byteEOF) || mangling != 0) && !e.amend(func(a *termios.Termios) {
		if a.Lflag &^= termios.EXTPROC; kind == byteEOF {
			a.Lflag |= termios.EXTPROC
		}
		a.Iflag &^= mangling
	}) {
		return false
	}
	e.in.ledger.add(s)
	e.holding, e.in.endsInNUL = holding{kind, c[0], formOf(e.actual)}, false
	e.in.endSent = places == 0 && a.Lflag&termios.ICANON == 0
	e.send(c)
	if e.measure(); mangling != 0 { // the queue was empty, so its poll waits
		e.restoreModes(mangling)
	}
	return true
}

// revise follows a change of the kernel's settings.
//
// Invariant: what the kernel holds means there what it means in the terminal. If the
// change has ended that, it is recalled, to be sent again.
func (e *extproc) revise() {
	h, now := &e.holding, formOf(e.actual)
	was := h.under
	if h.under = now; e.holds() == nothing || now == was {
		return
	}
	lines, typed := now.modes&termios.ICANON != 0, e.in.ledger.total.places > 0
	switch h.kind {
	case text:
		if !lines || h.last != 0 && h.last != now.eof {
			return
		}
	case kernelEOF:
		if now.modes == termios.ICANON || !lines && typed && e.dialect.EOFIsNUL {
			return
		}
	case byteEOF:
		if !typed && now.eof == was.eof && now.modes&termios.EXTPROC != 0 {
			e.in.endSent = !lines
			return
		}
	}
	e.Recall()
}

func (e *extproc) beforeSettings(next termios.Termios) {
	l := &e.in.ledger
	if l.total.places == 0 || canonical(next) == canonical(e.term.Effective()) {
		return
	}
	switch h := &e.holding; {
	case h.kind == kernelEOF && e.dialect.EOFIsNUL:
		l.replace(sizeOfBytes(1))
		h.kind, h.last, e.in.endsInNUL = text, 0, true
	case h.kind != text, canonical(next) && (h.last == 0 || e.dialect.TypeaheadStartsLine):
		e.Recall()
	default: // an end of file after the text is for the terminal to turn into a NUL, or drop
		l.replace(sizeOfBytes(l.total.bytes))
		e.term.SetLent(l.total.places)
	}
}
