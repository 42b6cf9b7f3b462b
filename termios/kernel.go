package termios

import "slices"

// Linux's generic encoding of speeds in c_cflag.
const (
	linuxCBAUD     = 0o10017
	linuxBOTHER    = 0o10000 // the speed is in c_ispeed or c_ospeed
	linuxIBSHIFT   = 16
	linuxSpeedBits = linuxCBAUD | linuxCBAUD<<linuxIBSHIFT
)

// The size of Linux's c_cc, and the two slots that hold no character.
const (
	linuxNCCS  = 19
	linuxVTIME = 5
	linuxVMIN  = 6
)

var linuxSlots = slots{
	{VINTR, 0}, {VQUIT, 1}, {VERASE, 2}, {VKILL, 3}, {VEOF, 4}, {VSWTCH, 7},
	{VSTART, 8}, {VSTOP, 9}, {VSUSP, 10}, {VEOL, 11}, {VREPRINT, 12},
	{VDISCARD, 13}, {VWERASE, 14}, {VLNEXT, 15}, {VEOL2, 16},
}

// slots says where a native array keeps each character.
type slots []struct {
	char CharIndex
	at   int
}

// get fills in cc, with off for a disabled character. An array shorter than
// the system's longest takes the characters that fit.
func (s slots) get(t *Termios, cc []byte, off byte) {
	for _, slot := range s {
		if slot.at < len(cc) {
			cc[slot.at] = t.Cc[slot.char].native(off)
		}
	}
}

func (s slots) set(t *Termios, cc []byte, off byte) {
	for _, slot := range s {
		if slot.at < len(cc) {
			t.Cc[slot.char].setNative(cc[slot.at], off)
		}
	}
}

// termios2 is Linux's struct termios2, on the architectures that use the
// generic values. Its struct termios is the same without the speeds.
type termios2 struct {
	iflag, oflag, cflag, lflag uint32
	line                       uint8
	cc                         [linuxNCCS]byte
	ispeed, ospeed             Speed
}

func (t *Termios) termios2() termios2 {
	k := termios2{
		iflag:  uint32(t.Iflag),
		oflag:  uint32(t.Oflag),
		cflag:  uint32(t.Cflag)&^linuxSpeedBits | t.linuxSpeedBits(),
		lflag:  uint32(t.Lflag),
		line:   t.Line,
		ispeed: t.inputSpeed(),
		ospeed: t.Ospeed,
	}
	linuxSlots.get(t, k.cc[:], 0)
	k.cc[linuxVMIN], k.cc[linuxVTIME] = t.Min, t.Time
	return k
}

// settings disables the characters that Linux has no slot for.
func (k termios2) settings() Termios {
	var t Termios
	for i := range t.Cc {
		t.Cc[i] = Disabled
	}
	t.Iflag = InputFlag(k.iflag)
	t.Oflag = OutputFlag(k.oflag)
	t.Cflag = ControlFlag(k.cflag &^ linuxSpeedBits)
	t.Lflag = LocalFlag(k.lflag)
	t.setLinuxSpeeds(k.cflag, k.ispeed, k.ospeed)
	t.Line = k.line
	linuxSlots.set(&t, k.cc[:], 0)
	t.Min, t.Time = k.cc[linuxVMIN], k.cc[linuxVTIME]
	return t
}

func (t *Termios) linuxSpeedBits() uint32 {
	return linuxSpeedCode(t.Ospeed) | linuxSpeedCode(t.Ispeed)<<linuxIBSHIFT
}

// setLinuxSpeeds uses in and out only where cflag says BOTHER.
func (t *Termios) setLinuxSpeeds(cflag uint32, in, out Speed) {
	t.Ispeed = linuxSpeed(cflag>>linuxIBSHIFT&linuxCBAUD, in)
	t.Ospeed = linuxSpeed(cflag&linuxCBAUD, out)
}

func linuxSpeedCode(s Speed) uint32 {
	if i := slices.Index(v7Speeds, s); i >= 0 {
		return uint32(i)
	}
	if i := slices.Index(linuxFastSpeeds, s); i >= 0 {
		return linuxBOTHER + 1 + uint32(i)
	}
	return linuxBOTHER
}

// linuxSpeed decodes a CBAUD field, in which BOTHER stands for other.
func linuxSpeed(code uint32, other Speed) Speed {
	switch {
	case code == linuxBOTHER:
		return other
	case code > linuxBOTHER:
		return linuxFastSpeeds[code-linuxBOTHER-1]
	default:
		return v7Speeds[code]
	}
}
