//go:build darwin || dragonfly || freebsd || netbsd || openbsd || (linux && (mips || mipsle || mips64 || mips64le || ppc || ppc64 || ppc64le || sparc64))

package ttytest

import (
	"errors"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/termios"
)

var canWrap = false

func setKernelAttr(int, termios.Termios) error {
	return errors.New("Config.Attr cannot be converted for this system's ptys; have the program set them")
}

// fromKernelAttr converts the flags that raw mode and password prompts change.
func fromKernelAttr(u *unix.Termios) termios.Termios {
	return termios.Termios{
		Iflag: flagIf(u.Iflag&unix.ICRNL != 0, termios.ICRNL) | flagIf(u.Iflag&unix.IXON != 0, termios.IXON),
		Oflag: flagIf(u.Oflag&unix.OPOST != 0, termios.OPOST),
		Lflag: flagIf(u.Lflag&unix.ECHO != 0, termios.ECHO) | flagIf(u.Lflag&unix.ICANON != 0, termios.ICANON) |
			flagIf(u.Lflag&unix.ISIG != 0, termios.ISIG),
	}
}

func flagIf[F termios.InputFlag | termios.OutputFlag | termios.LocalFlag](on bool, flag F) F {
	if on {
		return flag
	}
	return 0
}
