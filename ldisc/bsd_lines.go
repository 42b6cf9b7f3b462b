package ldisc

import (
	"github.com/softty/softty/internal/base/queue"
	"github.com/softty/softty/termios"
)

// This file gives queued input a new meaning when the settings change:
// Dialect.LinesAtRead and Dialect.RetypeTypeahead.

// markOf returns the mark that k has under the present settings, if any.
func (d *Discipline) markOf(k key) (markKind, bool) {
	switch {
	case k.quoted():
		return markQuoted, true
	case d.is(k, termios.VDSUSP) && d.lflag(termios.ISIG):
		return markSuspend, true
	case d.is(k, termios.VEOF):
		return markEOF, d.plan.canonical
	}
	return markDelimiter, d.plan.canonical && d.endsLine(k)
}

// findLines marks the queue afresh, if the settings differ from old in a way that
// matters. So the marks are always what a read would find, and reads need not look.
// The finished part may then end without a delimiter, and the unfinished part may hold one.
func (d *Discipline) findLines(old *termios.Termios) {
	const modes = termios.ICANON | termios.EXTPROC | termios.ISIG
	if old.Cc == d.acting.Cc && (old.Lflag^d.acting.Lflag)&modes == 0 {
		return
	}
	q := &d.in
	if !d.plan.canonical {
		q.finished = 0
	}
	before := *q // for its marks
	q.marks = queue.Queue{}
	for i := range q.Len() {
		if kind, ok := d.markOf(before.keyAt(i)); ok {
			q.markIndex(i, kind)
		}
	}
	before.marks.Truncate(0)
}

// staysPending reports whether input will have to be typed again under the next
// settings, whether or not they have PENDIN.
func (d *Discipline) staysPending(next termios.Termios) bool {
	if (d.attr.Lflag^next.Lflag)&termios.ICANON == 0 {
		return d.lflag(termios.PENDIN)
	}
	return next.Lflag&termios.ICANON != 0 && d.in.Len() > 0
}

// retypeUnread carries out PENDIN, under RetypeTypeahead.
func (d *Discipline) retypeUnread() {
	if d.plan.retypes {
		d.retype()
	}
}

func (d *Discipline) endPending() {
	if d.plan.retypes {
		d.setLocal(termios.PENDIN, false)
		d.makePlan()
	}
}

// retype takes back all but the finished lines, and types it again.
func (d *Discipline) retype() {
	d.endPending()
	q := &d.in
	keys := make([]key, q.unfinishedLen())
	for i := range keys {
		keys[i] = d.unfinishedKey(i)
	}
	q.cutUnfinished(0)
	if int(q.lent) > q.finished {
		q.lent = 0
	}
	// The bytes were doubled when they were first stored.
	double := d.plan.double
	d.plan.double = false
	for _, k := range keys {
		d.typeKey(k)
	}
	d.plan.double = double
	clear(keys) // it may be a password
	d.settle()
}
