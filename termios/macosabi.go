package termios

import (
	"encoding/binary"
	"fmt"
	"math"
	"syscall"
)

// MacOSABI returns the interface of macOS on amd64 and arm64. What it calls TIOCGETA,
// TIOCSETA, TIOCSETAW and TIOCSETAF are [TCGETS], [TCSETS], [TCSETSW] and [TCSETSF] here.
func MacOSABI() *ABI { return macOSABI }

var macOSABI = newABI(ABI{
	name: "macos", order: binary.LittleEndian, intSize: 4,
	unknown: syscall.ENOTTY, badDiscipline: syscall.ENXIO,
	posix:     &macOSFormat,
	noArg:     []Request{TIOCSCTTY},
	intArg:    []Request{TIOCCONS},
	unchecked: []Request{TIOCEXCL, TIOCNXCL, TIOCMSET, TIOCMBIS, TIOCMBIC, TIOCSDTR, TIOCCDTR},
	numbers: map[Request]uint32{
		TCGETS: 0x40487413, TCSETS: 0x80487414, TCSETSW: 0x80487415, TCSETSF: 0x80487416,
		TIOCGETD: 0x4004741a, TIOCSETD: 0x8004741b,
		TIOCDRAIN: 0x2000745e, TIOCFLUSH: 0x80047410, TIOCSBRK: 0x2000747b, TIOCCBRK: 0x2000747a,
		TIOCSTOP: 0x2000746f, TIOCSTART: 0x2000746e, TIOCIXOFF: 0x20007480, TIOCIXON: 0x20007481,
		FIONREAD: 0x4004667f, TIOCOUTQ: 0x40047473, TIOCSTI: 0x80017472, TIOCSTAT: 0x20007465,
		FIONBIO: 0x8004667e, FIOASYNC: 0x8004667d, FIOCLEX: 0x20006601, FIONCLEX: 0x20006602,
		TIOCGPGRP: 0x40047477, TIOCSPGRP: 0x80047476, TIOCSCTTY: 0x20007461, TIOCNOTTY: 0x20007471,
		TIOCGWINSZ: 0x40087468, TIOCSWINSZ: 0x80087467,
		TIOCEXCL: 0x2000740d, TIOCNXCL: 0x2000740e, TIOCCONS: 0x80047462,
		TIOCMGET: 0x4004746a, TIOCMSET: 0x8004746d, TIOCMBIS: 0x8004746c, TIOCMBIC: 0x8004746b,
		TIOCSDTR: 0x20007479, TIOCCDTR: 0x20007478,
		TIOCSIG: 0x2000745f, TIOCPKT: 0x80047470,
		TIOCPTYGRANT: 0x20007454, TIOCPTYUNLK: 0x20007452, TIOCPTYGNAME: 0x40807453,
	},
})

var macOSFormat = posixFormat{
	flags: [4]flagMap{
		iflag: {
			same:  uint32(IGNBRK | BRKINT | IGNPAR | PARMRK | INPCK | ISTRIP | INLCR | IGNCR | ICRNL | IXANY | IMAXBEL | IUTF8),
			moved: []movedFlag{moved(IXON, 0x200), moved(IXOFF, 0x400)},
		},
		oflag: {
			moved: []movedFlag{
				moved(OPOST, 0x1), moved(ONLCR, 0x2), moved(ONOEOT, 0x8), moved(OCRNL, 0x10), moved(ONOCR, 0x20),
				moved(ONLRET, 0x40), moved(OFILL, 0x80), moved(NL1, 0x100), moved(NL2, 0x200), moved(CR1, 0x1000),
				moved(CR2, 0x2000), moved(FF1, 0x4000), moved(BS1, 0x8000), moved(VT1, 0x10000), moved(OFDEL, 0x20000),
			},
			field: []movedFlag{moved(OXTABS, 0x4), moved(TAB1, 0x400), moved(TAB2, 0x800)},
		},
		cflag: {
			moved: []movedFlag{
				moved(CS6, 0x100), moved(CS7, 0x200), moved(CSTOPB, 0x400), moved(CREAD, 0x800),
				moved(PARENB, 0x1000), moved(PARODD, 0x2000), moved(HUPCL, 0x4000), moved(CLOCAL, 0x8000),
			},
			// Its CRTSCTS is two bits: one obeys CTS, and the other drives RTS.
			field: []movedFlag{moved(CRTSCTS, 0x30000), moved(CRTSCTS, 0x10000), moved(CRTSXOFF, 0x20000)},
		},
		lflag: {moved: []movedFlag{
			moved(ECHOKE, 0x1), moved(ECHOE, 0x2), moved(ECHOK, 0x4), moved(ECHO, 0x8), moved(ECHONL, 0x10),
			moved(ECHOPRT, 0x20), moved(ECHOCTL, 0x40), moved(ISIG, 0x80), moved(ICANON, 0x100), moved(ALTWERASE, 0x200),
			moved(IEXTEN, 0x400), moved(EXTPROC, 0x800), moved(TOSTOP, 0x400000), moved(FLUSHO, 0x800000),
			moved(NOKERNINFO, 0x2000000), moved(PENDIN, 0x20000000), moved(NOFLSH, 0x80000000),
		}},
	},
	slots: slots{
		{VEOF, 0}, {VEOL, 1}, {VEOL2, 2}, {VERASE, 3}, {VWERASE, 4}, {VKILL, 5}, {VREPRINT, 6}, {VINTR, 8}, {VQUIT, 9},
		{VSUSP, 10}, {VDSUSP, 11}, {VSTART, 12}, {VSTOP, 13}, {VLNEXT, 14}, {VDISCARD, 15}, {VSTATUS, 18},
	},
	off: 0xff,
	min: 16, time: 17,
	ccAt: 32, nccs: 20,
	long: true,
}

// The size of a long termios, and where it keeps the speeds.
const (
	longTermiosSize = 72
	longIspeed      = 56
	longOspeed      = 64
)

func (a *ABI) encodeLongTermios(t *Termios, arg []byte) {
	f := a.posix
	words := f.words(t)
	for i, w := range wireOrder {
		a.order.PutUint64(arg[8*i:], uint64(words[w]))
	}
	f.chars(t, arg[f.ccAt:f.ccAt+f.nccs])
	a.order.PutUint64(arg[longIspeed:], uint64(t.inputSpeed()))
	a.order.PutUint64(arg[longOspeed:], uint64(t.Ospeed))
}

func (a *ABI) applyLongTermios(t *Termios, arg []byte) error {
	in, out := a.order.Uint64(arg[longIspeed:]), a.order.Uint64(arg[longOspeed:])
	if speed := max(in, out); speed > math.MaxUint32 {
		return fmt.Errorf("a speed of %d is out of range: %w", int64(speed), syscall.EINVAL)
	}
	f := a.posix
	var words flagWords
	for i, w := range wireOrder {
		words[w] = uint32(a.order.Uint64(arg[8*i:])) // no flag lies in the upper half
	}
	f.setWords(t, words)
	f.setChars(t, arg[f.ccAt:f.ccAt+f.nccs])
	t.setSpeeds(Speed(in), Speed(out))
	return nil
}
