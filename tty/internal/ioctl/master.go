package ioctl

import (
	"fmt"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// The bits of TIOCGPTPEER's argument, which are Linux's generic open flags.
const (
	PeerAccessMode  = 0o3
	PeerNoCTTY      = 0o400
	PeerNonBlock    = 0o4000
	PeerCloseOnExec = 0o2000000
)

// PrecedesSlave reports whether every master takes r before its slave has been opened.
func PrecedesSlave(r termios.Request) bool {
	switch r {
	case termios.TIOCPTYGRANT, termios.TIOCPTYUNLK, termios.TIOCPTYGNAME,
		termios.TIOCGPTN, termios.TIOCSPTLCK, termios.TIOCGPTLCK, termios.TIOCGPTPEER,
		termios.FIONBIO, termios.FIOASYNC, termios.FIOCLEX, termios.FIONCLEX:
		return true
	}
	return false
}

// PutSlaveName answers TIOCPTYGNAME for the pty with that number.
func PutSlaveName(a Argument, number int) {
	clear(a.Bytes)
	copy(a.Bytes, fmt.Sprintf("/dev/ttys%03d", number))
}

// Signal returns the argument of TIOCSIG in jobctl's numbers, which are Linux's. suspend is
// the system's own for SIGTSTP, or 0 if that is the same. The two change places.
func Signal(a Argument, suspend int32) int32 {
	switch n := a.Int(); {
	case suspend == 0:
		return n
	case n == suspend:
		return int32(jobctl.SIGTSTP)
	case n == int32(jobctl.SIGTSTP):
		return suspend
	default:
		return n
	}
}
