package ldisc

import "github.com/softty/softty/termios"

// This file is the echo under Dialect.QuotingFirst. All of it goes through output
// processing, so the column stands still without OPOST.

// show echoes a byte whatever ECHO says. Under FLUSHO it only moves the column.
func (d *Discipline) show(c byte) {
	switch {
	case !d.lflag(termios.FLUSHO):
		d.echo(opOutput, c)
	case !d.oflag(termios.OPOST):
	case isControl(c):
		d.followControl(c, d.acting.Oflag)
	default:
		d.followPrintable([]byte{c})
	}
}

// showKey echoes k as ECHO, ECHONL and ECHOCTL ask. It ends FLUSHO in any case.
func (d *Discipline) showKey(k key) {
	d.endDiscard()
	switch {
	case !d.lflag(termios.ECHO) && (k != '\n' || !d.lflag(termios.ECHONL)):
	case !d.keyShowsCaret(k):
		d.show(byte(k))
	case d.oflag(termios.OPOST):
		d.echo(opCaret, byte(k))
	default:
		d.show('^')
		d.show(byte(k) ^ 0x40)
	}
}

// keyShowsCaret is showsCaret, except that it does not spare a quoted TAB or NL.
func (d *Discipline) keyShowsCaret(k key) bool {
	if k.quoted() {
		return isControl(byte(k)) && d.lflag(termios.ECHOCTL)
	}
	return k != '\n' && d.showsCaret(byte(k))
}

// showKeys echoes the queue from that index on, in a time that depends only on what
// can be echoed.
func (d *Discipline) showKeys(from int) {
	if !d.lflag(termios.ECHO | termios.ECHONL) {
		return
	}
	for i := from; i < d.in.Len(); i++ {
		if d.EchoRoom() == 0 {
			d.dropped.Echo += uint64(d.in.Len() - i)
			return
		}
		d.showKey(d.in.keyAt(i))
	}
}

func (d *Discipline) showLiteralNext(k key) {
	switch {
	case !d.lflag(termios.ECHO):
	case d.lflag(termios.ECHOE):
		d.show('^')
		d.show('\b')
	default:
		d.showKey(k)
	}
}

// showEOF echoes EOF, and backs over the columns that it took, or two of them.
func (d *Discipline) showEOF(k key) {
	if !d.dialect.EchoEOF {
		return
	}
	before := d.outputColumn()
	if d.showKey(k); d.lflag(termios.ECHO) {
		for range min(d.outputColumn()-before, len("^D")) {
			d.show('\b')
		}
	}
}

// showAgain echoes REPRINT, even if IEXTEN is off, and then shows the input on a new
// row. The newline goes out even without ECHO.
func (d *Discipline) showAgain() {
	if c := d.attr.Cc[termios.VREPRINT]; c != termios.Disabled {
		d.showKey(key(c))
	}
	d.show('\n')
	if d.dialect.ReprintUnread {
		d.showKeys(0)
	} else {
		d.showKeys(d.in.finished)
	}
	d.printingErased = false
	d.cleanEcho, d.startColumn = d.in.unfinishedLen(), 0
}
