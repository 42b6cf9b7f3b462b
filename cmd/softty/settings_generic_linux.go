//go:build !(mips || mipsle || mips64 || mips64le || ppc || ppc64 || ppc64le || sparc64)

package main

import (
	"golang.org/x/sys/unix"

	"github.com/softty/softty/termios"
)

func terminalSettings(fd int) (termios.Termios, error) {
	u, err := unix.IoctlGetTermios(fd, unix.TCGETS2)
	if err != nil {
		return termios.Termios{}, err
	}
	return termios.FromUnix(u), nil
}
