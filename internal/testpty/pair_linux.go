package testpty

import (
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// Open returns a new pty pair. Its descriptors block in the kernel rather than
// in Go's poller, as a C program's would.
func Open() (master, slave *os.File, err error) {
	p, err := openPair(0)
	if err != nil {
		return nil, nil, err
	}
	return os.NewFile(uintptr(p.master), "/dev/ptmx"), os.NewFile(uintptr(p.slave), p.path), nil
}

type pair struct {
	master, slave int
	path          string // of the slave
}

const openFlags = unix.O_RDWR | unix.O_NOCTTY | unix.O_CLOEXEC

func openPair(flags int) (p pair, err error) {
	if p.master, err = unix.Open("/dev/ptmx", openFlags|flags, 0); err != nil {
		return p, fmt.Errorf("open /dev/ptmx: %w", err)
	}
	n, err := unix.IoctlGetUint32(p.master, unix.TIOCGPTN)
	if err == nil {
		err = unix.IoctlSetPointerInt(p.master, unix.TIOCSPTLCK, 0)
	}
	if err == nil {
		p.path = fmt.Sprintf("/dev/pts/%d", n)
		p.slave, err = unix.Open(p.path, openFlags|flags, 0)
	}
	if err != nil {
		_ = unix.Close(p.master)
		return p, fmt.Errorf("open a pty's slave: %w", err)
	}
	return p, nil
}

func (p pair) close() {
	_ = unix.Close(p.master)
	_ = unix.Close(p.slave)
}
