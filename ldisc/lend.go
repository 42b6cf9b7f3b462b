package ldisc

import (
	"github.com/softty/softty/internal/base/loan"
	"github.com/softty/softty/termios"
)

// Lender is internal to softty: package wrap uses it to pass input to a real
// child process. Other modules cannot name its argument, and have no use for
// it.
func (d *Discipline) Lender(loan.Key) loan.Lender { return lender{d} }

// lender implements [loan.Lender], which documents it.
type lender struct{ d *Discipline }

func (l lender) Lent() int          { return int(l.d.in.lent) }
func (l lender) SetLent(places int) { l.d.in.lent = uint16(places) }
func (l lender) Editing() bool      { return l.d.plan.canonical && l.d.in.unfinishedLen() > 0 }
func (l lender) Column() int        { return l.d.outputColumn() }

func (l lender) Stretch(on bool) { l.d.flow.stretched = on }

func (l lender) EffectiveOf(a termios.Termios) termios.Termios { return l.d.dialect.effective(a) }

func (l lender) WriteProcessed(p []byte, skipped termios.OutputFlag) int {
	return l.d.write(p, l.d.unprocessedModes()|l.d.acting.Oflag&skipped)
}

func (l lender) Unlent() (loan.Piece, bool) {
	l.d.retypeUnread() // nothing tells us when the borrower's program reads
	q := &l.d.in
	lent, end := l.Lent(), l.d.available()
	if lent >= end {
		return loan.Piece{}, false
	}
	switch at, kind, marked := q.nextStop(q.marksBefore(lent), end); {
	case !marked:
		return loan.Piece{Data: q.Bytes()[lent:end]}, true
	case kind == markDelimiter:
		return loan.Piece{Data: q.Bytes()[lent : at+1], End: loan.Delimiter}, true
	case kind == markEOF:
		return loan.Piece{Data: q.Bytes()[lent:at], End: loan.EOF}, true
	case at > lent:
		return loan.Piece{Data: q.Bytes()[lent:at]}, true
	}
	l.Consume(0) // what follows a DSUSP is not lent before its signal has been taken
	return loan.Piece{}, false
}

// Consume also acts on a DSUSP that the reader has reached.
func (l lender) Consume(places int) {
	d, q := l.d, &l.d.in
	q.consume(places)
	if d.available() > 0 && q.startsWith(markSuspend) {
		q.consume(1)
		d.emit(Suspend)
		if places > 0 && q.startsWith(markEOF) && !d.dialect.LinesAtRead {
			q.consume(1) // it pushed those bytes, so it is no end of file
		}
	}
	if places > 0 {
		d.releaseSender()
	}
	d.settle()
}
