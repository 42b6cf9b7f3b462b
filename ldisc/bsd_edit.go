package ldisc

import "github.com/softty/softty/termios"

// This file is the line editor under Dialect.QuotingFirst. It erases a byte at a
// time, and cleanEcho tells it whether the screen still shows the line.

func (d *Discipline) editKey(k key) Action {
	switch {
	case d.is(k, termios.VERASE), d.is(k, termios.VERASE2):
		for d.in.unfinishedLen() > 0 && d.eraseLast() {
		}
		return Erased
	case d.is(k, termios.VKILL):
		d.killLine(k)
		return Killed
	case d.is(k, termios.VWERASE):
		d.eraseLastWord()
		return ErasedWord
	case d.is(k, termios.VREPRINT):
		d.showAgain()
		return Reprinted
	case d.is(k, termios.VSTATUS):
		return d.status()
	}
	return d.storeKey(k)
}

func (d *Discipline) status() Action {
	action := Ignored
	if d.lflag(termios.ISIG) {
		d.emit(Status)
		action = Signaled
	}
	if !d.lflag(termios.NOKERNINFO) {
		d.emit(StatusWanted)
	}
	return action
}

// unfinishedKey returns the byte at that index of the unfinished line.
func (d *Discipline) unfinishedKey(index int) key { return d.in.keyAt(d.in.finished + index) }

// lastKey returns the last byte of the line, unless it is empty.
func (d *Discipline) lastKey() (key, bool) {
	if n := d.in.unfinishedLen(); n > 0 {
		return d.unfinishedKey(n - 1), true
	}
	return 0, false
}

func (d *Discipline) killLine(k key) {
	if d.lflag(termios.ECHOKE) && !d.lflag(termios.ECHOPRT) && d.cleanEcho == d.in.unfinishedLen() {
		for d.in.unfinishedLen() > 0 {
			d.eraseLast()
		}
	} else {
		d.showKey(k)
		if d.lflag(termios.ECHOK | termios.ECHOKE) {
			d.showKey('\n')
		}
		d.dropUnfinished()
	}
	d.printingErased = false
}

// eraseLastWord takes the blanks at the end of the line, and the word before them.
// Under ALTWERASE the word's last byte goes whatever it is, and the one before that
// says whether the rest is letters or punctuation.
func (d *Discipline) eraseLastWord() {
	k, ok := d.lastKey()
	for ; ok && k.blank(); k, ok = d.lastKey() {
		d.eraseLast()
	}
	if !ok {
		return
	}
	d.eraseLast()
	k, ok = d.lastKey()
	byClass, letters := d.lflag(termios.ALTWERASE), k.letter()
	for ; ok && !k.blank() && (!byClass || k.letter() == letters); k, ok = d.lastKey() {
		d.eraseLast()
	}
}

func (k key) blank() bool { return k == ' ' || k == '\t' }

func (k key) letter() bool {
	c := byte(k)
	return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || c == '_' || c > del
}

// eraseLast takes the last byte off the line and the screen, or with a width function
// the last character. It reports whether that has left part of a rune behind.
func (d *Discipline) eraseLast() (partial bool) {
	start := d.in.unfinishedLen() - 1
	if d.plan.wide {
		start = d.lastCluster()
	}
	k := d.unfinishedKey(start)
	partial = !d.plan.wide && d.iflag(termios.IUTF8) && isContinuation(byte(k))
	if !d.lflag(termios.ECHO) {
		d.in.cutUnfinished(start)
		return partial
	}

	d.endDiscard()
	switch {
	case d.lflag(termios.ECHOPRT) && (d.dialect.EchoPRTWins || !d.lflag(termios.ECHOE)):
		if !d.printingErased {
			d.printingErased = true
			d.show('\\')
		}
		d.showKeys(d.in.finished + start)
	case !d.lflag(termios.ECHOE):
		d.showKey(d.eraseKey())
	case d.cleanEcho == 0, k == '\t' && d.cleanEcho < start:
		d.in.cutUnfinished(start)
		d.showAgain()
		return partial
	case k == '\t':
		d.backOverTab(start)
	case !partial:
		for range d.keyCells(k, start) {
			d.rubOutCell()
		}
	}
	d.cleanEcho -= d.in.unfinishedLen() - start
	d.in.cutUnfinished(start)
	if d.plan.wide && d.lflag(termios.ECHOE) && d.oflag(termios.OPOST) && !d.printingErased {
		d.reopenCluster()
	}
	return partial
}

// eraseKey returns ERASE as the driver holds it, even if it is disabled.
func (d *Discipline) eraseKey() key {
	if c := d.acting.Cc[termios.VERASE]; c != termios.Disabled {
		return key(c)
	}
	return key(d.dialect.DisableByte)
}

// keyCells returns how many cells to clear for the character that k starts.
func (d *Discipline) keyCells(k key, start int) int {
	if k == '\t'|quotedBit || k == '\n'|quotedBit {
		return len("^X") // even without ECHOCTL
	}
	return d.cells(d.in.unfinished()[start:])
}

// backOverTab returns to where the echo of the line before start should end.
func (d *Discipline) backOverTab(start int) {
	d.endCluster()
	column := d.startColumn
	if d.oflag(termios.OPOST) {
		column = d.replay(start, column).column
	}
	for range min(d.column-column, 8) {
		d.show('\b')
	}
}
