package rfc2217

import (
	"bytes"
	"errors"
	"fmt"
	"time"

	"github.com/softty/softty/termios"
)

// NoticeKind says what a Notice tells of.
type NoticeKind uint8

// The kinds of Notice. The server does not say which byte an error has struck.
const (
	Lines NoticeKind = iota
	Break
	ParityError
	FramingError
	Overrun
)

// Notice is news of the server's port, which has its place among the data.
type Notice struct {
	Kind  NoticeKind
	Lines termios.Modem // CTS, DSR, carrier and ring, for Lines
}

// Terminal is where Deliver puts what has arrived. It may call the Session, but not to
// add input, nor to flush it except on news of the Lines.
type Terminal interface {
	// Data returns how much of p it has taken.
	Data(p []byte) int
	// Notice reports whether it has taken n.
	Notice(n Notice) bool
}

// inputLimit is how much may wait for the terminal before the connection is left unread.
const inputLimit = 32 << 10

type receiver struct {
	scanner   scanner
	in        stream[Notice]
	afterCR   bool
	lines     termios.Modem // after the last notice in in
	lastModem byte
	modemSeen bool
	echoed    int // marks of ours that have come back
}

// Listening reports whether there is room for more Input.
func (s *Session) Listening() bool { return s.Undelivered() < inputLimit }

// Undelivered counts the data and notices that wait for the terminal.
func (s *Session) Undelivered() int { return s.in.len() + len(s.in.notes) }

// Deliver gives t as much as it takes.
func (s *Session) Deliver(t Terminal, now time.Time) {
	s.noteExcuse(now)
	for s.phase == ready && !s.in.empty() {
		if n := s.in.next(); n != nil {
			if !t.Notice(*n) {
				return
			}
			s.in.pop()
			continue
		}
		run := s.in.run()
		n := t.Data(run)
		if s.in.skip(n); n < len(run) {
			return
		}
	}
}

// Input takes what has been read from the connection, and reports whether any was a command.
func (s *Session) Input(p []byte, now time.Time) (commands bool) {
	s.noteExcuse(now)
	s.watch.heard = now
	if s.config.Raw {
		s.in.append(p)
		return false
	}
	for len(p) > 0 {
		var t token
		t, p = s.scanner.next(p)
		switch commands = commands || t.verb != 0; t.verb {
		case 0:
			s.takeData(t.data)
		case brk:
			s.takeError(Break)
		case endSub:
			if len(t.sub) >= 2 && option(t.sub[0]) == comPort && s.phase != offering {
				s.takeCommand(command(t.sub[1])-fromServer, t.sub[2:])
			}
		default:
			s.negotiate(t.verb, t.option, now)
		}
	}
	switch {
	case s.err != nil:
	case s.phase == settingUp && (s.settingsAnswered() || !s.Listening()):
		s.becomeReady(now)
	case s.phase == offering && !s.Listening():
		s.Fail(ErrOtherProtocol)
	}
	return commands
}

func (s *Session) takeData(p []byte) {
	for text := s.options.theirs[binary] == refused; len(p) > 0; {
		n := len(p)
		if text { // Telnet follows a lone CR with a NUL
			if s.afterCR && p[0] == 0 {
				p, s.afterCR = p[1:], false
				continue
			}
			if i := bytes.IndexByte(p, '\r'); i >= 0 {
				n = i + 1
			}
			s.afterCR = p[n-1] == '\r'
		}
		if !s.flush.active() {
			s.in.append(p[:n])
		}
		p = p[n:]
	}
}

func (s *Session) takeError(kind NoticeKind) {
	if !s.flush.active() {
		s.in.note(Notice{Kind: kind})
	}
}

func (s *Session) negotiate(v verb, which option, now time.Time) {
	var answer verb
	switch {
	case which != timingMark:
		answer = s.options.take(v, which)
	case v == will || v == wont:
		s.takeMarkAnswer(now)
	case v == do && s.phase == offering: // an echo would go on to agree to all that we ask
		if s.echoed++; s.echoed == trialMarks {
			s.Fail(fmt.Errorf("%w: it echoes", ErrOtherProtocol))
		}
	case v == do:
		answer = wont
	}
	if answer != 0 && len(s.urgent) < maxUrgent {
		s.urgent = appendVerb(s.urgent, answer, which)
	}
	switch state := s.options.ours[comPort]; {
	case state == agreed && s.phase == offering:
		s.setUp(now)
	case state == refused && s.phase == offering:
		s.Fail(fmt.Errorf("%w: it refuses the option", ErrOtherProtocol))
	case state == refused:
		s.Fail(errors.New("the server has turned RFC 2217 off"))
	}
}

func (s *Session) takeCommand(c command, value []byte) {
	switch {
	case c == suspend || c == resume:
		s.suspended = c == suspend
	case len(value) == 0:
	case c == setSpeed && len(value) >= 4: // some servers send more
		s.takeProbeAnswer()
		s.takeAnswer(c, uint32(value[0])<<24|uint32(value[1])<<16|uint32(value[2])<<8|uint32(value[3]))
	case c == setSize, c == setParity, c == setStop, c == setControl && value[0] <= hardFlow:
		s.takeAnswer(c, uint32(value[0]))
	case c == purge:
		s.takePurgeAnswer(value[0])
	case c == modemState:
		s.takeModemState(value[0])
	case c == lineState:
		s.takeLineState(value[0])
	}
}

// takeModemState makes a pulse of a line that has changed and is as it was. Answers to
// the first requests, and to polls, may repeat old changes.
func (s *Session) takeModemState(bits byte) {
	lines, repeated := modemLines(bits>>4), s.config.PollModem && bits == s.lastModem
	if s.phase == ready {
		if pulsed := modemLines(bits) &^ (lines ^ s.lines); pulsed != 0 && s.modemSeen && !repeated {
			s.in.note(Notice{Kind: Lines, Lines: s.lines ^ pulsed})
			s.in.note(Notice{Kind: Lines, Lines: lines})
		} else if lines != s.lines {
			s.in.note(Notice{Kind: Lines, Lines: lines})
		}
	}
	s.lines, s.lastModem, s.modemSeen = lines, bits, true
}

func (s *Session) takeLineState(bits byte) {
	if bits&overrunBit != 0 {
		s.takeError(Overrun)
	}
	if bits&breakBit != 0 { // a UART reports the other errors with it
		s.takeError(Break)
		return
	}
	if bits&parityBit != 0 {
		s.takeError(ParityError)
	}
	if bits&framingBit != 0 {
		s.takeError(FramingError)
	}
}
