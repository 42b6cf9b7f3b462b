package rfc2217

import "bytes"

// verb is the byte that follows IAC.
type verb byte

const (
	endSub   verb = 240
	brk      verb = 243
	beginSub verb = 250
	will     verb = 251
	wont     verb = 252
	do       verb = 253
	dont     verb = 254
)

const iac = 255

// maxSub is how much of a subnegotiation is kept. Only a signature is longer.
const maxSub = 16

// token is a run of data, or one command.
type token struct {
	data   []byte // it is part of the input
	verb   verb   // 0 for data, and for a command that is still incomplete
	option option // for will, wont, do and dont
	sub    []byte // for endSub: the option, and what followed it
}

// scanner splits what a server sends into tokens, however that is cut into reads.
type scanner struct {
	escaped bool // the last byte was an IAC
	verb    verb // it waits for its option
	inSub   bool
	sub     [maxSub]byte
	subLen  int
}

// next takes at least one byte of p.
func (s *scanner) next(p []byte) (t token, rest []byte) {
	switch {
	case s.verb != 0:
		t, s.verb = token{verb: s.verb, option: option(p[0])}, 0
		return t, p[1:]
	case s.escaped:
		s.escaped = false
		return s.command(p[:1]), p[1:]
	}
	run, rest, escaped := bytes.Cut(p, []byte{iac})
	s.escaped = escaped
	return s.text(run), rest
}

func (s *scanner) text(p []byte) token {
	if !s.inSub {
		return token{data: p}
	}
	s.subLen += copy(s.sub[s.subLen:], p)
	return token{}
}

// command takes the byte after an IAC. Any command ends a subnegotiation, so that one
// which was never closed does not swallow all that follows.
func (s *scanner) command(p []byte) token {
	if p[0] == iac {
		return s.text(p)
	}
	v, wasInSub := verb(p[0]), s.inSub
	switch s.inSub = v == beginSub; {
	case v == beginSub:
		s.subLen = 0
	case v == endSub && wasInSub:
		return token{verb: v, sub: s.sub[:s.subLen]}
	case v == brk:
		return token{verb: v}
	case v >= will:
		s.verb = v
	}
	return token{}
}

// appendAfter appends p, with extra after each c.
func appendAfter(to, p []byte, c, extra byte) []byte {
	for {
		i := bytes.IndexByte(p, c)
		if i < 0 {
			return append(to, p...)
		}
		to, p = append(append(to, p[:i+1]...), extra), p[i+1:]
	}
}

func appendEscaped(to, p []byte) []byte { return appendAfter(to, p, iac, iac) }

func appendVerb(to []byte, v verb, o option) []byte { return append(to, iac, byte(v), byte(o)) }

func appendCommand(to []byte, c command, value ...byte) []byte {
	to = append(appendVerb(to, beginSub, comPort), byte(c))
	return append(appendEscaped(to, value), iac, byte(endSub))
}
