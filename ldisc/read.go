package ldisc

import (
	"io"
	"slices"
	"syscall"
	"time"

	"github.com/softty/softty/termios"
)

// Read is a read with O_NONBLOCK. It fails with syscall.EAGAIN when there is
// nothing to return, and with io.EOF where a kernel would return 0.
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
	case ok, !byLine && d.on.Min == 0 && d.on.Time == 0 && rule != NonblockNeverZero:
		return 0, io.EOF
	}
	return 0, syscall.EAGAIN
}

// limitRead applies the dialect's ReadChunk to a reader's buffer.
func (d *Discipline) limitRead(p []byte) []byte {
	if chunk := d.dialect.ReadChunk; chunk > 0 && int(d.on.Min) > chunk && !d.lflag(termios.ICANON) {
		return p[:min(len(p), chunk)]
	}
	return p
}

// Take moves readable input into p without regard to MIN and TIME: at most one
// line in canonical mode. It returns 0 and true at an end of file.
func (d *Discipline) Take(p []byte) (n int, ok bool) {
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
		if n == 1 && d.in.Len() == 0 && d.lflag(termios.ICANON) && d.is(p[0], termios.VEOF) {
			return 0, true // EXTPROC's way of sending an end of file
		}
		return n, true
	}
	at, kind := d.in.markAt(0)
	if kind == markLine {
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

// InputLen returns how many bytes can be read now (FIONREAD).
func (d *Discipline) InputLen() int {
	n := d.available()
	if d.dialect.EOFIsNUL && n == d.dialect.MaxInput && n == d.maxInput {
		return n // Linux counts the EOFs of a queue that is full to the last byte
	}
	return n - d.in.undelivered(n)
}

// HasInput reports whether [Discipline.Take] would find anything.
func (d *Discipline) HasInput() bool { return d.available() > 0 }

// Readable reports what poll would: a finished line, or MIN bytes when no timer
// can end the read sooner.
func (d *Discipline) Readable() bool {
	if d.plan.canonical || d.on.Time > 0 {
		return d.available() > 0
	}
	return d.in.Len() >= max(1, int(d.on.Min))
}

// BlockingRead is a read in progress. It takes bytes as they arrive, under the
// MIN and TIME that held when it began.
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

// BeginRead starts a blocking read into p. Call [BlockingRead.Poll] at once,
// and again after each change to the Discipline and at the deadline, until it
// is done. A read may be abandoned at any point; it then returns what it has.
func (d *Discipline) BeginRead(p []byte) BlockingRead {
	p = d.limitRead(p)
	r := BlockingRead{d: d, buf: p, done: len(p) == 0}
	if d.lflag(termios.ICANON) {
		return r
	}
	r.min = min(int(d.on.Min), len(p))
	r.period = time.Duration(d.on.Time) * time.Second / 10
	switch {
	case d.on.Min > 0 && r.period > 0:
		r.timer = interByte
	case r.period > 0:
		r.timer = overall
	case d.on.Min == 0:
		r.timer = immediate
	}
	return r
}

// Poll takes what has arrived and reports whether the read is done.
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

// N returns how many bytes have been read. Done with 0 is a kernel's return of 0.
func (r *BlockingRead) N() int { return r.n }

// Timed reports whether Poll uses the time it is given.
func (r *BlockingRead) Timed() bool { return r.timer == interByte || r.timer == overall }

// Deadline returns when TIME runs out, or the zero time while no timer runs.
func (r *BlockingRead) Deadline() time.Time { return r.deadline }

// Unfinished returns a copy of the line being edited, which no read can see yet.
func (d *Discipline) Unfinished() []byte {
	if !d.plan.canonical {
		return nil
	}
	return slices.Clone(d.in.line())
}
