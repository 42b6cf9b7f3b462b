// Package rfc2217 is a client of RFC 2217, which carries a serial port over Telnet. It is
// a state machine with no I/O, clock or goroutine.
//
//	          Write, Set, Flush -> [ out ] -> Output
//	terminal                                          connection
//	          Deliver           <- [ in  ] <- Input
//
// Servers answer commands unreliably, and many carry out those in one read before the
// data that came with them. So nothing waits for the answer to a setting. What orders a
// change after the data, and tells that the server has that data and is alive, is Telnet's
// timing mark (RFC 860), which even a server that has never heard of it answers, by refusing.
package rfc2217

import (
	"bytes"
	"errors"
	"fmt"
	"time"

	"github.com/softty/softty/termios"
)

// Config describes a Session.
type Config struct {
	// Raw leaves Telnet out, so that only data crosses.
	Raw bool
	// PollModem asks for the modem lines, of a server that does not volunteer them.
	PollModem bool
	// IgnoreControl expects no sensible answer about flow control.
	IgnoreControl bool
	// Timeout is how long the server may take to answer.
	Timeout time.Duration
}

// ErrOtherProtocol is the failure of a server that does not speak RFC 2217.
var ErrOtherProtocol = errors.New("the server does not speak RFC 2217")

type phase uint8

const (
	offering  phase = iota // the server has yet to agree to the option
	settingUp              // it has been sent the first settings
	ready
)

// setupWait is how long the answers to the first settings are waited for.
const setupWait = time.Second

// assumedLines stand for those of a server that has not reported any.
const assumedLines = termios.TIOCM_CTS | termios.TIOCM_DSR | termios.TIOCM_CAR

// Session is one connection's state. After any call, see whether there is [Session.Output],
// something to [Session.Deliver], a new [Session.Deadline] or an [Session.Err].
type Session struct {
	config   Config
	phase    phase
	phaseEnd time.Time
	err      error

	options options
	port    Port // as the server was last asked for it
	sender
	receiver
	marks         marks
	watch         watch
	answers       [setControl + 1]answer
	warnings      []string
	toldOfSilence bool
	flush         flush
	pollAt        time.Time
}

// New starts a session that asks for port.
func New(c Config, port Port, now time.Time) *Session {
	s := &Session{config: c, port: port, phaseEnd: now.Add(c.Timeout)}
	s.wanted, s.watch.heard, s.lines = port, now, assumedLines
	if c.Raw {
		s.becomeReady(now)
		return s
	}
	for range trialMarks {
		s.urgent = s.appendMark(s.urgent, now)
	}
	s.urgent = s.options.offer(s.urgent)
	return s
}

// Ready reports whether the port has been set up. Until then nothing is delivered.
func (s *Session) Ready() bool { return s.phase == ready }

// Err returns why the session cannot go on, or nil.
func (s *Session) Err() error { return s.err }

// Fail ends the session because the connection has failed, unless it has ended already.
func (s *Session) Fail(err error) {
	if s.err != nil {
		return
	}
	// A server that will not serve, since its port is in use, say, tells why in plain text.
	const mostShown = 80
	said, _, _ := bytes.Cut(bytes.TrimSpace(s.in.bytes.Bytes()), []byte("\n"))
	if said = bytes.TrimSpace(said[:min(len(said), mostShown)]); s.phase != ready && len(said) > 0 {
		err = fmt.Errorf("%w; it said %q", err, said)
	}
	s.err = err
}

// Disconnect is Fail for a connection that the server has ended.
func (s *Session) Disconnect(err error) {
	if s.phase == offering && s.options.ours[binary] == asked && s.marks.answered == 0 {
		err = fmt.Errorf("%w: %w", ErrOtherProtocol, err)
	}
	s.Fail(err)
}

func (s *Session) setUp(now time.Time) {
	s.phase, s.phaseEnd = settingUp, now.Add(min(setupWait, s.config.Timeout))
	s.urgent = appendCommand(s.urgent, setModemMask, 0xff)
	s.urgent = appendCommand(s.urgent, setLineMask, overrunBit|parityBit|framingBit|breakBit)
	s.poll(now)
	first := s.port
	s.port = Port{lines: ^first.lines}
	s.urgent = s.appendPort(s.urgent, first, now)
}

func (s *Session) becomeReady(now time.Time) {
	s.phase, s.phaseEnd = ready, time.Time{}
	s.progressed = now
	s.in.notes = append([]note[Notice]{{s.in.taken, Notice{Kind: Lines, Lines: s.lines}}}, s.in.notes...)
}

// Deadline returns when Tick is next due, or the zero time.
func (s *Session) Deadline() (at time.Time) {
	if s.err != nil {
		return at
	}
	for _, t := range [...]time.Time{s.phaseEnd, s.pollAt, s.flush.until, s.holdUntil, s.drainAt, s.answersDue(), s.marks.next, s.watchDue()} {
		at = earlier(at, t)
	}
	return at
}

// Tick does what is due by now.
func (s *Session) Tick(now time.Time) {
	switch {
	case s.err != nil:
		return
	case s.phase == offering && due(s.phaseEnd, now):
		s.Fail(fmt.Errorf("%w: no answer in %v", ErrOtherProtocol, s.config.Timeout))
	case due(s.phaseEnd, now):
		s.becomeReady(now)
	}
	if due(s.pollAt, now) {
		s.poll(now)
	}
	if due(s.flush.until, now) {
		s.flush.until, s.flush.unanswered, s.flush.answers = time.Time{}, 0, false
	}
	if due(s.holdUntil, now) {
		s.holdUntil = time.Time{}
	}
	if due(s.drainAt, now) {
		s.drainAt = time.Time{}
	}
	if due(s.marks.next, now) {
		s.marks.next = time.Time{}
		s.markIfNeeded(now)
	}
	s.tickAnswers(now)
	s.tickWatch(now)
}

func due(at, now time.Time) bool { return !at.IsZero() && !now.Before(at) }

// earlier returns the earlier of two times, where zero means never.
func earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

const pollEvery = 250 * time.Millisecond

func (s *Session) poll(now time.Time) {
	if !s.config.PollModem {
		return
	}
	if s.pollAt = now.Add(pollEvery); !s.suspended && len(s.urgent) < maxUrgent {
		s.urgent = appendCommand(s.urgent, modemState)
	}
}
