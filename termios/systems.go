package termios

import (
	"encoding/binary"
	"syscall"
)

// HPUX9ABI returns the interface of HP-UX 9, which is big-endian. Its request
// numbers are those of the Series 800, and FIOSNBIO also has that of the Series
// 300. [ABI.WithNumber] changes them.
func HPUX9ABI() *ABI { return hpux9ABI }

// HPUX11ABI returns the interface of HP-UX 11i, which is assumed to have the request
// numbers of HP-UX 9. Where its structures hold the flags and characters that 11i added is
// not known, so setting a structure leaves those as they are.
func HPUX11ABI() *ABI { return hpux11ABI }

// IllumosABI returns the interface of illumos on amd64. It includes the V7 and BSD
// requests, which that system's ttcompat module provides.
func IllumosABI() *ABI { return illumosABI }

// V7ABI returns the interface of Seventh Edition Unix on the PDP-11, where an
// int has two bytes.
func V7ABI() *ABI { return v7ABI }

var (
	hpux9ABI  = hpuxABI("hpux9", &hpux9Format, nil)
	hpux11ABI = hpuxABI("hpux11", &hpux11Format, map[Request]uint32{TIOCGSID: groupT + 20, TIOCCONS: groupt + 104})
)

// The groups of request numbers.
const (
	groupT = 'T' << 8
	groupt = 't' << 8
	groupf = 'f' << 8
)

func hpuxABI(name string, format *posixFormat, extra map[Request]uint32) *ABI {
	a := ABI{
		name: name, order: binary.BigEndian, intSize: 4,
		unknown: syscall.EINVAL,
		posix:   format, old: hpuxJobControl,
		numbers: map[Request]uint32{
			TCGETA: groupT + 1, TCSETA: groupT + 2, TCSETAW: groupT + 3, TCSETAF: groupT + 4,
			TCGETS: groupT + 16, TCSETS: groupT + 17, TCSETSW: groupT + 18, TCSETSF: groupT + 19,
			TIOCSLTC: groupT + 23, TIOCGLTC: groupT + 24,
			TIOCLBIS: groupT + 25, TIOCLBIC: groupT + 26, TIOCLSET: groupT + 27, TIOCLGET: groupT + 28,
			TIOCSPGRP: groupT + 29, TIOCGPGRP: groupT + 30,
			TIOCSWINSZ: groupt + 106, TIOCGWINSZ: groupt + 107,
			TCSBRK: groupT + 5, TCXONC: groupT + 6, TCFLSH: groupT + 7,
			FIOGSNBIO: groupf + 117, FIOSNBIO: groupf + 118,
			FIOGSAIOOWN: groupf + 119, FIOSSAIOOWN: groupf + 120,
			FIOGSAIOSTAT: groupf + 121, FIOSSAIOSTAT: groupf + 122,
			FIONREAD: groupf + 127,
		},
		spare: map[Request]uint32{
			FIOSNBIO: 0x8004667e, // the Series 300's

			TCSBRK: 0, TCXONC: 0, TCFLSH: 0, TIOCGSID: 0, FIONREAD: 0, FIOGSNBIO: 0,
			FIOSSAIOSTAT: 0, FIOGSAIOSTAT: 0, FIOSSAIOOWN: 0, FIOGSAIOOWN: 0,
		},
	}
	for r, number := range extra {
		a.numbers[r] = number
	}
	// A full number also holds the direction and size of what its argument points to.
	for r, number := range a.numbers {
		switch size := uint32(a.size(requests[r].layout)) << 16; requests[r].arg {
		case ArgOut:
			a.numbers[r] = 0x40000000 | size | number
		case ArgIn:
			a.numbers[r] = 0x80000000 | size | number
		default:
			a.numbers[r] = 0x20000000 | number
		}
	}
	return newABI(a)
}

var illumosABI = newABI(ABI{
	name: "illumos", order: binary.LittleEndian, intSize: 4,
	unknown: syscall.EINVAL, badDiscipline: syscall.EINVAL,
	posix: &illumosFormat, old: ttcompat,
	noArg:   []Request{TIOCSCTTY},
	ignored: []Request{TIOCEXCL, TIOCNXCL},
	numbers: map[Request]uint32{
		TCGETA: groupT + 1, TCSETA: groupT + 2, TCSETAW: groupT + 3, TCSETAF: groupT + 4,
		TCSBRK: groupT + 5, TCXONC: groupT + 6, TCFLSH: groupT + 7,
		TCGETS: groupT + 13, TCSETS: groupT + 14, TCSETSW: groupT + 15, TCSETSF: groupT + 16,
		TIOCSWINSZ: groupT + 103, TIOCGWINSZ: groupT + 104,
		TIOCGSOFTCAR: groupT + 105, TIOCSSOFTCAR: groupT + 106,
		TIOCGPPS: groupT + 125, TIOCSPPS: groupT + 126, TIOCGPPSEV: groupT + 127,
		TIOCGPGRP: groupt + 20, TIOCSPGRP: groupt + 21, TIOCGSID: groupt + 22, TIOCSTI: groupt + 23,
		TIOCMSET: groupt + 26, TIOCMBIS: groupt + 27, TIOCMBIC: groupt + 28, TIOCMGET: groupt + 29,
		TIOCNOTTY: groupt + 113, TIOCSCTTY: groupt + 132,
		TIOCOUTQ: groupt + 115, TIOCCBRK: groupt + 122, TIOCSBRK: groupt + 123,
		FIONREAD: 0x4004667f,

		// ttcompat
		TIOCGETD: groupt + 0, TIOCSETD: groupt + 1, TIOCHPCL: groupt + 2,
		TIOCGETP: groupt + 8, TIOCSETP: groupt + 9, TIOCSETN: groupt + 10,
		TIOCEXCL: groupt + 13, TIOCNXCL: groupt + 14, TIOCFLUSH: groupt + 16,
		TIOCSETC: groupt + 17, TIOCGETC: groupt + 18,
		TIOCSTART: groupt + 110, TIOCSTOP: groupt + 111,
		TIOCGLTC: groupt + 116, TIOCSLTC: groupt + 117,
		TIOCCDTR: groupt + 120, TIOCSDTR: groupt + 121,
		TIOCLGET: groupt + 124, TIOCLSET: groupt + 125, TIOCLBIC: groupt + 126, TIOCLBIS: groupt + 127,
	},
})

var v7ABI = newABI(ABI{
	name: "v7", order: binary.LittleEndian, intSize: 2,
	unknown: syscall.ENOTTY, badDiscipline: syscall.ENXIO,
	old:    v7Driver,
	noJobs: true,
	noArg:  []Request{TIOCFLUSH},
	numbers: map[Request]uint32{
		TIOCGETD: groupt + 0, TIOCSETD: groupt + 1, TIOCHPCL: groupt + 2,
		TIOCGETP: groupt + 8, TIOCSETP: groupt + 9, TIOCSETN: groupt + 10,
		TIOCEXCL: groupt + 13, TIOCNXCL: groupt + 14, TIOCFLUSH: groupt + 16,
		TIOCSETC: groupt + 17, TIOCGETC: groupt + 18,
		FIOCLEX: groupf + 1, FIONCLEX: groupf + 2,
	},
})
