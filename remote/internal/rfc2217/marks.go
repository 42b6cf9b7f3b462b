package rfc2217

import "time"

const (
	// trialMarks is how many a server must answer to be trusted. One is too few: a server
	// may take the mark for an option like any other, and answer only once.
	trialMarks = 2
	// A mark follows markBytes of data at once, and less after markDelay.
	markBytes, markDelay = MaxWrite, 100 * time.Millisecond
	// Each answer costs both ends a wake-up, so a server that confirms that much within
	// markDelay is asked half as often, up to maxDoublings times over.
	maxDoublings = 4
	// maxMarks is more than any connection holds, so the server has ceased to answer.
	maxMarks = 4096
)

// marks tells how far the server has read.
type marks struct {
	waiting   []mark
	answered  uint64
	marked    uint64    // the data that came before the latest mark
	confirmed uint64    // and before the latest that was answered
	next      time.Time // when the rest is to get one
	doublings int       // of markBytes
	ceased    bool      // the server has ceased to answer them
}

type mark struct {
	after uint64 // how much data
	at    time.Time
}

// Confirms reports whether the server tells how much has reached it.
func (s *Session) Confirms() bool { return s.marks.answered >= trialMarks && !s.marks.ceased }

// awaitsMark reports whether there is data that the server is expected to confirm. Its
// answer cannot be waited for behind input that the program does not read.
func (s *Session) awaitsMark() bool {
	return s.Confirms() && s.marks.confirmed < s.sent && s.Listening() && !s.overdue()
}

func (s *Session) needsMark() bool { return s.Confirms() && s.marks.marked < s.sent }

func (s *Session) markIfNeeded(now time.Time) {
	if s.needsMark() {
		s.urgent = s.appendMark(s.urgent, now)
	}
}

func (s *Session) appendMark(to []byte, now time.Time) []byte {
	m := &s.marks
	m.waiting, m.marked, m.next = append(m.waiting, mark{s.sent, now}), s.sent, time.Time{}
	if len(m.waiting) > maxMarks {
		m.waiting, m.ceased, s.watch.overdue = nil, true, time.Time{}
	}
	return appendVerb(to, do, timingMark)
}

func (s *Session) markAfterData(to []byte, now time.Time) []byte {
	switch m := &s.marks; {
	case !s.Confirms():
	case s.sent-m.marked >= markBytes<<m.doublings:
		return s.appendMark(to, now)
	case m.next.IsZero():
		m.next = now.Add(markDelay)
	}
	return to
}

func (s *Session) takeMarkAnswer(now time.Time) {
	m := &s.marks
	if len(m.waiting) == 0 {
		return
	}
	first := m.waiting[0]
	if first.after >= m.confirmed+markBytes && now.Sub(first.at) < markDelay {
		m.doublings = min(m.doublings+1, maxDoublings)
	} else {
		m.doublings = 0
	}
	if first.after > m.confirmed {
		m.confirmed, s.progressed = first.after, now
		if s.lineFree.After(first.at) { // the data may only just have reached the port
			s.lineFree = s.lineFree.Add(now.Sub(first.at))
		}
	}
	m.waiting, m.answered = m.waiting[1:], m.answered+1
	s.watch.overdue, s.watch.excused = time.Time{}, now
	s.settleFlush()
}
