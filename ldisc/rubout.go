package ldisc

import "github.com/softty/softty/termios"

// This file shows erasures on the screen: ECHOE, ECHOPRT and ECHOKE.

// eraseFrom takes the line's last character, which begins at start, off the line
// and the screen. why is Erased, ErasedWord or Killed.
func (d *Discipline) eraseFrom(start int, why Action) {
	style := d.dialect.Rubout
	switch {
	case !d.lflag(termios.ECHO) || style == RuboutNever:
	case d.lflag(termios.ECHOPRT) && (d.dialect.EchoPRTWins || !d.lflag(termios.ECHOE)):
		d.printErased(d.in.unfinished()[start:])
	case !d.lflag(termios.ECHOE) && style == RuboutKeys:
		// afterErasing echoes the key, once.
	case !d.lflag(termios.ECHOE) && (why == Erased || style == RuboutReprint):
		if c := d.acting.Cc[termios.VERASE]; c != termios.Disabled {
			d.echoKey(byte(c))
		}
	case style == RuboutReprint && d.fouled(start):
		d.in.cutUnfinished(start)
		d.autoReprint()
		return
	case d.in.unfinished()[start] == '\t' && style != RuboutKeys:
		d.rubTab(start)
	default:
		for range d.cells(d.in.unfinished()[start:]) {
			d.rubOutCell()
		}
	}
	// Erasing past fouled input takes the count below zero, so that a later KILL
	// still knows that the screen does not match the line.
	d.cleanEcho -= d.in.unfinishedLen() - start
	d.in.cutUnfinished(start)
}

// rubOutCell clears the cell before the cursor.
func (d *Discipline) rubOutCell() {
	const rubout = "\b \b"
	if d.plan.plainOnly || d.held.active || !d.oflag(termios.OPOST) || d.oflag(termios.BSDLY) || d.EchoRoom() < len(rubout) {
		d.echoString(rubout)
		return
	}
	copy(d.out.Extend(len(rubout)), rubout)
	d.followControl('\b', d.acting.Oflag)
}

// afterErasing ends the echo of ERASE, WERASE or KILL.
func (d *Discipline) afterErasing(key byte, why Action) {
	if d.dialect.BackslashQuotes != BackslashRubbed || why != ErasedWord {
		d.afterBackslash = false
	}
	if !d.lflag(termios.ECHO) {
		return
	}
	if d.plan.wide && d.lflag(termios.ECHOE) && d.oflag(termios.OPOST) && !d.printingErased && d.dialect.Rubout != RuboutNever {
		d.reopenCluster()
	}
	switch d.dialect.Rubout {
	case RuboutColumns:
		if d.in.unfinishedLen() == 0 {
			d.closeErasure()
		}
	case RuboutKeys:
		if why != Killed && !d.lflag(termios.ECHOE|termios.ECHOPRT) {
			d.echoKey(key)
		}
	}
}

// killRubsOut reports whether KILL erases the line character by character.
func (d *Discipline) killRubsOut() bool {
	if !d.lflag(termios.ECHOKE) {
		return false
	}
	switch d.dialect.Rubout {
	case RuboutColumns:
		return d.lflag(termios.ECHOE) && d.lflag(termios.ECHOK)
	case RuboutReprint:
		return d.cleanEcho == d.in.unfinishedLen()
	case RuboutKeys:
		return d.lflag(termios.ECHOE | termios.ECHOPRT)
	}
	return false
}

// fouled reports whether program output lies where the character at start
// should be rubbed out. A tab depends on the whole line before it.
func (d *Discipline) fouled(start int) bool {
	return d.cleanEcho < d.in.unfinishedLen()-start || d.in.unfinished()[start] == '\t' && d.cleanEcho < start
}

// echoAsTyped echoes an editing key on a system that never rubs out.
func (d *Discipline) echoAsTyped(key byte) {
	if d.dialect.Rubout == RuboutNever && d.lflag(termios.ECHO) {
		d.echoKey(key)
	}
}

func (d *Discipline) printErased(char []byte) {
	if !d.printingErased {
		d.printingErased = true
		d.echo(opOutput, '\\')
	}
	d.echoKey(char[0])
	if d.plan.wide {
		d.echoKeys(char[1:])
		return
	}
	for _, c := range char[1:] {
		d.echo(opOutput, c)
		if d.dialect.Rubout == RuboutColumns {
			d.echo(opColumnBack, 0) // Linux does, though the byte took no column
		}
	}
}

// closeErasure ends ECHOPRT's run of erased characters.
func (d *Discipline) closeErasure() {
	if d.printingErased {
		d.printingErased = false
		d.echo(opOutput, '/')
	}
}

// killOmitsSlash reports whether KILL ends that run in silence, as the illumos driver
// does against its manual. The driver prints erased characters only while ECHOE is
// clear, so with ECHOE set there is only the manual to follow.
func (d *Discipline) killOmitsSlash() bool {
	return d.dialect.Rubout == RuboutReprint && (!d.lflag(termios.ECHOE) || !d.lflag(termios.ECHO))
}

// cells returns how many cells to clear for a character.
func (d *Discipline) cells(char []byte) int {
	switch c := char[0]; {
	case !isControl(c) && d.plan.wide:
		return d.wide.width.columns(char) + d.caseEscapes(char)
	case !isControl(c):
		return 1 + d.caseEscapes(char[:1])
	case d.plan.wide && len(char) > 1: // a quoted CR NL
		return d.cells(char[:1]) + d.cells(char[1:])
	case d.showsCaret(c):
		return 2
	case d.dialect.Rubout == RuboutKeys:
		return 1
	}
	return 0
}

// caseEscapes counts the backslashes that XCASE added to the echo of printable
// text, where erasing clears them too.
func (d *Discipline) caseEscapes(text []byte) (n int) {
	if !d.plan.caseOut || d.dialect.Rubout == RuboutKeys {
		return 0
	}
	for _, c := range text {
		if _, pair := d.escapeCase(c); pair && c != '\\' {
			n++
		}
	}
	return n
}

// rubTab backs over the tab at start.
func (d *Discipline) rubTab(start int) {
	if d.dialect.Rubout == RuboutColumns {
		// The line's first column is known only when the echo is sent.
		at := d.replay(start, 0)
		if at.tabbed {
			d.echo(opBackToOffset, byte(at.column%8))
		} else {
			d.echo(opBackFromStart, byte(at.column%8))
		}
		return
	}
	d.endCluster()
	column := d.replay(start, d.startColumn).column
	n := 8 - column%8
	if d.oflag(termios.OPOST) {
		n = min(d.column-column, 8)
	}
	for range n {
		d.echo(opOutput, '\b')
	}
}
