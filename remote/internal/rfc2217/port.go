package rfc2217

import (
	"fmt"
	"time"

	"github.com/softty/softty/termios"
)

// command is the first byte of a subnegotiation of the com port option.
type command byte

const (
	setSpeed command = iota + 1
	setSize
	setParity
	setStop
	setControl
	lineState
	modemState
	suspend
	resume
	setLineMask
	setModemMask
	purge

	// fromServer is added to each of those by the server.
	fromServer command = 100
)

// The values of setControl. Each "off" is its "on" plus one.
const (
	noFlow, softFlow, hardFlow = 1, 2, 3
	breakOn, dtrOn, rtsOn      = 5, 8, 11
	noInputFlow, softInputFlow = 14, 15
)

// The values of purge, which are also bits.
const purgeInput, purgeOutput = 1, 2

// The bits of lineState.
const overrunBit, parityBit, framingBit, breakBit = 2, 4, 8, 16

// modemBits is the lines, in the order of modemState's low bits, which say that a line
// has changed, and again of its high ones, which say that it is high.
var modemBits = [...]termios.Modem{termios.TIOCM_CTS, termios.TIOCM_DSR, termios.TIOCM_RNG, termios.TIOCM_CAR}

func modemLines(bits byte) (lines termios.Modem) {
	for i, line := range modemBits {
		if bits>>i&1 != 0 {
			lines |= line
		}
	}
	return lines
}

// Port is all that a client asks of the server's port.
type Port struct {
	// values has what to ask with each command from setSpeed to setControl. A speed of 0
	// asks nothing.
	values    [setControl + 1]uint32
	inputFlow byte // 0 if the one for output covers it
	lines     termios.Modem
	breaking  bool
}

// PortFor returns the Port with the given settings, DTR and RTS, and break.
func PortFor(a termios.Termios, lines termios.Modem, breaking bool) Port {
	p := Port{lines: lines, breaking: breaking}
	p.values = [...]uint32{
		setSpeed: uint32(a.Ospeed), setSize: 5 + uint32((a.Cflag&termios.CSIZE)/termios.CS6),
		setParity: parity(a.Cflag), setStop: 1, setControl: noFlow,
	}
	if a.Cflag&termios.CSTOPB != 0 {
		p.values[setStop] = 2
	}
	// A server knows only ^S and ^Q. The terminal itself obeys any other pair.
	usual := a.Cc[termios.VSTOP] == 0x13 && a.Cc[termios.VSTART] == 0x11
	out, in := usual && a.Iflag&termios.IXON != 0, usual && a.Iflag&termios.IXOFF != 0
	switch {
	case a.Cflag&termios.CRTSCTS != 0:
		p.values[setControl] = hardFlow
	case out && in:
		p.values[setControl] = softFlow
	case out:
		p.values[setControl], p.inputFlow = softFlow, noInputFlow
	case in:
		p.inputFlow = softInputFlow
	}
	return p
}

var parityNames = [...]string{1: "no", "odd", "even", "mark", "space"}

func parity(flags termios.ControlFlag) uint32 {
	if flags&termios.PARENB == 0 {
		return 1
	}
	value := uint32(2)
	if flags&termios.PARODD == 0 {
		value++
	}
	if flags&termios.CMSPAR != 0 {
		value += 2
	}
	return value
}

// describe words a setting's value, for the user.
func describe(c command, value uint32) string {
	switch {
	case c == setSpeed:
		return fmt.Sprintf("%d baud", value)
	case c == setSize:
		return fmt.Sprintf("%d data bits", value)
	case c == setParity && value > 0 && value < uint32(len(parityNames)):
		return parityNames[value] + " parity"
	case c == setStop && value > 0 && value <= 3:
		return [...]string{1: "1 stop bit", "2 stop bits", "1.5 stop bits"}[value]
	case c == setControl && value > 0 && value <= hardFlow:
		return [...]string{noFlow: "no", softFlow: "XON/XOFF", hardFlow: "RTS/CTS"}[value] + " flow control"
	}
	return fmt.Sprintf("the unknown value %d", value)
}

// lineTime is the longest that the port takes to send n bytes, if nothing holds it.
func (p Port) lineTime(n uint64) time.Duration {
	const mostBits = 12
	if p.values[setSpeed] == 0 {
		return 0
	}
	return time.Duration(n) * mostBits * time.Second / time.Duration(p.values[setSpeed])
}

func appendSetting(to []byte, c command, value uint32) []byte {
	if c == setSpeed {
		return appendCommand(to, c, byte(value>>24), byte(value>>16), byte(value>>8), byte(value))
	}
	return appendCommand(to, c, byte(value))
}

func appendSwitch(to []byte, on byte, was, is bool) []byte {
	switch {
	case was == is:
		return to
	case is:
		return appendCommand(to, setControl, on)
	}
	return appendCommand(to, setControl, on+1)
}

// appendPort appends the commands that turn the port, as it was last asked for, into next.
func (s *Session) appendPort(to []byte, next Port, now time.Time) []byte {
	old := s.port
	if s.port = next; next.values[setSpeed] == 0 {
		s.port.values[setSpeed] = old.values[setSpeed]
	}
	// The command for output's flow control sets input's too.
	flowChanged := next.values[setControl] != old.values[setControl] || next.inputFlow != old.inputFlow
	for c := setSpeed; c <= setControl; c++ {
		if value := s.port.values[c]; value != old.values[c] || c == setControl && flowChanged {
			to = appendSetting(to, c, value)
			s.expectAnswer(c, now)
		}
	}
	if flowChanged && next.inputFlow != 0 {
		to = appendCommand(to, setControl, next.inputFlow)
	}
	return appendSwitch(appendLines(to, old.lines, next.lines), breakOn, old.breaking, next.breaking)
}

// appendLines can move only one line at a time. On the way it avoids RTS without DTR,
// which resets an ESP32 board.
func appendLines(to []byte, old, next termios.Modem) []byte {
	const dtr, rts = termios.TIOCM_DTR, termios.TIOCM_RTS
	if next&dtr != 0 {
		return appendSwitch(appendSwitch(to, dtrOn, old&dtr != 0, true), rtsOn, old&rts != 0, next&rts != 0)
	}
	return appendSwitch(appendSwitch(to, rtsOn, old&rts != 0, next&rts != 0), dtrOn, old&dtr != 0, false)
}
