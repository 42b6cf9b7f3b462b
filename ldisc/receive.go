package ldisc

import (
	"bytes"

	"github.com/softty/softty/termios"
)

// receiveBatch processes bytes that arrived together. Runs of ordinary bytes
// are copied whole; all others take the plain path, receive.
func (d *Discipline) receiveBatch(p []byte) {
	d.beginEcho(p)
	unseen := len(p)
	if d.ahead != nil {
		unseen -= d.takeAhead(p)
	}
	for len(p) > 0 {
		if d.plan.mayBeFast(p[0]) {
			if n := d.receiveRuns(p); n > 0 {
				p = p[n:]
				continue
			}
		}
		d.flow.obeyed = len(p) > unseen
		d.report(p[0], d.receive(p[0]))
		if d.held.active {
			d.commitEcho()
		}
		p = p[1:]
	}
	d.keepDelimiterRoom()
	if d.held.active {
		d.endEcho()
	}
}

// receive is the plain path for one good byte.
func (d *Discipline) receive(c byte) Action {
	if d.acting.Cflag&termios.CREAD == 0 {
		d.dropped.Input++
		return Ignored
	}
	c &= d.plan.sizeMask
	if d.iflag(termios.ISTRIP) {
		c &= 0x7f
	}
	if d.dialect.LowerFirst && d.iflag(termios.IUCLC) {
		c = d.dialect.toLower(c)
	}
	if d.lflag(termios.EXTPROC) {
		return d.storeUnedited(c)
	}
	if d.dialect.QuotingFirst {
		d.retypeUnread()
		return d.typeKey(key(c))
	}
	d.keepDelimiterRoom()
	if d.lflag(termios.PENDIN) {
		d.retypePending()
	}
	if d.quoteNext {
		d.quoteNext = false
		d.resumeOnAny()
		if c == '\n' && d.plan.canonical && d.dialect.LiteralNext == LiteralAnyMode {
			return d.endLine(c)
		}
		return d.store(c, c)
	}
	if d.iflag(termios.IXON) {
		if action, ok := d.flowControl(c); ok {
			return action
		}
	}
	if d.discardControl(c) {
		return ToggledFlush
	}
	if d.lflag(termios.ISIG) {
		if action, ok := d.signalControl(c); ok {
			return action
		}
	}
	d.resumeOnAny()
	return d.mapAndEdit(c)
}

// mapAndEdit applies the CR, NL and case mappings, and then the line editor.
func (d *Discipline) mapAndEdit(c byte) Action {
	fromCR := false
	switch {
	case c == '\r' && d.iflag(termios.IGNCR):
		return Ignored
	case c == '\r' && d.iflag(termios.ICRNL):
		c, fromCR = '\n', true
	case c == '\n' && d.iflag(termios.INLCR):
		c = '\r'
	case d.iflag(termios.IUCLC):
		c = d.dialect.toLower(c)
	}
	switch {
	case d.plan.canonical:
		return d.edit(c)
	case d.isKey(c, termios.VLNEXT) && d.mayAct(termios.VLNEXT):
		return d.literalNext()
	case fromCR:
		return d.storeNewline()
	}
	return d.store(c, c)
}

// signalControl acts on the characters that ISIG gives a meaning.
func (d *Discipline) signalControl(c byte) (Action, bool) {
	var event Event
	switch {
	case d.isKey(c, termios.VINTR):
		event = Interrupt
	case d.isKey(c, termios.VQUIT):
		event = Quit
	case d.isKey(c, termios.VSWTCH):
		d.resumeOnAny()
		return Ignored, true
	case d.isKey(c, termios.VSUSP):
		event = Suspend
	case d.isKey(c, termios.VDSUSP):
		d.resumeOnAny()
		return d.storeSuspend(c), true
	case d.isKey(c, termios.VSTATUS):
		event = Status
	default:
		return 0, false
	}
	d.signal(event, !d.lflag(termios.NOFLSH))
	if d.dialect.SignalResumes && d.iflag(termios.IXON) {
		d.startOutput()
	} else {
		d.resumeOnAny()
	}
	if !d.lflag(termios.ECHO) {
		d.releaseEcho()
	} else if d.dialect.EchoSignals && event != Status {
		d.echoKey(c)
	}
	return Signaled, true
}

func (d *Discipline) signal(e Event, flush bool) {
	d.afterBackslash = false
	switch {
	case !flush:
	case e == Suspend && d.dialect.SuspendKeepsOutput:
		d.flush(termios.TCIFLUSH)
	default:
		d.held.reset()
		d.flushInput()
		d.flushOutput()
		d.releaseSender()
		if !d.dialect.SignalResumes {
			d.startOutput()
		}
	}
	d.emit(e)
}

// discardControl toggles FLUSHO at DISCARD, and clears it at any other key.
func (d *Discipline) discardControl(c byte) bool {
	if d.dialect.Lacks.Chars[termios.VDISCARD] {
		return false
	}
	key := d.isKey(c, termios.VDISCARD) && d.mayAct(termios.VDISCARD)
	if key {
		d.resumeOnAny()
	}
	switch {
	case d.lflag(termios.FLUSHO):
		d.setLocal(termios.FLUSHO, false)
	case key:
		d.flushOutput()
		if d.lflag(termios.ECHO) {
			d.closeErasure()
			d.echoKey(c)
		}
		if d.plan.canonical && d.in.unfinishedLen() > 0 {
			d.autoReprint()
		}
		d.setLocal(termios.FLUSHO, true)
	}
	return key
}

func contains(p []byte, c termios.Char) bool {
	return c != termios.Disabled && bytes.IndexByte(p, byte(c)) >= 0
}
