package ldisc

import "github.com/softty/softty/termios"

// edit is the line editor: it takes one mapped byte in canonical mode.
func (d *Discipline) edit(c byte) Action {
	if d.quoting() {
		if action, ok := d.backslashQuoted(c); ok {
			return action
		}
	}
	switch {
	case d.isKey(c, termios.VERASE), d.isKey(c, termios.VERASE2):
		d.erase(c)
		return Erased
	case d.isKey(c, termios.VWERASE),
		d.isKey(c, termios.VKILL) && d.dialect.WordEraseHidesKill && d.attr.Cc[termios.VWERASE] == termios.Char(c):
		d.eraseWord(c)
		return ErasedWord
	case d.isKey(c, termios.VKILL):
		d.kill(c)
		return Killed
	case d.isKey(c, termios.VLNEXT):
		return d.literalNext()
	case d.isKey(c, termios.VREPRINT) && (d.lflag(termios.ECHO) || !d.dialect.ReprintNeedsEcho):
		d.reprint(termios.Char(c), d.dialect.ReprintUnread)
		return Reprinted
	case c == '\n':
		return d.endLine(c)
	case d.isKey(c, termios.VEOF):
		d.echoAsTyped(c)
		return d.endFile()
	case d.isKey(c, termios.VEOL), d.isKey(c, termios.VEOL2):
		return d.endLine(c)
	}
	return d.store(c, c)
}

func (d *Discipline) literalNext() Action {
	d.quoteNext = true
	if !d.lflag(termios.ECHO) || d.dialect.LiteralNext == LiteralSilent {
		return QuotedNext
	}
	if d.dialect.LiteralNext == LiteralCaret {
		d.closeErasure()
		if !d.lflag(termios.ECHOCTL) {
			return QuotedNext
		}
	}
	d.echoString("^\b")
	return QuotedNext
}

// erase removes the last character. key is ERASE or ERASE2.
func (d *Discipline) erase(key byte) {
	d.echoAsTyped(key)
	start, ok := d.lastChar()
	if !ok {
		return
	}
	if d.dialect.EraseWithoutEcho && d.lflag(termios.ECHOE) && !d.lflag(termios.ECHO) {
		d.echoString(" \b")
	}
	d.eraseFrom(start, Erased)
	d.afterErasing(key, Erased)
}

func (d *Discipline) eraseWord(key byte) {
	d.echoAsTyped(key)
	if d.in.unfinishedLen() == 0 {
		return
	}
	for inWord := false; ; {
		start, ok := d.lastChar()
		if !ok {
			break
		}
		if d.dialect.isWordByte(d.in.unfinished()[start]) {
			inWord = true
		} else if inWord {
			break
		}
		d.eraseFrom(start, ErasedWord)
	}
	d.afterErasing(key, ErasedWord)
}

func (dl *Dialect) isWordByte(c byte) bool {
	if dl.WordRule == WordNonBlank {
		return c != ' ' && c != '\t'
	}
	return dl.isLower(c) || dl.isUpper(c) || '0' <= c && c <= '9' || c == '_'
}

func (d *Discipline) kill(key byte) {
	d.afterBackslash = false
	rubout := d.dialect.Rubout
	switch {
	case !d.lflag(termios.ECHO):
		d.dropUnfinished()
	case d.in.unfinishedLen() == 0 && (rubout == RuboutColumns || rubout == RuboutKeys):
	case d.killRubsOut():
		for start, ok := d.lastChar(); ok; start, ok = d.lastChar() {
			d.eraseFrom(start, Killed)
		}
		d.afterErasing(key, Killed)
	default:
		d.dropUnfinished()
		if !d.killOmitsSlash() {
			d.closeErasure()
		}
		d.echoKey(key)
		if d.lflag(termios.ECHOK) || rubout == RuboutNever {
			d.echo(opOutput, '\n')
		}
	}
	if d.killOmitsSlash() {
		d.printingErased = false
	}
}

// autoReprint shows the unfinished line again, though REPRINT was not typed. It
// announces itself with that character only if the screen can show it.
func (d *Discipline) autoReprint() {
	key := d.acting.Cc[termios.VREPRINT]
	if isControl(byte(key)) && !d.showsCaret(byte(key)) {
		key = termios.Disabled
	}
	d.reprint(key, false)
}

// reprint echoes key, and shows the unfinished line, or everything unread, on a
// new line.
func (d *Discipline) reprint(key termios.Char, unread bool) {
	if !d.lflag(termios.ECHO) {
		d.printingErased = d.printingErased && d.dialect.Rubout != RuboutReprint
		return
	}
	d.closeErasure()
	if key != termios.Disabled {
		d.echoKey(byte(key))
	}
	d.echo(opOutput, '\n')
	d.showInput(unread)
	if d.dialect.Rubout == RuboutReprint && (!unread || d.in.finished == 0) {
		d.startColumn = 0 // ldterm takes NL to return the carriage, whatever the modes
	}
}

// showInput echoes the unfinished line, or everything unread.
func (d *Discipline) showInput(unread bool) {
	if unread && d.in.finished > 0 {
		d.showFinished()
	}
	if d.dialect.Rubout == RuboutReprint {
		d.endCluster()
		d.cleanEcho, d.startColumn = d.in.unfinishedLen(), d.column
	}
	d.echoKeys(d.in.unfinished())
}

func (d *Discipline) showFinished() {
	from := 0
	for i := range d.in.markCount() {
		at, kind := d.in.markAt(i)
		if at >= d.in.finished {
			break
		}
		if kind == markEOF {
			d.echoKeys(d.in.Bytes()[from:at])
			from = at + 1
		}
	}
	d.echoKeys(d.in.Bytes()[from:d.in.finished])
}

// retypePending carries out PENDIN.
func (d *Discipline) retypePending() {
	d.setLocal(termios.PENDIN, false)
	if !d.dialect.Reprocess || !d.plan.canonical {
		if d.lflag(termios.ECHO) {
			d.closeErasure()
			d.showInput(true)
		}
		return
	}
	old := d.in.detach()
	d.clearInput()
	// The bytes were doubled when they were first stored.
	double := d.plan.double
	d.plan.double = false
	old.each(func(c byte, k markKind) {
		switch k {
		case markEOF:
			d.endFile()
		case markSuspend:
			d.storeSuspend(c)
		default:
			d.mapAndEdit(c)
		}
	})
	d.plan.double = double
	old.reset()
}
