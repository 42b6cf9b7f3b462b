package ldisc

import "github.com/softty/softty/termios"

// put is the plain path of output processing: it queues one byte under the
// given output modes and follows the column.
func (d *Discipline) put(c byte, modes termios.OutputFlag) {
	if modes&termios.OPOST == 0 {
		d.out.Push(c)
		return
	}
	if d.dialect.SgttyModes {
		c &= 0x7f
	}
	if !isControl(c) {
		d.putLetter(c, modes)
		return
	}
	d.endCluster()
	switch {
	case c == '\n':
		d.putNewline(modes)
	case c == '\r':
		d.putReturn(modes)
	case c == '\t' && modes&termios.TABDLY == termios.TAB3:
		for range 8 - d.column%8 {
			d.out.Push(' ')
		}
		d.followControl(c, modes)
	case c == 0x04 && (d.dialect.DropEOT || modes&termios.ONOEOT != 0):
	default:
		d.out.Push(c)
		d.delay(modes, delayField(c))
		d.followControl(c, modes)
	}
}

func (d *Discipline) putNewline(modes termios.OutputFlag) {
	if modes&termios.ONLCR != 0 && (d.column > 0 || modes&termios.ONOCR == 0 || !d.dialect.ONOCRLast) {
		d.out.Push('\r')
		d.delay(modes, termios.CRDLY)
		d.followControl('\r', modes)
	}
	d.putLineFeed(modes)
	d.followControl('\n', modes)
}

func (d *Discipline) putLineFeed(modes termios.OutputFlag) {
	d.out.Push('\n')
	if modes&termios.ONLRET != 0 {
		d.delay(modes, termios.CRDLY)
	} else {
		d.delay(modes, termios.NLDLY)
	}
}

func (d *Discipline) putReturn(modes termios.OutputFlag) {
	switch {
	case modes&termios.ONOCR != 0 && d.column == 0 && (modes&termios.OCRNL == 0 || !d.dialect.ONOCRLast && !d.dialect.OCRNLFirst):
	case modes&termios.OCRNL != 0:
		d.putLineFeed(modes)
		if modes&termios.ONLRET != 0 || d.dialect.NLReturns {
			d.followControl('\r', modes)
		}
	default:
		d.out.Push('\r')
		d.delay(modes, termios.CRDLY)
		d.followControl('\r', modes)
	}
}

// putLetter queues a printable byte, with XCASE and then OLCUC.
func (d *Discipline) putLetter(c byte, modes termios.OutputFlag) {
	// When another driver has done OLCUC, a capital may have been a small letter.
	raised := d.dialect.isUpper(c) && d.acting.Oflag&^modes&termios.OLCUC != 0
	if second, ok := d.escapeCase(c); ok && !raised {
		d.out.Push('\\')
		d.column++
		c = second
	}
	if modes&termios.OLCUC != 0 {
		c = d.dialect.toUpper(c)
	}
	d.out.Push(c)
	switch {
	case d.plan.wide:
		d.column += d.wide.add([]byte{c})
	case !isContinuation(c) || !d.plan.runeColumns:
		d.column++
	}
}

// putPrintable queues a run that has no control byte and needs no mapping.
func (d *Discipline) putPrintable(run []byte, modes termios.OutputFlag) {
	d.out.Append(run)
	if modes&termios.OPOST != 0 {
		d.followPrintable(run)
	}
}

func delayField(c byte) termios.OutputFlag {
	switch c {
	case '\t':
		return termios.TABDLY
	case '\b':
		return termios.BSDLY
	case '\v':
		return termios.VTDLY
	case '\f':
		return termios.FFDLY
	}
	return 0
}

// followControl moves the column past a control byte that was really sent.
func (d *Discipline) followControl(c byte, modes termios.OutputFlag) {
	d.endCluster()
	switch c {
	case '\r', '\n':
		if c == '\r' || modes&termios.ONLRET != 0 || d.dialect.NLReturns {
			d.column = 0
		}
		if d.dialect.Rubout == RuboutColumns {
			d.startColumn = d.column
		}
	case '\t':
		d.column = d.column | 7 + 1
	case '\b':
		d.column = max(0, d.column-1)
	}
}

func (d *Discipline) followPrintable(run []byte) {
	if d.plan.wide {
		d.column += d.wide.add(run)
	} else {
		d.column += d.narrowColumns(run)
	}
}

// narrowColumns returns the columns of printable text as a kernel counts them.
func (d *Discipline) narrowColumns(run []byte) int {
	if d.plan.runeColumns {
		return len(run) - countContinuations(run)
	}
	return len(run)
}
