package ldisc

import (
	"io"
	"slices"
	"syscall"

	"github.com/softty/softty/termios"
)

// Read gives the program its input, and never waits, like a read with
// O_NONBLOCK. In canonical mode it returns at most one line. It fails with
// syscall.EAGAIN when there is nothing to return yet.
//
// It returns io.EOF where a kernel's read returns 0, as when the user types EOF
// on an empty line. That is not final: later reads return what is typed next.
func (d *Discipline) Read(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	rule, byLine := d.dialect.Nonblock, d.lflag(termios.ICANON)
	if rule == NonblockBelowMin && !d.Readable() && d.in.Len() > 0 {
		return 0, syscall.EAGAIN
	}
	n, ok := d.Take(d.limitRead(p))
	switch {
	case n > 0:
		return n, nil
	case ok, !byLine && d.acting.Min == 0 && (d.acting.Time == 0 && rule != NonblockNeverZero || rule == NonblockUnlessMinZero):
		return 0, io.EOF
	}
	return 0, syscall.EAGAIN
}

// limitRead applies the dialect's ReadChunk to a reader's buffer.
func (d *Discipline) limitRead(p []byte) []byte {
	if chunk := d.dialect.ReadChunk; chunk > 0 && int(d.acting.Min) > chunk && !d.lflag(termios.ICANON) {
		return p[:min(len(p), chunk)]
	}
	return p
}

// Take is [Discipline.Read] for a caller that has its own rules for waiting. It
// moves what is readable into p, whatever MIN and TIME are, and at most one
// line in canonical mode. It returns false if there was nothing, and 0 and true
// for an EOF typed on an empty line.
func (d *Discipline) Take(p []byte) (n int, ok bool) {
	if d.plan.takesLines {
		if n = d.in.takeLine(p); n > 0 {
			if d.throttleMayChange() { // nothing else can have queued output
				d.settle()
			}
			return n, true
		}
	} else {
		d.retypeUnread()
	}
	for !ok && len(p) > 0 && d.available() > 0 {
		n, ok = d.takeToMark(p)
		d.releaseSender()
	}
	d.settle()
	return n, ok
}

// takeToMark takes input as far as the next mark. It is not ok when it met
// only a DSUSP.
func (d *Discipline) takeToMark(p []byte) (n int, ok bool) {
	end := d.available()
	at, kind, marked := d.in.nextStop(0, end)
	if !marked {
		n = copy(p, d.in.Bytes()[:end])
		d.in.consume(n)
		if n == 1 && d.in.Len() == 0 && d.lflag(termios.ICANON) && !d.plan.canonical && d.isKey(p[0], termios.VEOF) {
			return 0, true // EXTPROC's way of sending an end of file
		}
		return n, true
	}
	if kind == markDelimiter {
		n = copy(p, d.in.Bytes()[:at+1])
		d.in.consume(n)
		return n, true
	}
	n = copy(p, d.in.Bytes()[:at])
	if n < at || n == len(p) && (kind == markSuspend || d.dialect.LinesAtRead) {
		d.in.consume(n)
		return n, true
	}
	d.in.consume(n + 1)
	if kind == markEOF {
		return n, true
	}
	d.emit(Suspend)
	if n > 0 && d.in.startsWith(markEOF) && !d.dialect.LinesAtRead {
		d.in.consume(1) // it pushed these bytes, so it is no end of file
	}
	return n, n > 0
}

// available returns how much of the input queue a reader may consume.
func (d *Discipline) available() int {
	if d.plan.canonical {
		return d.in.finished
	}
	return d.in.Len()
}

// InputLen returns how many bytes of input are ready to be read, as the
// FIONREAD request does. In canonical mode that leaves out the unfinished line.
func (d *Discipline) InputLen() int {
	d.retypeUnread()
	n := d.available()
	switch dl := d.dialect; {
	case dl.EOFIsNUL && n == dl.MaxInput && n == d.maxInput:
		return n // Linux counts the EOFs of a queue that is full to the last byte
	case dl.MinBeatsSize && !d.Readable():
		return 0
	case dl.LinesAtRead:
		return n
	}
	return n - d.in.undelivered(n)
}

// HasInput reports whether [Discipline.Take] would find anything, if only input
// that it must first type again.
func (d *Discipline) HasInput() bool { return d.available() > 0 || d.plan.retypes }

// Readable reports whether poll would call the terminal readable. In canonical
// mode that takes a finished line. Otherwise it takes one byte, or MIN bytes if
// TIME is 0.
//
// Input that waits to be typed again (see [Dialect.RetypeTypeahead]) counts too, though
// a read may then find no line. For an exact answer, call [Discipline.InputLen] first.
func (d *Discipline) Readable() bool {
	if d.plan.canonical || d.acting.Time > 0 {
		return d.HasInput()
	}
	return d.in.Len() >= max(1, int(d.acting.Min))
}

// Unfinished returns a copy of the line being edited, which no read can see yet.
func (d *Discipline) Unfinished() []byte {
	if !d.plan.canonical {
		return nil
	}
	return slices.Clone(d.in.unfinished())
}
