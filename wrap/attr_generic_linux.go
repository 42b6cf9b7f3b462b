//go:build !(mips || mipsle || mips64 || mips64le || ppc || ppc64 || ppc64le || sparc64)

package wrap

import (
	"golang.org/x/sys/unix"

	"github.com/softty/softty/termios"
)

func (k *kernelPty) attr() (termios.Termios, error) {
	u, err := unix.IoctlGetTermios(k.fd, unix.TCGETS2)
	if err != nil {
		return termios.Termios{}, err
	}
	return termios.FromUnix(u), nil
}

// setAttr returns what the pty makes of a. Reading that back instead could
// mistake a change by the child for our own.
func (k *kernelPty) setAttr(a termios.Termios) (termios.Termios, error) {
	a.Cflag = a.Cflag&^termios.PARENB | termios.CS8 | termios.CREAD
	u := a.Unix()
	return termios.FromUnix(u), retry(func() error { return unix.IoctlSetTermios(k.fd, unix.TCSETS2, u) })
}
