package ldisc

import "github.com/softty/softty/termios"

// Attr returns the settings as they were set, as tcgetattr does.
func (d *Discipline) Attr() termios.Termios { return d.attr }

// Effective returns the settings that are really in force. They are those of
// [Discipline.Attr], without the flags and characters that the dialect lacks,
// or that need IEXTEN while it is off.
func (d *Discipline) Effective() termios.Termios { return d.acting }

// SetAttr changes the settings at once, as tcsetattr does with TCSANOW. Unread
// input is kept, and under RetypeTypeahead it may set PENDIN. A special
// character becomes [termios.Disabled] if it equals the dialect's DisableByte or
// lies outside 0 to 255.
func (d *Discipline) SetAttr(a termios.Termios) {
	for i, c := range a.Cc {
		if c < 0 || c > 0xff || c == termios.Char(d.dialect.DisableByte) {
			a.Cc[i] = termios.Disabled
		}
	}
	if d.dialect.FixedFlowChars {
		a.Cc[termios.VSTART] = d.dialect.Initial.Cc[termios.VSTART]
		a.Cc[termios.VSTOP] = d.dialect.Initial.Cc[termios.VSTOP]
	}
	old := d.acting
	if d.dialect.RetypeTypeahead && d.staysPending(a) {
		a.Lflag |= termios.PENDIN
	}
	d.attr, d.acting = a, d.dialect.effective(a)
	d.makePlan()
	d.in.forgetLayout()
	if !d.plan.wide {
		d.endCluster()
	}

	if d.dialect.LinesAtRead {
		d.findLines(&old)
	} else if (old.Lflag^d.acting.Lflag)&(termios.ICANON|termios.EXTPROC) != 0 {
		d.switchMode()
	}
	if old.Iflag&termios.IXON != 0 && !d.iflag(termios.IXON) && !d.dialect.StopOutlastsIXON {
		d.resume()
	}
	d.throttle()
	d.send()
}

// switchMode carries queued input into or out of canonical mode.
func (d *Discipline) switchMode() {
	d.quoteNext, d.afterBackslash, d.printingErased, d.cleanEcho = false, false, false, 0
	d.in.unmarkLines(d.dialect.EOFIsNUL)
	if n := d.in.Len(); n > 0 && d.plan.canonical && !d.dialect.TypeaheadStartsLine {
		if d.dialect.EOFIsNUL && d.in.Bytes()[n-1] == 0 {
			d.in.finish(markEOF)
		} else {
			d.in.finish(markDelimiter)
		}
	}
}

// setLocal changes FLUSHO or PENDIN on behalf of a key.
func (d *Discipline) setLocal(f termios.LocalFlag, on bool) {
	d.attr.Lflag &^= f
	d.acting.Lflag &^= f
	if on {
		d.attr.Lflag |= f
		d.acting.Lflag |= f
	}
	d.emit(AttrChanged)
}

func (dl *Dialect) effective(a termios.Termios) termios.Termios {
	if a.Lflag&termios.IEXTEN == 0 {
		dl.Extended.remove(&a)
	}
	dl.Lacks.remove(&a)
	if dl.SgttyModes {
		reduceToSgtty(&a)
	}
	if a.Oflag&termios.OPOST == 0 {
		a.Oflag = 0
	}
	return a
}

func (f *Features) remove(a *termios.Termios) {
	a.Iflag &^= f.Iflag
	a.Oflag &^= f.Oflag
	a.Cflag &^= f.Cflag
	a.Lflag &^= f.Lflag
	for i, in := range f.Chars {
		if in {
			a.Cc[i] = termios.Disabled
		}
	}
}

func reduceToSgtty(a *termios.Termios) {
	a.Min, a.Time = 1, 0
	if a.Lflag&(termios.ICANON|termios.ISIG) == 0 {
		a.Iflag &= termios.IXOFF
		a.Oflag, a.Lflag = 0, 0
		a.Cflag = a.Cflag&^termios.PARENB | termios.CS8
		return
	}
	a.Iflag |= termios.ISTRIP | termios.IXON | termios.IXANY
	if a.Oflag&termios.FFDLY != 0 {
		a.Oflag |= termios.VT1
	}
}
