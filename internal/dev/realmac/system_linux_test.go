//go:build amd64 || arm64

package realmac

import (
	"golang.org/x/sys/unix"

	"github.com/softty/softty/termios"
)

var abi = termios.LinuxABI()

func flush(fd, queue int) error { return unix.IoctlSetInt(fd, unix.TCFLSH, queue) }
func flow(fd, action int) error { return unix.IoctlSetInt(fd, unix.TCXONC, action) }
