package xterm

import (
	"strings"

	"github.com/softty/softty/ttytest/internal/escape"
)

// level is the generation of DEC's terminals that xterm acts as. A program can lower it.
type level int

const (
	vt100 level = 1 + iota
	vt220
	vt320
	vt420
)

// neededLevels has the control sequences that a lower level ignores.
var neededLevels = map[string]level{
	"$p": vt320, "$w": vt320,
	"'}": vt420, "'~": vt420, "$r": vt420, "$t": vt420, "$v": vt420, "$x": vt420, "$z": vt420, "${": vt420,
	"*x": vt420, "*y": vt420, "=c": vt420,
}

// charsetLevel is the lowest that heeds an escape sequence such as "(0".
func charsetLevel(sequence []byte) level {
	if sequence[0] > '+' { // a set of 96 characters
		return vt320
	}
	switch string(sequence[1:]) {
	case ">", "%5", "%6", "`", "9":
		return vt320
	case "<", "A":
		return vt220
	}
	return vt100
}

// setLevel is DECSCL.
func (t *Terminal) setLevel(p escape.Params) {
	if l := level(p.Or(0, 0) - 60); l >= vt100 && l <= vt420 {
		t.softReset()
		t.level = l
		if t.level > vt100 {
			t.eightBit = p.Or(1, 0) != 1
		}
	}
}

// eightBitControls shortens the replies for a program that has asked for that (S8C1T).
var eightBitControls = strings.NewReplacer("\x1b[", "\x9b", "\x1bP", "\x90", "\x1b]", "\x9d", "\x1b\\", "\x9c")
