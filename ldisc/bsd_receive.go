package ldisc

import "github.com/softty/softty/termios"

// This file is the plain path of input under Dialect.QuotingFirst. It stands in for
// most of receive.go and store.go, as bsd_edit.go and bsd_echo.go do for the editor.

// key is a byte of input, and whether it was quoted. A quoted one equals no
// special character, and no plain byte either.
type key termios.Char

const quotedBit key = 1 << 8

func (k key) quoted() bool { return k&quotedBit != 0 }

// is reports whether k is the special character i, and that character acts.
func (d *Discipline) is(k key, i termios.CharIndex) bool { return d.acting.Cc[i] == termios.Char(k) }

// typeKey takes a key that is new, or is being typed again.
func (d *Discipline) typeKey(k key) Action {
	d.holdSender()
	if d.quoteNext {
		k, d.quoteNext = k|quotedBit, false
	}
	switch {
	case d.is(k, termios.VLNEXT):
		d.showLiteralNext(k)
		d.quoteNext = true
		return d.afterKey(QuotedNext)
	case d.is(k, termios.VDISCARD):
		d.toggleDiscard(k)
		return ToggledFlush
	}
	if event, ok := d.signalOf(k); ok {
		d.signal(event, !d.lflag(termios.NOFLSH))
		if d.dialect.EchoSignals {
			d.showKey(k)
		}
		return d.afterKey(Signaled)
	}
	if d.iflag(termios.IXON) && !k.quoted() {
		if action, ok := d.flowControl(byte(k)); ok {
			if action == StartedOutput {
				d.endDiscard()
			}
			return action
		}
	}
	switch {
	case k == '\r' && d.iflag(termios.IGNCR):
		return Ignored
	case k == '\r' && d.iflag(termios.ICRNL):
		k = '\n'
	case k == '\n' && d.iflag(termios.INLCR):
		k = '\r'
	}
	if d.plan.canonical {
		return d.afterKey(d.editKey(k))
	}
	return d.afterKey(d.storeKey(k))
}

func (d *Discipline) signalOf(k key) (Event, bool) {
	switch {
	case !d.lflag(termios.ISIG):
	case d.is(k, termios.VINTR):
		return Interrupt, true
	case d.is(k, termios.VQUIT):
		return Quit, true
	case d.is(k, termios.VSUSP):
		return Suspend, true
	}
	return 0, false
}

// afterKey lets output flow again, unless it is stopped and waits for START.
func (d *Discipline) afterKey(a Action) Action {
	if !d.flow.stopped || d.iflag(termios.IXANY) || d.acting.Cc[termios.VSTART] == d.acting.Cc[termios.VSTOP] {
		d.startOutput()
		d.endDiscard()
	}
	return a
}

func (d *Discipline) toggleDiscard(k key) {
	if d.lflag(termios.FLUSHO) {
		d.endDiscard()
		return
	}
	d.flush(termios.TCOFLUSH)
	d.showKey(k)
	if d.in.Len() > 0 {
		d.showAgain()
	}
	d.setLocal(termios.FLUSHO, true)
}

func (d *Discipline) endDiscard() {
	if d.lflag(termios.FLUSHO) {
		d.setLocal(termios.FLUSHO, false)
	}
}

// storeKey queues k and echoes it. In canonical mode it may finish the line.
func (d *Discipline) storeKey(k key) Action {
	size := 1
	if !k.quoted() {
		size = d.storedSize(byte(k))
	}
	if !d.admit(size) {
		return Overflowed
	}
	if size > 1 {
		d.pushKey(k | quotedBit)
	}
	d.pushKey(k)
	if !d.plan.canonical {
		d.showKey(k)
		return Stored
	}

	action := Stored
	if d.endsLine(k) {
		d.in.finishUnmarked()
		d.cleanEcho, action = 0, EndedLine
	} else {
		d.noteStart()
		d.cleanEcho++
	}
	if d.printingErased {
		d.printingErased = false
		d.show('/')
	}
	if d.is(k, termios.VEOF) {
		d.showEOF(k)
		return EndedFile
	}
	d.showKey(k)
	return action
}

func (d *Discipline) pushKey(k key) {
	d.in.Push(byte(k))
	if kind, ok := d.markOf(k); ok {
		d.in.mark(kind)
	}
}

func (d *Discipline) endsLine(k key) bool {
	return k == '\n' || d.is(k, termios.VEOF) || d.is(k, termios.VEOL) || d.is(k, termios.VEOL2)
}

// typeFault queues what the reader gets for the bad byte c: a mark, which is neither
// edited nor echoed, or else a NUL like any that is typed.
func (d *Discipline) typeFault(c byte) {
	if !d.iflag(termios.PARMRK) {
		d.typeKey(0)
		return
	}
	mark := [...]key{0xff, 0, key(c)}
	if d.admit(len(mark)) {
		for _, k := range mark {
			d.pushKey(k | quotedBit)
		}
	}
	d.afterKey(Stored)
}
