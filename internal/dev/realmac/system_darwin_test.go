package realmac

import (
	"golang.org/x/sys/unix"

	"github.com/softty/softty/termios"
)

var abi = termios.MacOSABI()

// flush and flow take the values of [termios.Queue] and [termios.Flow].

func flush(fd, queue int) error { return unix.IoctlSetPointerInt(fd, unix.TIOCFLUSH, queue+1) }

func flow(fd, action int) error {
	return unix.IoctlSetInt(fd, [...]uint{unix.TIOCSTOP, unix.TIOCSTART, unix.TIOCIXOFF, unix.TIOCIXON}[action], 0)
}
