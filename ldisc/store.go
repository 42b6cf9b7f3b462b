package ldisc

import "github.com/softty/softty/termios"

// store queues c as data. It is echoed as the key that was typed.
func (d *Discipline) store(c, key byte) Action {
	if !d.admit(d.storedSize(c)) {
		return Overflowed
	}
	if d.lflag(termios.ECHO) {
		d.closeErasure()
	}
	d.noteStart()
	d.push(c)
	d.cleanEcho++
	d.afterBackslash = c == '\\' && d.plan.canonical && d.plan.backslash
	if d.lflag(termios.ECHO) {
		d.echoKey(key)
	}
	return Stored
}

// storeNewline queues the NL that ICRNL made, without ICANON.
func (d *Discipline) storeNewline() Action {
	if !d.admit(1) {
		return Overflowed
	}
	d.push('\n')
	if d.lflag(termios.ECHO) {
		d.echo(opOutput, '\n')
	}
	return Stored
}

// storeSuspend queues DSUSP, to raise its signal when it is read.
func (d *Discipline) storeSuspend(c byte) Action {
	action := d.store(c, c)
	if action == Stored {
		d.in.mark(markSuspend)
	}
	return action
}

// storeUnedited queues bytes that are neither interpreted nor echoed.
func (d *Discipline) storeUnedited(p ...byte) Action {
	if !d.admit(len(p)) {
		return Overflowed
	}
	d.in.Append(p)
	d.in.started, d.afterBackslash = true, false
	return Stored
}

// endLine queues the delimiter c.
func (d *Discipline) endLine(c byte) Action {
	if !d.admit(d.storedSize(c)) {
		return Overflowed
	}
	if d.lflag(termios.ECHO) && d.dialect.Rubout != RuboutColumns {
		d.closeErasure()
	}
	if c == '\n' {
		if d.lflag(termios.ECHO | termios.ECHONL) {
			d.echo(opOutput, c)
		}
	} else if d.lflag(termios.ECHO) {
		d.noteStart()
		d.echoKey(c)
	}
	d.push(c)
	d.finishLine(markDelimiter)
	return EndedLine
}

// endFile finishes the line at EOF, which even a full line accepts.
func (d *Discipline) endFile() Action {
	if d.in.finished > 0 && d.queueFull(1) && !d.overflow(d.in.Len(), 1) {
		return Overflowed
	}
	d.in.Push(0)
	d.finishLine(markEOF)
	return EndedFile
}

func (d *Discipline) finishLine(k markKind) {
	d.in.finish(k)
	d.afterBackslash, d.cleanEcho = false, 0
}

func (d *Discipline) storedSize(c byte) int {
	if c == 0xff && d.plan.double {
		return 2
	}
	return 1
}

func (d *Discipline) push(c byte) {
	for range d.storedSize(c) {
		d.in.Push(c)
	}
	d.in.started = true
}

// noteStart remembers the column at which the line begins, for erasing tabs.
func (d *Discipline) noteStart() {
	if d.dialect.Rubout == RuboutReprint {
		if d.cleanEcho == 0 {
			d.endCluster()
			d.startColumn = d.column
		}
	} else if !d.in.started && d.lflag(termios.ECHO) {
		d.echo(opNoteStart, 0)
	}
}

// keepDelimiterRoom keeps one place free in a full line, under OverflowReplace.
func (d *Discipline) keepDelimiterRoom() {
	if n := d.in.unfinishedLen(); n >= d.maxCanon && d.plan.canonical && d.dialect.Overflow == OverflowReplace {
		d.dropped.Input += uint64(n - d.maxCanon + 1)
		d.in.cutUnfinished(d.maxCanon - 1)
	}
}

// admit applies the overflow rule, and reports whether n bytes may be stored.
func (d *Discipline) admit(n int) bool {
	if d.dialect.Overflow == OverflowReplace {
		return true // InputRoom and keepDelimiterRoom have made room
	}
	if d.queueFull(n) && !d.overflow(d.in.Len(), n) {
		return false
	}
	switch {
	case !d.plan.canonical || d.in.unfinishedLen()+n <= d.maxCanon:
		return true
	case d.dialect.FullLineDropsAll:
		return d.overflow(d.in.Len(), n)
	}
	return d.overflow(d.in.unfinishedLen(), n)
}

func (d *Discipline) queueFull(n int) bool {
	switch d.dialect.Overflow {
	case OverflowRestart:
		return d.available() >= d.maxInput
	case OverflowDiscard, OverflowRefuse:
		return d.in.Len()+n > d.maxInput
	}
	return false
}

// overflow deals with n bytes that do not fit behind the newest queued bytes,
// which are the line or the whole queue. It reports whether they now may.
func (d *Discipline) overflow(queued, n int) bool {
	if bell := d.iflag(termios.IMAXBEL); bell || d.dialect.Overflow == OverflowRefuse {
		d.dropped.Input += uint64(n)
		if bell && (!d.dialect.QuotingFirst || !d.lflag(termios.FLUSHO)) { // see show
			d.echo(opOutput, '\a')
		}
		return false
	}
	d.dropped.Input += uint64(queued)
	if queued == d.in.Len() {
		d.clearInput()
	} else {
		d.dropUnfinished()
	}
	if d.dialect.Overflow == OverflowRestart {
		return true
	}
	d.dropped.Input += uint64(n)
	return false
}

func (d *Discipline) dropUnfinished() {
	d.in.cutUnfinished(0)
	d.afterBackslash, d.cleanEcho = false, 0
}
