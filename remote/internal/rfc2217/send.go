package rfc2217

import (
	"time"

	"github.com/softty/softty/termios"
)

const (
	// MaxWrite is the most data in one Output.
	MaxWrite = 32 << 10

	// Beyond queueLimit a writer waits. Output that must go ahead of a change is taken
	// up to hardLimit, but beyond busyLimit whoever made the change waits.
	queueLimit, busyLimit, hardLimit = 2 * MaxWrite, 256 << 10, 1 << 20
	// Beyond busyChanges, whoever makes one waits too. Only those that cannot wait
	// reach maxChanges, and are then merged.
	busyChanges, maxChanges = 1024, 4096
	// maxUrgent bounds the answers to a server that asks without reading.
	maxUrgent = 4096

	// Changes that have had to wait keep their spacing, up to maxGap, so that a pulse keeps
	// its length. Each may come gapSlack early, so that late timers do not add up.
	maxGap, gapSlack = time.Second, time.Millisecond
)

// change is a new Port, or a purge.
type change struct {
	port  Port
	purge byte
	made  time.Time
}

type sender struct {
	urgent    []byte // commands that do not wait their turn
	out       stream[change]
	wanted    Port // after the last change in out
	suspended bool // by the server

	sent       uint64    // all data that Output has returned
	writing    int       // the part of that in the latest Output
	unwritten  bool      // the latest Output was not empty
	progressed time.Time // when some was last written, or confirmed

	lastMade, lastSent time.Time // of the latest change, unless data has followed
	holdUntil          time.Time

	lineFree time.Time // when the server's port will have sent the data, at its speed
	drainAt  time.Time // lineFree, once somebody waits for it
}

// Room returns how much Write can take. There is more when a change is to follow.
func (s *Session) Room(beforeChange bool) int {
	if beforeChange {
		return max(0, hardLimit-s.out.len())
	}
	return max(0, queueLimit-s.out.len())
}

// Write queues data.
func (s *Session) Write(p []byte) { s.out.append(p) }

// Set queues a change of the port, behind the data.
func (s *Session) Set(port Port, now time.Time) {
	if port != s.wanted {
		s.wanted = port
		s.queue(change{port: port, made: now})
	}
}

func (s *Session) queue(c change) {
	switch n := len(s.out.notes); {
	case s.config.Raw:
		s.port = c.port
	case n < maxChanges:
		s.out.note(c)
	default:
		c.purge |= s.out.notes[n-1].value.purge
		s.out.notes = s.out.notes[:n-1]
		s.out.note(c)
	}
}

// Flush discards the data in one queue, TCIFLUSH or TCOFLUSH, here and at the server.
func (s *Session) Flush(q termios.Queue, now time.Time) {
	c := change{port: s.wanted, purge: purgeOutput, made: now}
	if q == termios.TCOFLUSH {
		s.out.drop(func(change) bool { return false })
		s.lineFree, s.holdUntil = time.Time{}, time.Time{}
	} else {
		c.purge = purgeInput
		s.flushInput(now)
	}
	s.queue(c)
}

// Unsent returns how much data is queued.
func (s *Session) Unsent() int { return s.out.len() }

// Unconfirmed returns how much more may not have reached the server. held is how many
// bytes the connection is known to hold, which is all there is to go by without marks.
func (s *Session) Unconfirmed(held int) int {
	if !s.Confirms() {
		return int(min(uint64(s.writing+held), s.sent))
	}
	return int(s.sent - s.marks.confirmed)
}

// Busy reports whether a program that has just made a change should wait.
func (s *Session) Busy() bool {
	return s.out.len() > busyLimit || len(s.out.notes) > busyChanges || s.flush.active()
}

// maxLineWait is the longest that a drain or a change waits for the server's port. No server says when
// that is empty, and one that is not hardware takes no time at all.
const maxLineWait = time.Second

// Drained reports whether all has been written, has reached the server as far as can be told,
// and has had the time to leave its port. If it is only unknown to have arrived, Drained asks.
func (s *Session) Drained(now time.Time) bool {
	if !s.out.empty() {
		return false
	}
	if s.markIfNeeded(now); s.unwritten || s.awaitsMark() {
		return false
	}
	if s.limitLineWait(); now.Before(s.lineFree) {
		s.drainAt = s.lineFree
		return false
	}
	s.lastSent = time.Time{} // whoever asks has caught up with the changes
	return true
}

// limitLineWait is for when the server has all the data.
func (s *Session) limitLineWait() {
	if limit := s.progressed.Add(maxLineWait); s.lineFree.After(limit) {
		s.lineFree = limit
	}
}

// closeWait is the least time that a close waits for any sign of progress, as on Linux.
const closeWait = 30 * time.Second

// StalledAt returns when to give up on output that has not moved since the given time.
func (s *Session) StalledAt(since time.Time) time.Time {
	if since = later(since, s.progressed); s.suspended {
		return since.Add(closeWait)
	}
	return since.Add(max(closeWait, s.port.lineTime(MaxWrite)))
}

// HasOutput reports whether Output has anything to do.
func (s *Session) HasOutput() bool {
	switch {
	case s.err != nil || s.suspended:
		return false
	case len(s.urgent) > 0:
		return true
	case s.phase != ready || s.out.empty():
		return false
	}
	return s.out.next() == nil || s.needsMark() || !s.awaitsMark() && s.holdUntil.IsZero()
}

// Output appends what is to be written to the connection now. Calling it again says that
// that has been done.
func (s *Session) Output(to []byte, now time.Time) []byte {
	if s.err != nil {
		return to
	}
	if s.writing > 0 {
		s.progressed = now
	}
	start := len(to)
	for s.writing = 0; s.HasOutput() && s.writing < MaxWrite && len(to)-start < 2*MaxWrite; {
		switch c := s.out.next(); {
		case len(s.urgent) > 0:
			to, s.urgent = append(to, s.urgent...), s.urgent[:0]
		case c == nil:
			to = s.appendData(to, now)
		case s.needsMark():
			to = s.appendMark(to, now)
		default:
			to = s.appendChange(to, *c, now)
		}
	}
	s.unwritten = len(to) > start
	return to
}

func (s *Session) appendData(to []byte, now time.Time) []byte {
	p := s.out.run()
	p = p[:min(len(p), MaxWrite-s.writing)]
	defer s.out.skip(len(p))
	if s.writing == 0 && !s.awaitsMark() {
		s.limitLineWait()
	}
	s.sent, s.writing = s.sent+uint64(len(p)), s.writing+len(p)
	s.lastSent = time.Time{}
	switch {
	case s.config.Raw:
		return append(to, p...)
	case s.options.ours[binary] == refused: // in text, Telnet follows a CR with a NUL
		to = appendAfter(to, appendEscaped(nil, p), '\r', 0)
	default:
		to = appendEscaped(to, p)
	}
	s.lineFree = later(s.lineFree, now).Add(s.port.lineTime(uint64(len(p))))
	return s.markAfterData(to, now)
}

// changeDue is for when the server has all the data before c. A server acts at once, so
// that data must also have had the time to leave its port, unless c is a purge.
func (s *Session) changeDue(c change, now time.Time) (at time.Time) {
	if !s.lastSent.IsZero() {
		at = s.lastSent.Add(min(c.made.Sub(s.lastMade), maxGap) - gapSlack)
	}
	if c.purge != 0 {
		return at
	}
	if s.writing > 0 {
		s.progressed = now
	}
	s.limitLineWait()
	return later(at, s.lineFree)
}

func (s *Session) appendChange(to []byte, c change, now time.Time) []byte {
	if at := s.changeDue(c, now); now.Before(at) {
		s.holdUntil = at
		return to
	}
	s.out.pop()
	s.noteExcuse(now)
	s.lastMade, s.lastSent = c.made, now
	if to = s.appendPort(to, c.port, now); c.purge != 0 {
		to = appendCommand(to, purge, c.purge)
	}
	if c.purge&purgeInput != 0 {
		to = s.followPurge(to, now)
	}
	return to
}
