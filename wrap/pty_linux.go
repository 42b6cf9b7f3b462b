package wrap

import (
	"errors"
	"fmt"
	"os"
	"syscall"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// kernelPty is the host's side of the pty that the child has.
type kernelPty struct {
	master *os.File // in packet mode; only for waiting
	conn   syscall.RawConn
	fd     int // the master's

	path string // of the slave
	node unix.Stat_t
	// held is a slave descriptor, or -1. It shows the child's input queue, but
	// hides the last close, so it is kept only while the child lives.
	held int
}

// openPty returns a new pty, and the slave for the child.
func openPty() (*kernelPty, *os.File, error) {
	master, slave, err := pty.Open()
	if err != nil {
		return nil, nil, explainShortage(err)
	}
	defer func() { _ = master.Close() }() // it is in blocking mode, so a duplicate takes its place
	k := &kernelPty{path: slave.Name(), held: -1}
	if err := k.adopt(master); err != nil {
		k.close()
		_ = slave.Close()
		return nil, nil, explainShortage(err)
	}
	return k, slave, nil
}

func (k *kernelPty) adopt(master *os.File) (err error) {
	if k.fd, err = unix.FcntlInt(master.Fd(), unix.F_DUPFD_CLOEXEC, 0); err != nil {
		return err
	}
	err = unix.SetNonblock(k.fd, true)
	k.master = os.NewFile(uintptr(k.fd), "/dev/ptmx")
	if err != nil {
		return err
	}
	if k.conn, err = k.master.SyscallConn(); err != nil {
		return err
	}
	if err := unix.IoctlSetPointerInt(k.fd, unix.TIOCPKT, 1); err != nil {
		return fmt.Errorf("packet mode: %w", err)
	}
	if k.held, err = k.openSlave(); err != nil {
		return err
	}
	return unix.Fstat(k.held, &k.node)
}

func explainShortage(err error) error {
	switch {
	case errors.Is(err, unix.ENOSPC):
		return fmt.Errorf("wrap: the system is out of ptys (see /proc/sys/kernel/pty/max): %w", err)
	case errors.Is(err, unix.EMFILE), errors.Is(err, unix.ENFILE):
		return fmt.Errorf("wrap: out of file descriptors (see ulimit -n): %w", err)
	}
	return fmt.Errorf("wrap: cannot open a kernel pty: %w", err)
}

func (k *kernelPty) openSlave() (fd int, err error) {
	err = retry(func() error {
		fd, err = unix.Open(k.path, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
		return err
	})
	return fd, err
}

// withSlave calls use with a slave descriptor, if one can be had. EIO from use
// means that vhangup has revoked the held one.
func (k *kernelPty) withSlave(use func(fd int) error) {
	if k.held >= 0 && !errors.Is(retry(func() error { return use(k.held) }), unix.EIO) {
		return
	}
	fd, err := k.openSlave()
	if err != nil {
		return
	}
	_ = retry(func() error { return use(fd) })
	if k.held >= 0 {
		k.held, fd = fd, k.held
	}
	_ = unix.Close(fd)
}

// unread returns how many bytes the child has yet to read. If readable is set
// the count may be too low, as more may be on their way to the queue. If not,
// the poll has waited for those.
func (k *kernelPty) unread() (n int, readable bool) {
	k.withSlave(func(fd int) (err error) {
		readable = pollNow(fd, unix.POLLIN)&(unix.POLLIN|unix.POLLERR) == unix.POLLIN
		count, err := unix.IoctlGetUint32(fd, unix.TIOCINQ)
		n = int(count)
		return err
	})
	return n, readable
}

// read reads one packet: a status byte alone, or a zero and then output.
func (k *kernelPty) read(p []byte) (n int, err error) {
	err = retry(func() error {
		n, err = unix.Read(k.fd, p)
		return err
	})
	return n, err
}

// status reads the status byte, if there is one, and no output.
func (k *kernelPty) status() byte {
	var packet [1]byte
	if pollNow(k.fd, unix.POLLPRI)&unix.POLLPRI != 0 {
		_, _ = k.read(packet[:]) // a failure leaves 0
	}
	return packet[0]
}

// write returns how much of p the child's input queue took.
func (k *kernelPty) write(p []byte) (done int) {
	for done < len(p) {
		n, err := unix.Write(k.fd, p[done:])
		if n <= 0 && !errors.Is(err, unix.EINTR) {
			break
		}
		done += max(n, 0)
	}
	return done
}

// interruptReader ends the current or next wait for the master to be readable.
func (k *kernelPty) interruptReader() { _ = k.master.SetReadDeadline(time.Unix(1, 0)) }

func (k *kernelPty) releaseSlave() {
	if k.held >= 0 {
		_ = unix.Close(k.held)
		k.held = -1
	}
}

// close hangs up whoever still has the slave.
func (k *kernelPty) close() {
	k.releaseSlave()
	_ = k.master.Close() // a nil File is fine
}

func pollNow(fd int, events int16) int16 {
	fds := []unix.PollFd{{Fd: int32(fd), Events: events}}
	_ = retry(func() error {
		_, err := unix.Poll(fds, 0)
		return err
	})
	return fds[0].Revents
}

func retry(call func() error) error {
	for {
		if err := call(); !errors.Is(err, unix.EINTR) {
			return err
		}
	}
}
