//go:build !(mips || mipsle || mips64 || mips64le || ppc || ppc64 || ppc64le || sparc64)

package ttytest

import (
	"golang.org/x/sys/unix"

	"github.com/softty/softty/termios"
)

// canWrap says that package wrap runs here. It is a variable for the test of the other case.
var canWrap = true

func setKernelAttr(fd int, a termios.Termios) error {
	return unix.IoctlSetTermios(fd, unix.TCSETS2, a.Unix())
}

func fromKernelAttr(u *unix.Termios) termios.Termios { return termios.FromUnix(u) }
