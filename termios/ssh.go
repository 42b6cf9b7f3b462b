package termios

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// The opcodes of RFC 4254 section 8 that are neither a character nor a flag.
const (
	sshEnd       = 0
	sshFlush     = 15 // an older name for DISCARD
	sshDiscard   = 18
	sshCS7       = 90
	sshCS8       = 91
	sshIspeed    = 128
	sshOspeed    = 129
	sshUndefined = 160 // from here on, the length of the argument is unknown

	sshDisabled = 255
)

var sshChars = map[uint8]CharIndex{
	1: VINTR, 2: VQUIT, 3: VERASE, 4: VKILL, 5: VEOF, 6: VEOL, 7: VEOL2, 8: VSTART, 9: VSTOP,
	10: VSUSP, 11: VDSUSP, 12: VREPRINT, 13: VWERASE, 14: VLNEXT, 16: VSWTCH, 17: VSTATUS,
	sshDiscard: VDISCARD,
}

var sshFlags = map[uint8]string{
	30: "ignpar", 31: "parmrk", 32: "inpck", 33: "istrip", 34: "inlcr", 35: "igncr", 36: "icrnl",
	37: "iuclc", 38: "ixon", 39: "ixany", 40: "ixoff", 41: "imaxbel", 42: "iutf8",
	50: "isig", 51: "icanon", 52: "xcase", 53: "echo", 54: "echoe", 55: "echok", 56: "echonl",
	57: "noflsh", 58: "tostop", 59: "iexten", 60: "echoctl", 61: "echoke", 62: "pendin",
	70: "opost", 71: "olcuc", 72: "onlcr", 73: "ocrnl", 74: "onocr", 75: "onlret",
	92: "parenb", 93: "parodd",
}

// DecodeSSH applies the encoded terminal modes of an SSH "pty-req" to t, as
// [Termios.SetSSHModes] does. The encoding is that of RFC 4254 section 8, with
// IUTF8 from RFC 8160. An empty string holds no modes; any other must reach
// TTY_OP_END or an opcode from 160 up. On an error t is unchanged.
func (t *Termios) DecodeSSH(encoded []byte) error {
	if len(encoded) == 0 {
		return nil
	}
	modes := make(map[uint8]uint32)
	for rest := encoded; len(rest) > 0; rest = rest[5:] {
		op := rest[0]
		if op == sshEnd || op >= sshUndefined {
			return t.SetSSHModes(modes)
		}
		if len(rest) < 5 {
			return fmt.Errorf("ssh terminal modes: the value of opcode %d is cut short", op)
		}
		modes[op] = binary.BigEndian.Uint32(rest[1:])
	}
	return errors.New("ssh terminal modes: TTY_OP_END is missing")
}

// EncodeSSH returns [Termios.SSHModes] encoded for a "pty-req".
func (t Termios) EncodeSSH() []byte {
	modes := t.SSHModes()
	var b []byte
	for _, op := range slices.Sorted(maps.Keys(modes)) {
		b = binary.BigEndian.AppendUint32(append(b, op), modes[op])
	}
	return append(b, sshEnd)
}

// SetSSHModes applies SSH terminal modes, by opcode, to t. It takes the
// TerminalModes of golang.org/x/crypto/ssh as they are.
//
// What the modes do not mention is kept. Unknown opcodes are ignored, and so is
// a speed of 0, which would hang up. A character of 255 is disabled, and a
// larger one is an error that leaves t unchanged.
func (t *Termios) SetSSHModes(modes map[uint8]uint32) error {
	u := *t
	// In order, so that DISCARD overrides FLUSH and CS8 overrides CS7: OpenSSH
	// sends both sizes for an eight-bit line.
	for _, op := range slices.Sorted(maps.Keys(modes)) {
		value := modes[op]
		i, isChar := sshChars[op]
		if op == sshFlush {
			i, isChar = VDISCARD, true
		}
		switch {
		case isChar && value > sshDisabled:
			return fmt.Errorf("ssh terminal modes: opcode %d sets a character to %d, which is not a byte", op, value)
		case isChar:
			u.Cc[i].setNative(byte(value), sshDisabled)
		case op == sshCS7 && value != 0:
			u.Cflag = u.Cflag&^CSIZE | CS7
		case op == sshCS8 && value != 0:
			u.Cflag = u.Cflag&^CSIZE | CS8
		default:
			if m, ok := findMode(sshFlags[op]); ok {
				m.set(&u, value != 0)
			}
		}
	}
	if in, out := Speed(modes[sshIspeed]), Speed(modes[sshOspeed]); in != 0 || out != 0 {
		u.setSpeeds(cmp.Or(in, u.Ispeed, out), cmp.Or(out, u.Ospeed))
	}
	*t = u
	return nil
}

// SSHModes returns what SSH can express of t, by opcode. The result can be
// passed to RequestPty in golang.org/x/crypto/ssh.
func (t Termios) SSHModes() map[uint8]uint32 {
	modes := map[uint8]uint32{sshIspeed: uint32(t.inputSpeed()), sshOspeed: uint32(t.Ospeed)}
	for op, i := range sshChars {
		modes[op] = uint32(t.Cc[i].native(sshDisabled))
	}
	for op, name := range sshFlags {
		m, _ := findMode(name)
		modes[op] = when(m.in(&t), uint32(1))
	}
	// The other size is left out, since a server may treat the two as masks.
	switch t.Cflag & CSIZE {
	case CS7:
		modes[sshCS7] = 1
	case CS8:
		modes[sshCS8] = 1
	}
	return modes
}
