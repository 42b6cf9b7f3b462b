package ldisc

import (
	"io"
	"slices"
	"syscall"
	"time"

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
	case ok, !byLine && d.acting.Min == 0 && d.acting.Time == 0 && rule != NonblockNeverZero:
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
	if !d.plan.plainOnly {
		n = d.in.takeLine(p)
		ok = n > 0
	}
	for !ok && len(p) > 0 && d.available() > 0 {
		n, ok = d.takeToMark(p)
	}
	d.settle()
	return n, ok
}

// takeToMark takes input as far as the next mark. It is not ok when it met
// only a DSUSP.
func (d *Discipline) takeToMark(p []byte) (n int, ok bool) {
	if d.in.markCount() == 0 {
		n = copy(p, d.in.Bytes())
		d.in.consume(n)
		if n == 1 && d.in.Len() == 0 && d.lflag(termios.ICANON) && d.isKey(p[0], termios.VEOF) {
			return 0, true // EXTPROC's way of sending an end of file
		}
		return n, true
	}
	at, kind := d.in.markAt(0)
	if kind == markDelimiter {
		n = copy(p, d.in.Bytes()[:at+1])
		d.in.consume(n)
		return n, true
	}
	n = copy(p, d.in.Bytes()[:at])
	if n < at || kind == markSuspend && n == len(p) {
		d.in.consume(n)
		return n, true
	}
	d.in.consume(n + 1)
	if kind == markEOF {
		return n, true
	}
	d.emit(Suspend)
	if n > 0 && d.in.startsWith(markEOF) {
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
	n := d.available()
	if d.dialect.EOFIsNUL && n == d.dialect.MaxInput && n == d.maxInput {
		return n // Linux counts the EOFs of a queue that is full to the last byte
	}
	return n - d.in.undelivered(n)
}

// HasInput reports whether [Discipline.Take] would find anything.
func (d *Discipline) HasInput() bool { return d.available() > 0 }

// Readable reports whether poll would call the terminal readable. In canonical
// mode that takes a finished line. Otherwise it takes one byte, or MIN bytes if
// TIME is 0.
func (d *Discipline) Readable() bool {
	if d.plan.canonical || d.acting.Time > 0 {
		return d.available() > 0
	}
	return d.in.Len() >= max(1, int(d.acting.Min))
}

// BlockingRead is a read that is waiting for input, begun by
// [Discipline.BeginRead]. It knows when a kernel's read would return, and the
// caller does the waiting. It keeps the MIN and TIME that held when it began.
type BlockingRead struct {
	d        *Discipline
	buf      []byte
	n        int
	min      int
	timer    readTimer
	period   time.Duration
	deadline time.Time
	done     bool
}

type readTimer uint8

const (
	untimed   readTimer = iota // canonical, or MIN > 0 and TIME = 0
	interByte                  // MIN > 0, TIME > 0: runs from the latest byte
	overall                    // MIN = 0, TIME > 0: runs from the start
	immediate                  // MIN = 0, TIME = 0
)

// BeginRead starts a read into p that waits as a kernel's does: for a line in
// canonical mode, and otherwise as MIN and TIME say.
//
// Call [BlockingRead.Poll] at once. Until it returns true, call it again after
// each change to the Discipline and at [BlockingRead.Deadline]. You may give up
// at any point; the first [BlockingRead.N] bytes of p have then been read.
func (d *Discipline) BeginRead(p []byte) BlockingRead {
	p = d.limitRead(p)
	r := BlockingRead{d: d, buf: p, done: len(p) == 0}
	if d.lflag(termios.ICANON) {
		return r
	}
	r.min = min(int(d.acting.Min), len(p))
	r.period = time.Duration(d.acting.Time) * time.Second / 10
	switch {
	case d.acting.Min > 0 && r.period > 0:
		r.timer = interByte
	case r.period > 0:
		r.timer = overall
	case d.acting.Min == 0:
		r.timer = immediate
	}
	return r
}

// Poll moves the input that has arrived into the read's buffer, and reports
// whether the read is done. now is the present time, by any clock.
func (r *BlockingRead) Poll(now time.Time) bool {
	if r.timer == overall && r.deadline.IsZero() {
		r.deadline = now.Add(r.period)
	}
	for !r.done {
		n, ok := r.d.Take(r.buf[r.n:])
		if !ok {
			r.done = r.timer == immediate || !r.deadline.IsZero() && !now.Before(r.deadline)
			break
		}
		r.n += n
		r.done = r.n >= r.min
		if r.timer == interByte {
			r.deadline = now.Add(r.period)
		}
	}
	return r.done
}

// N returns how many bytes have been read. If the read is done and N is 0, a
// kernel's read would return 0: the user typed EOF, or no byte came in the time
// allowed.
func (r *BlockingRead) N() int { return r.n }

// Timed reports whether the read has a timer. If not, Poll ignores its
// argument, and the caller need not read a clock.
func (r *BlockingRead) Timed() bool { return r.timer == interByte || r.timer == overall }

// Deadline returns when to call Poll even if no input arrives, or the zero time
// if there is no such moment. Each Poll may change it.
func (r *BlockingRead) Deadline() time.Time { return r.deadline }

// Unfinished returns a copy of the line being edited, which no read can see yet.
func (d *Discipline) Unfinished() []byte {
	if !d.plan.canonical {
		return nil
	}
	return slices.Clone(d.in.unfinished())
}
