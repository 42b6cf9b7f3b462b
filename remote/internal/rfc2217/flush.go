package rfc2217

import (
	"slices"
	"time"
)

// flush is the wait for the server to purge its input. What arrives meanwhile was on its
// way, and is discarded. That needs a sure end, so it is done only with a server that has
// answered marks, or an earlier purge.
type flush struct {
	until      time.Time // when to give up; zero if there is no wait
	mark       uint64    // the number of the mark that followed the latest purge
	unanswered int       // purges
	answers    bool      // the server has answered one
}

func (f *flush) active() bool { return !f.until.IsZero() }

func (s *Session) flushInput(now time.Time) {
	s.noteExcuse(now)
	s.in.drop(func(n Notice) bool { return n.Kind != Lines })
	if s.phase == ready && (s.Confirms() && !s.overdue() || s.flush.answers) {
		s.flush.until = now.Add(s.config.Timeout)
	}
}

func (s *Session) followPurge(to []byte, now time.Time) []byte {
	if !s.Confirms() {
		s.flush.unanswered++
		return to
	}
	to = s.appendMark(to, now)
	s.flush.mark = s.marks.answered + uint64(len(s.marks.waiting))
	return to
}

func (s *Session) takePurgeAnswer(which byte) {
	if f := &s.flush; which&purgeInput != 0 && f.unanswered > 0 {
		f.unanswered, f.answers = f.unanswered-1, true
		s.settleFlush()
	}
}

func (s *Session) settleFlush() {
	f, isPurge := &s.flush, func(n note[change]) bool { return n.value.purge&purgeInput != 0 }
	done := s.marks.answered >= f.mark && (s.Confirms() || f.unanswered == 0)
	if f.active() && done && !slices.ContainsFunc(s.out.notes, isPurge) {
		f.until = time.Time{}
	}
}
