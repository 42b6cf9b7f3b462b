package ldisc

import (
	"slices"

	"github.com/softty/softty/termios"
)

// plan is what the settings imply, worked out once when they change.
type plan struct {
	// special holds the bytes that need more than storing and echoing unchanged.
	special byteSet
	// plainControls has a bit for each control byte that receiveBlocks can take:
	// one that is data, and is echoed as a tab or as ^X, or that only ends a line.
	plainControls uint32
	inBlocks      bool // receiveBlocks serves these modes
	scan          scanKind
	// plainOnly turns off every fast path. Tracing needs it, and the tests
	// compare the fast paths with it.
	plainOnly  bool
	takesLines bool // Take may try takeLine
	retypes    bool // PENDIN is set, and a read must carry it out

	// plainNL and plainCR say that the key does nothing but end the line with
	// NL, which is echoed as CR NL if the text is echoed.
	plainNL, plainCR bool

	canonical   bool  // input is edited and read by the line
	backslash   bool  // a backslash changes the meaning of some byte after it
	quotesKeys  bool  // it does so for ERASE, KILL and EOF, and not only for XCASE's pairs
	caseOut     bool  // output has the upper-case terminal's pairs
	double      bool  // a good \377 is queued twice
	wide        bool  // columns come from the width function
	runeColumns bool  // a UTF-8 continuation byte takes no column
	margin      uint8 // see Overflow.margin
	sizeMask    byte  // the data bits of a character
}

// scanKind says how to find the next special byte.
type scanKind uint8

const (
	scanNothing  scanKind = iota // there is none
	scanControls                 // all are control bytes
	scanTable
)

func (d *Discipline) makePlan() {
	dl, p := d.dialect, &d.plan
	p.plainOnly = p.plainOnly || d.trace != nil
	p.canonical = d.lflag(termios.ICANON) && !d.lflag(termios.EXTPROC)
	hasBackslash := dl.BackslashQuotes != BackslashPlain && !dl.Lacks.Backslash && !dl.QuotingFirst
	p.quotesKeys = hasBackslash && (!dl.Extended.Backslash || d.lflag(termios.IEXTEN))
	p.backslash = p.quotesKeys || hasBackslash && d.lflag(termios.XCASE)
	p.caseOut = d.lflag(termios.XCASE) && d.oflag(termios.OPOST) && (p.canonical || dl.Case == CasePunctuation)
	p.double = d.iflag(termios.PARMRK) && (dl.Faults.DoubleUnderIGNPAR || !d.iflag(termios.IGNPAR))
	p.wide = d.wide != nil && d.iflag(termios.IUTF8)
	p.runeColumns = d.iflag(termios.IUTF8) && !dl.ByteColumns
	p.retypes = dl.RetypeTypeahead && d.lflag(termios.PENDIN)
	p.takesLines = !p.plainOnly && !p.retypes && !d.queuesFlowChars()
	p.margin = dl.Overflow.margin()
	p.sizeMask = 0xff >> (3 - (d.acting.Cflag&termios.CSIZE)/termios.CS6)

	plainEnd := d.linesEndPlainly()
	p.plainNL = plainEnd && !d.iflag(termios.INLCR)
	p.plainCR = plainEnd && d.iflag(termios.ICRNL) && !d.iflag(termios.IGNCR)

	p.special = d.specialBytes()
	switch {
	case p.special == byteSet{}:
		p.scan = scanNothing
	case p.special.within(&controlBytes):
		p.scan = scanControls
	default:
		p.scan = scanTable
	}
	p.inBlocks = plainEnd && d.lflag(termios.ECHO) && p.scan == scanControls
	p.plainControls = 0
	if p.inBlocks {
		p.plainControls = d.plainControls()
	}
}

func (d *Discipline) plainControls() (set uint32) {
	for c := range byte(' ') {
		plain := d.showsCaret(c)
		switch c {
		case '\t':
			plain = !d.oflag(termios.TABDLY)
		case '\r', '\n':
			plain = d.plan.endsLine(c)
		}
		if plain {
			set |= 1 << c
		}
	}
	for _, c := range d.acting.Cc {
		if c != termios.Disabled {
			set &^= 1 << c
		}
	}
	return set
}

// mayBeFast reports whether input that starts with c is worth offering to
// receiveRuns.
func (p *plan) mayBeFast(c byte) bool { return !p.special.has(c) || p.plainControls>>c&1 != 0 }

func (d *Discipline) specialBytes() (s byteSet) {
	echo := d.lflag(termios.ECHO)
	if d.acting.Cflag&termios.CREAD == 0 || d.plan.sizeMask < 0x7f || d.iflag(termios.IUCLC) ||
		d.lflag(termios.EXTPROC) || d.queuesFlowChars() || echo && (d.oflag(termios.OLCUC) || d.plan.caseOut) {
		return allBytes
	}
	if echo {
		s = controlBytes
	}
	if d.iflag(termios.ISTRIP) || d.plan.sizeMask == 0x7f {
		s.addHigh()
	}
	if d.plan.double || echo && !d.oflag(termios.OPOST) {
		s.add(0xff)
	}
	if d.iflag(termios.IGNCR | termios.ICRNL) {
		s.add('\r')
	}
	if d.plan.canonical || d.iflag(termios.INLCR) || d.dialect.QuotingFirst && d.lflag(termios.ECHONL) {
		s.add('\n')
	}
	if d.plan.canonical && d.plan.backslash {
		s.add('\\')
	}
	for i, c := range d.acting.Cc {
		if c != termios.Disabled && d.mayAct(termios.CharIndex(i)) {
			s.add(byte(c))
		}
	}
	return s
}

// queuesFlowChars reports whether any byte, and any read, may send STOP or START.
func (d *Discipline) queuesFlowChars() bool {
	return d.dialect.FlowCharsQueue && d.iflag(termios.IXOFF)
}

func (d *Discipline) linesEndPlainly() bool {
	if !d.plan.canonical || slices.Contains(d.acting.Cc[:], '\r') || slices.Contains(d.acting.Cc[:], '\n') {
		return false
	}
	if d.lflag(termios.ECHO) {
		return d.acting.Oflag&^termios.TABDLY == termios.OPOST|termios.ONLCR
	}
	return !d.lflag(termios.ECHONL)
}

func (p *plan) endsLine(c byte) bool { return c == '\r' && p.plainCR || c == '\n' && p.plainNL }

// mayAct reports whether the modes give the special character i a meaning.
func (d *Discipline) mayAct(i termios.CharIndex) bool {
	if d.dialect.QuotingFirst {
		switch i {
		case termios.VLNEXT, termios.VDISCARD:
			return true
		case termios.VSTATUS:
			return d.plan.canonical
		}
	}
	switch i {
	case termios.VSTART, termios.VSTOP:
		return d.iflag(termios.IXON)
	case termios.VINTR, termios.VQUIT, termios.VSUSP, termios.VDSUSP, termios.VSWTCH, termios.VSTATUS:
		return d.lflag(termios.ISIG)
	case termios.VLNEXT:
		return d.plan.canonical || d.dialect.LiteralNext == LiteralAnyMode
	case termios.VDISCARD:
		return d.lflag(termios.ISIG|termios.ICANON) ||
			d.iflag(termios.IXON|termios.IUCLC|termios.INLCR|termios.IGNCR|termios.ICRNL)
	}
	return d.plan.canonical
}

// ordinaryRun returns the length of the prefix of b that has no special byte.
func (p *plan) ordinaryRun(b []byte) int {
	n := 0
	switch p.scan {
	case scanNothing:
		return len(b)
	case scanControls:
		for n = printableRun(b); n < len(b) && !p.special.has(b[n]); {
			n += 1 + printableRun(b[n+1:])
		}
	default:
		for n < len(b) && !p.special.has(b[n]) {
			n++
		}
	}
	return n
}
