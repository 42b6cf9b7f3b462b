package ldisc

import (
	"time"

	"github.com/softty/softty/termios"
)

// BlockingRead is a read that is waiting for input, begun by
// [Discipline.BeginRead]. It knows when a kernel's read would return, and the
// caller does the waiting. It keeps the MIN and TIME that held when it began,
// unless the dialect has MinBeatsSize.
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
	d.in.seen = 0
	r := BlockingRead{d: d, buf: p, done: len(p) == 0}
	if !d.lflag(termios.ICANON) {
		r.min = min(int(d.acting.Min), len(p))
		r.timer, r.period = d.readTimer()
	}
	return r
}

// readTimer returns the timer that the settings give a read.
func (d *Discipline) readTimer() (readTimer, time.Duration) {
	switch period := time.Duration(d.acting.Time) * time.Second / 10; {
	case d.lflag(termios.ICANON):
	case d.acting.Min > 0 && period > 0:
		return interByte, period
	case period > 0:
		return overall, period
	case d.acting.Min == 0:
		return immediate, 0
	}
	return untimed, 0
}

// Poll moves the input that has arrived into the read's buffer, and reports
// whether the read is done. now is the present time, by any clock.
func (r *BlockingRead) Poll(now time.Time) bool {
	if r.d.dialect.MinBeatsSize {
		return r.pollQueue(now)
	}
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

// pollQueue is Poll under MinBeatsSize: the input stays in the queue until the
// read ends.
func (r *BlockingRead) pollQueue(now time.Time) bool {
	d := r.d
	for !r.done {
		d.retypeUnread()
		if timer, period := d.readTimer(); timer != r.timer || period != r.period {
			r.timer, r.period, r.deadline = timer, period, time.Time{}
		}
		queued := d.available()
		switch {
		case r.timer == interByte && queued == 0:
			r.deadline = time.Time{}
		case r.timer == interByte && queued > int(d.in.seen), r.period > 0 && r.deadline.IsZero():
			r.deadline = now.Add(r.period)
		}
		late := r.timer == immediate || !r.deadline.IsZero() && !now.Before(r.deadline)
		if !late && !d.hasMin() {
			d.in.seen = uint8(queued) // it is below MIN
			break
		}
		d.in.seen = 0
		// A Take that meets only DSUSP leaves the read waiting.
		if r.n, r.done = d.Take(r.buf); late && r.timer != interByte {
			r.done = true
		}
	}
	return r.done
}

// hasMin reports whether a line is queued, or else MIN bytes and at least one.
func (d *Discipline) hasMin() bool {
	return d.available() > 0 && (d.plan.canonical || d.in.Len() >= int(d.acting.Min))
}

// HasNewInput reports whether a waiting [BlockingRead] has input to look at. That is
// [Discipline.HasInput], except that under MinBeatsSize the bytes which the read has
// seen and left in the queue do not count.
func (d *Discipline) HasNewInput() bool { return d.available() != int(d.in.seen) || d.plan.retypes }

// N returns how many bytes have been read. If the read is done and N is 0, a
// kernel's read would return 0: the user typed EOF, or no byte came in the time
// allowed.
func (r *BlockingRead) N() int { return r.n }

// Timed reports whether the read has a timer. If not, Poll ignores its
// argument, and the caller need not read a clock.
func (r *BlockingRead) Timed() bool {
	return r.period > 0 || r.d.dialect.MinBeatsSize && r.d.acting.Time > 0
}

// Deadline returns when to call Poll even if no input arrives, or the zero time
// if there is no such moment. Each Poll may change it.
func (r *BlockingRead) Deadline() time.Time { return r.deadline }
