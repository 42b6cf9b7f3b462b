package bridge

import (
	"slices"
	"time"

	"github.com/softty/softty/termios"
)

// Some programs go raw for an instant, again and again, to see whether a key has been
// pressed: the kbhit idiom. That must release an unfinished line. But a wake-up comes too
// late, and a report says neither what was set nor how often, so such a program looks just
// like one that sets the same settings every time. Only fetching them without pause tells
// the two apart, and that takes a whole core. So we do it only when the next change is due,
// and within an allowance.
//
//	changes    |             |             |             |
//	watching                             ==|           ==|

const (
	// allowance is how long we may watch without a catch. Time gives back a hundredth.
	allowance, allowanceShare = 400 * time.Millisecond, 100
	// reward is how much longer we may watch a program that has been caught before.
	reward = time.Second
	// leastLead is how early a watch begins, since timers and wake-ups are late.
	leastLead = 2 * time.Millisecond
	// ambushLooks is how often the settings are fetched under one hold of the lock.
	ambushLooks = 200
)

// ambush is the state of that watch.
type ambush struct {
	beat    beat
	spent   time.Duration // of the allowance
	counted time.Time     // when spent was last brought up to date
	credit  time.Duration // what is left of the reward
}

// beat is the rhythm of the changes that we have missed while this line was unfinished.
type beat struct {
	last    time.Time
	gaps    []time.Duration // the latest few
	lead    time.Duration   // beyond leastLead
	watched time.Duration   // since the last
}

// missed notes settings that were set, and look the same.
func (a *ambush) missed(now time.Time) {
	const remembered = 4
	b := &a.beat
	if len(b.gaps) > 0 && b.watched == 0 && a.affords(now) { // we came too late
		b.lead = min(2*b.lead+leastLead, allowance/8, slices.Min(b.gaps))
	}
	if !b.last.IsZero() {
		b.gaps = append(b.gaps[max(0, len(b.gaps)+1-remembered):], now.Sub(b.last))
	}
	// A change that we watched, and that was not to raw, tells against the program. So
	// the watch counts twice.
	a.pay(b.watched)
	b.last, a.spent, b.watched = now, min(a.spent, allowance), 0
}

func (a *ambush) pay(watched time.Duration) {
	covered := min(watched, a.credit)
	a.credit, a.spent = a.credit-covered, a.spent+watched-covered
}

// affords reports whether there is allowance enough to go on with a watch, or to begin one
// that has a chance.
func (a *ambush) affords(now time.Time) bool {
	a.spent, a.counted = max(0, a.spent-now.Sub(a.counted)/allowanceShare), now
	if a.beat.watched > 0 {
		return a.spent < allowance
	}
	return a.spent < allowance-2*leastLead-a.beat.lead
}

// window returns when the next change is expected.
func (b *beat) window() (from, until time.Time) {
	return b.last.Add(slices.Min(b.gaps) - leastLead - b.lead), b.last.Add(2*slices.Max(b.gaps) + leastLead)
}

// watchForRaw is one turn of the watch.
//
// Invariant: the terminal gets to see a switch to raw that is repeated, however brief.
func (e *extproc) watchForRaw() {
	a := &e.ambush
	if len(a.beat.gaps) == 0 || !e.term.Editing() {
		return
	}
	now := e.pty.Now()
	switch from, until := a.beat.window(); {
	case now.After(until) || !a.affords(now):
		return
	case now.Before(from):
		e.pty.WakeAt(from)
		return
	}
	for range ambushLooks {
		if found, err := e.pty.Attr(); err == nil && found.Lflag&termios.ICANON == 0 {
			*a = ambush{credit: reward}
			e.adopt(found)
			e.status |= Touched
			e.CatchUp()
			return
		}
	}
	// A turn that has taken longer than this had lost the CPU, which costs nothing.
	took := min(e.pty.Now().Sub(now), time.Millisecond)
	a.pay(took)
	a.beat.watched += took
	e.Wake()
}
