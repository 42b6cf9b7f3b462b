package kernel

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/wrap/internal/bridge"
	"github.com/softty/softty/wrap/internal/proc"
)

// oursFlag marks a master as softty's, where /proc shows it. It means nothing to a terminal.
const oursFlag = unix.O_APPEND

// Pty is the host's side of a pty. It implements [bridge.Pty], which documents most
// methods. Only WakeAt, Serve and those that identify it are safe beside the others.
type Pty struct {
	master int
	path   string // of the slave
	node   unix.Stat_t
	tag    [2]byte // see Is
	// held is a slave descriptor, or -1. It shows the program's input queue and its
	// changes of settings, but hides the last close.
	held int

	*waker
	useState
	packet [1 + 16<<10]byte
}

// Open returns a new pty, for programs to open by its path.
func Open() (*Pty, error) {
	master, slave, err := pty.Open()
	if err != nil {
		return nil, ExplainShortage(err)
	}
	defer func() { _, _ = master.Close(), slave.Close() }() // plain descriptors take their place
	k := &Pty{master: -1, held: -1, path: slave.Name()}
	if err := k.adopt(master, slave); err != nil {
		k.Close()
		return nil, ExplainShortage(err)
	}
	return k, nil
}

// OpenWithSlave also returns a slave, to be handed to a program.
func OpenWithSlave() (*Pty, *os.File, error) {
	k, err := Open()
	if err != nil {
		return nil, nil, err
	}
	slave, err := os.OpenFile(k.path, os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		k.Close()
		return nil, nil, ExplainShortage(err)
	}
	return k, slave, nil
}

// adopt keeps the slave that has been opened. If that were closed, a process that we are
// starting could have a copy, whose close would come late and be taken for a program's.
func (k *Pty) adopt(master, slave *os.File) (err error) {
	if k.master, err = unix.FcntlInt(master.Fd(), unix.F_DUPFD_CLOEXEC, 0); err != nil {
		return err
	}
	if _, err := unix.FcntlInt(uintptr(k.master), unix.F_SETFL, unix.O_NONBLOCK|oursFlag); err != nil {
		return err
	}
	if err := unix.IoctlSetPointerInt(k.master, unix.TIOCPKT, 1); err != nil {
		return fmt.Errorf("packet mode: %w", err)
	}
	if k.held, err = unix.FcntlInt(slave.Fd(), unix.F_DUPFD_CLOEXEC, 0); err != nil {
		return err
	}
	if err := unix.SetNonblock(k.held, true); err != nil {
		return err
	}
	if err := unix.Fstat(k.held, &k.node); err != nil {
		return err
	}
	if k.waker, err = newWaker(k.master); err != nil {
		return err
	}
	return k.watchSlave(k.held)
}

// ExplainShortage words an error from opening a pty or a descriptor.
func ExplainShortage(err error) error {
	switch {
	case errors.Is(err, unix.ENOSPC):
		return fmt.Errorf("wrap: the system is out of ptys (see /proc/sys/kernel/pty/max): %w", err)
	case errors.Is(err, unix.EMFILE), errors.Is(err, unix.ENFILE):
		return fmt.Errorf("wrap: out of file descriptors (see ulimit -n): %w", err)
	}
	return fmt.Errorf("wrap: cannot open a kernel pty: %w", err)
}

// Path returns the slave's path.
func (k *Pty) Path() string { return k.path }

// GiveTo makes a user the slave's owner, if that is allowed.
func (k *Pty) GiveTo(uid int) { _ = unix.Fchown(k.held, uid, -1) }

// IsNode reports whether a file is the slave.
func (k *Pty) IsNode(node *unix.Stat_t) bool {
	return node.Rdev == k.node.Rdev && node.Dev == k.node.Dev
}

// device returns the slave's number. A pty of another devpts instance can have the same.
func (k *Pty) device() uint64 { return uint64(k.node.Rdev) } //nolint:unconvert // its type varies with the architecture

// Tag gives the settings, from the next SetAttr on, a mark for [Pty.Is].
func (k *Pty) Tag() {
	if k.tag == [2]byte{} {
		k.tag = [2]byte{1 + byte(rand.N(255)), byte(rand.N(256))}
	}
}

// Is reports whether a descriptor that was opened as /dev/tty leads to the slave of
// a tagged pty.
func (k *Pty) Is(fd int) bool {
	if device, err := unix.IoctlGetUint32(fd, unix.TIOCGDEV); err != nil || uint64(device) != k.device() {
		return false
	}
	tag, err := tagOf(fd)
	return err == nil && tag == k.tag
}

// Controls reports whether the slave is a process's controlling terminal.
func (k *Pty) Controls(job proc.Stat) bool {
	if job.Terminal != k.device() {
		return false
	}
	session, err := unix.IoctlGetUint32(k.master, unix.TIOCGSID)
	return err == nil && int(session) == job.Session
}

// Foreground returns the foreground process group, or 0.
func (k *Pty) Foreground() int {
	id, _ := unix.IoctlGetUint32(k.master, unix.TIOCGPGRP)
	return int(id)
}

const slaveFlags = unix.O_RDWR | unix.O_NOCTTY | unix.O_NONBLOCK | unix.O_CLOEXEC

// openSlave goes through the master, which works whoever owns the path and
// whatever is mounted over it.
func (k *Pty) openSlave() (fd int, err error) {
	if peer, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(k.master), unix.TIOCGPTPEER, slaveFlags); errno == 0 {
		return int(peer), nil
	}
	err = retry(func() error {
		fd, err = unix.Open(k.path, slaveFlags, 0)
		return err
	})
	return fd, err
}

// withSlave calls use with a slave descriptor, if one can be had. EIO from use
// means that vhangup has revoked the held one.
func (k *Pty) withSlave(use func(fd int) error) error {
	if k.held >= 0 {
		if err := retry(func() error { return use(k.held) }); !errors.Is(err, unix.EIO) {
			return err
		}
		if err := k.replaceHeld(); err != nil {
			return err
		}
		return retry(func() error { return use(k.held) })
	}
	fd, err := k.openSlave()
	if err != nil {
		return err
	}
	err = retry(func() error { return use(fd) })
	_ = unix.Close(fd)
	return err
}

func (k *Pty) slaveIoctl(request uint, value int) {
	_ = k.withSlave(func(fd int) error { return unix.IoctlSetInt(fd, request, value) }) // it fails only without a slave
}

// Read implements [bridge.Pty].
func (k *Pty) Read() bridge.Packet {
	n, err := read(k.master, k.packet[:])
	switch {
	case n <= 0:
		return bridge.Packet{Ended: !errors.Is(err, unix.EAGAIN)}
	case k.packet[0] != unix.TIOCPKT_DATA:
		return bridge.Packet{Status: bridge.Status(k.packet[0])}
	}
	return bridge.Packet{Output: k.packet[1:n], Full: n == len(k.packet)}
}

// Status implements [bridge.Pty].
func (k *Pty) Status() bridge.Status {
	var header [1]byte
	if pollNow(k.master, unix.POLLPRI)&unix.POLLPRI != 0 {
		_, _ = read(k.master, header[:]) // a failure leaves 0
	}
	return bridge.Status(header[0])
}

// OutputLen returns how much output waits at the master, as far as the kernel shows it.
func (k *Pty) OutputLen() int {
	n, _ := inputLen(k.master)
	return n
}

// Write implements [bridge.Pty].
func (k *Pty) Write(p []byte) (done int) {
	for done < len(p) {
		n, _ := write(k.master, p[done:])
		if n <= 0 {
			break
		}
		done += n
	}
	return done
}

// Unread implements [bridge.Pty]. If it cannot ask, it says that nothing has been read.
func (k *Pty) Unread() (n int, readable bool) {
	err := k.withSlave(func(fd int) (err error) {
		readable = pollNow(fd, unix.POLLIN)&(unix.POLLIN|unix.POLLERR) == unix.POLLIN
		n, err = inputLen(fd)
		return err
	})
	if err != nil {
		return queueSize, true
	}
	return n, readable
}

const queueSize = 4096

// ReadBack implements [bridge.Pty].
func (k *Pty) ReadBack() (n int, ok bool) {
	var buf [queueSize]byte
	err := k.withSlave(func(fd int) (err error) {
		n, err = unix.Read(fd, buf[:])
		return err
	})
	clear(buf[:max(n, 0)]) // it may be a password
	return max(n, 0), err == nil
}

// Print implements [bridge.Pty].
func (k *Pty) Print(p []byte) (n int) {
	_ = k.withSlave(func(fd int) (err error) { // a failure leaves -1
		n, err = unix.Write(fd, p)
		return err
	})
	return max(n, 0)
}

// FlushInput implements [bridge.Pty].
func (k *Pty) FlushInput() { k.slaveIoctl(unix.TCFLSH, unix.TCIFLUSH) }

// SetStopped implements [bridge.Pty].
func (k *Pty) SetStopped(stopped bool) {
	if stopped {
		k.slaveIoctl(unix.TCXONC, unix.TCOOFF)
	} else {
		k.slaveIoctl(unix.TCXONC, unix.TCOON)
	}
}

var keySignals = map[jobctl.Signal]unix.Signal{
	jobctl.SIGINT: unix.SIGINT, jobctl.SIGQUIT: unix.SIGQUIT, jobctl.SIGTSTP: unix.SIGTSTP,
}

// Signal implements [bridge.Pty].
func (k *Pty) Signal(s jobctl.Signal) {
	_ = unix.IoctlSetInt(k.master, unix.TIOCSIG, int(keySignals[s])) // it takes these three
}

// Winsize implements [bridge.Pty].
func (k *Pty) Winsize() (termios.Winsize, error) {
	u, err := unix.IoctlGetWinsize(k.master, unix.TIOCGWINSZ)
	if err != nil {
		return termios.Winsize{}, err
	}
	return termios.Winsize{Rows: u.Row, Cols: u.Col, Xpixel: u.Xpixel, Ypixel: u.Ypixel}, nil
}

// SetWinsize implements [bridge.Pty].
func (k *Pty) SetWinsize(w termios.Winsize) {
	_ = unix.IoctlSetWinsize(k.master, unix.TIOCSWINSZ, &unix.Winsize{Row: w.Rows, Col: w.Cols, Xpixel: w.Xpixel, Ypixel: w.Ypixel})
}

// Now implements [bridge.Pty].
func (*Pty) Now() time.Time { return time.Now() }

// Yield implements [bridge.Pty].
func (*Pty) Yield(waited time.Duration) {
	const brief = 100 * time.Microsecond
	if waited < brief {
		_, _, _ = unix.Syscall(unix.SYS_SCHED_YIELD, 0, 0, 0)
	} else { // on a busy machine, only this gives the kernel's worker the CPU
		_ = unix.Nanosleep(new(unix.NsecToTimespec(int64(brief))), nil)
	}
}

// ReleaseSlave lets the master show the slave's last close. It ends exclusive use,
// which would keep the unread input from us.
func (k *Pty) ReleaseSlave() {
	if k.held >= 0 {
		k.unwatchOpens()
		k.EndExclusive()
		_ = unix.Close(k.held)
		k.held = -1
	}
}

// Close hangs up whoever still has the slave.
func (k *Pty) Close() {
	k.unwatchOpens()
	if k.waker != nil {
		k.stopWaking()
	}
	for _, fd := range []int{k.held, k.master} {
		if fd >= 0 {
			_ = unix.Close(fd)
		}
	}
}
