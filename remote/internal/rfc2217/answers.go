package rfc2217

import (
	"fmt"
	"time"
)

// answer follows the server's answers about one setting, only to warn the user.
type answer struct {
	owed   int
	due    time.Time
	seen   bool   // there has been one
	warned string // the latest warning, which is not repeated
}

// maxWarnings is how many wait for [Session.Warnings].
const maxWarnings = 32

// Warnings returns what the user should be told, once.
func (s *Session) Warnings() (warnings []string) {
	warnings, s.warnings = s.warnings, nil
	return warnings
}

// HasWarnings reports whether there are any.
func (s *Session) HasWarnings() bool { return len(s.warnings) > 0 }

func (s *Session) warn(text string) {
	if len(s.warnings) < maxWarnings {
		s.warnings = append(s.warnings, text)
	}
}

func (s *Session) expectAnswer(c command, now time.Time) {
	if a := &s.answers[c]; c != setControl || !s.config.IgnoreControl {
		a.owed, a.due = a.owed+1, now.Add(s.config.Timeout)
	}
}

// takeAnswer judges only the last of several, since a server may answer each with the
// value that it has by then.
func (s *Session) takeAnswer(c command, value uint32) {
	a := &s.answers[c]
	if a.seen = true; a.owed == 0 {
		return
	}
	if a.owed--; a.owed > 0 {
		return
	}
	a.due = time.Time{}
	asked := s.port.values[c]
	// A UART gives the nearest speed that it has.
	if off := uint64(max(value, asked) - min(value, asked)); off == 0 || c == setSpeed && off*100 <= uint64(asked)*3 {
		a.warned = ""
	} else if text := fmt.Sprintf("the server refused %s, and has %s", describe(c, asked), describe(c, value)); text != a.warned {
		a.warned = text
		s.warn(text)
	}
}

func (s *Session) answersDue() (at time.Time) {
	if s.awaitsMark() || !s.Listening() {
		return at // an answer may be behind data
	}
	for i := range s.answers {
		at = earlier(at, s.answers[i].due)
	}
	if at.IsZero() {
		return at
	}
	return later(at, s.progressed.Add(s.config.Timeout))
}

func (s *Session) tickAnswers(now time.Time) {
	if !due(s.answersDue(), now) {
		return
	}
	for c := setSpeed; c <= setControl; c++ {
		a := &s.answers[c]
		if !due(a.due, now) {
			continue
		}
		if a.owed, a.due = 0, (time.Time{}); !s.toldOfSilence {
			s.toldOfSilence = true
			s.warn(fmt.Sprintf("the server has not confirmed %s; going on without its answers", describe(c, s.port.values[c])))
		}
	}
}

// settingsAnswered leaves out flow control, about which many servers are silent.
func (s *Session) settingsAnswered() bool {
	for c := setSpeed; c < setControl; c++ {
		if s.answers[c].owed > 0 {
			return false
		}
	}
	return true
}
