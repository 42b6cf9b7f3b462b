package rfc2217

import (
	"fmt"
	"time"

	"github.com/softty/softty/termios"
)

const (
	// A server that has been silent for probeAfter is asked whether it is there. One
	// whose answer is overdue is given up after probeWait more of silence.
	probeAfter, probeWait = 10 * time.Second, 10 * time.Second
	// portQueue is what a server's port holds. A server stops reading while that is full.
	portQueue = 4096
)

// watch tells a dead server from a slow one.
type watch struct {
	heard   time.Time
	excused time.Time // when the server last had a reason not to answer
	overdue time.Time // since when its answer has been, or zero
	// probe stands in for a mark where those are not answered: it is a query of the speed.
	probe mark
}

// hasExcuse reports whether a server that is alive might not be reading, or not be heard.
func (s *Session) hasExcuse() bool {
	flow, backlog := s.port.values[setControl], s.sent-s.marks.confirmed
	if s.unwritten { // the rest would have followed, if the connection had room
		backlog += uint64(s.out.len())
	}
	return s.suspended || !s.Listening() || backlog > portQueue ||
		s.sent > 0 && (flow == softFlow || flow == hardFlow && s.lines&termios.TIOCM_CTS == 0)
}

// noteExcuse comes before anything that may end one.
func (s *Session) noteExcuse(now time.Time) {
	if s.hasExcuse() {
		s.watch.excused = now
	}
}

func (s *Session) overdue() bool { return !s.watch.overdue.IsZero() }

// askedAt returns when the oldest open question was put, or the zero time.
func (s *Session) askedAt() time.Time {
	if s.Confirms() && len(s.marks.waiting) > 0 {
		return s.marks.waiting[0].at
	}
	return s.watch.probe.at
}

// watchDue returns when the server's silence next calls for something, or the zero time.
func (s *Session) watchDue() time.Time {
	w := &s.watch
	switch asked := s.askedAt(); {
	case s.phase != ready || s.suspended || !s.Listening():
		return time.Time{}
	case asked.IsZero() && (s.Confirms() || s.answers[setSpeed].seen):
		return w.heard.Add(probeAfter)
	case asked.IsZero() || s.hasExcuse():
		return time.Time{}
	case !s.overdue():
		return later(asked, w.excused).Add(s.config.Timeout + s.port.lineTime(s.sent-s.marks.confirmed))
	}
	return later(later(w.overdue, w.heard), w.excused).Add(probeWait + s.port.lineTime(min(s.sent, portQueue)))
}

func (s *Session) tickWatch(now time.Time) {
	switch w := &s.watch; {
	case !due(s.watchDue(), now):
	case s.overdue():
		s.Fail(fmt.Errorf("the server has not answered for %v", now.Sub(w.heard).Round(time.Second)))
	case !s.askedAt().IsZero():
		w.overdue = now
	case s.Confirms():
		s.urgent = s.appendMark(s.urgent, now)
	default:
		w.probe, s.urgent = mark{s.sent, now}, appendSetting(s.urgent, setSpeed, 0)
	}
}

func (s *Session) takeProbeAnswer() {
	if w := &s.watch; !w.probe.at.IsZero() {
		s.marks.confirmed = max(s.marks.confirmed, w.probe.after)
		w.probe, w.overdue = mark{}, time.Time{}
	}
}
