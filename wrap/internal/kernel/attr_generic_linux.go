//go:build !(mips || mipsle || mips64 || mips64le || ppc || ppc64 || ppc64le || sparc64)

package kernel

import (
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/termios"
)

// tagAt is where a tag is kept: in two slots of c_cc that mean nothing to Linux.
const tagAt = 17

// Attr implements bridge.Pty.
func (k *Pty) Attr() (termios.Termios, error) {
	var u unix.Termios // as quickly as in quick_linux.go
	if _, _, errno := unix.RawSyscall(unix.SYS_IOCTL, uintptr(k.master), unix.TCGETS2, uintptr(unsafe.Pointer(&u))); errno != 0 {
		return termios.Termios{}, errno
	}
	return termios.FromUnix(&u), nil
}

// SetAttr implements bridge.Pty.
func (k *Pty) SetAttr(a termios.Termios) (termios.Termios, error) {
	a.Cflag = a.Cflag&^termios.PARENB | termios.CS8 | termios.CREAD
	u := a.Unix()
	copy(u.Cc[tagAt:], k.tag[:])
	return termios.FromUnix(u), retry(func() error { return unix.IoctlSetTermios(k.master, unix.TCSETS2, u) })
}

func tagOf(fd int) (tag [2]byte, err error) {
	u, err := unix.IoctlGetTermios(fd, unix.TCGETS)
	if err != nil {
		return tag, err
	}
	return [2]byte(u.Cc[tagAt:]), nil
}
