//go:build linux || darwin || dragonfly || freebsd || netbsd || openbsd

package ttytest

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/shared/command"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

// kernelLine is the master of a bare pty.
type kernelLine struct {
	*os.File
	slave     *os.File
	lent      bool // the program will close the slave
	wantWinch atomic.Bool
}

func openKernelLine(c tty.Config) (line, error) {
	master, slave, err := pty.Open()
	if err != nil {
		return nil, fmt.Errorf("cannot open a kernel pty: %w", err)
	}
	// creack/pty's master blocks, so that neither a deadline nor Close would end a call.
	defer func() { _ = master.Close() }()
	fd, err := unix.FcntlInt(master.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, errors.Join(err, slave.Close())
	}
	err = unix.SetNonblock(fd, true)
	l := &kernelLine{File: os.NewFile(uintptr(fd), master.Name()), slave: slave}
	if err == nil && c.Attr != nil {
		err = setKernelAttr(fd, *c.Attr)
	}
	if err != nil {
		return nil, errors.Join(err, l.Close())
	}
	l.resize(c.Winsize)
	return l, nil
}

// control does nothing once the line is closed.
func (l *kernelLine) control(use func(fd int)) {
	if conn, err := l.SyscallConn(); err == nil {
		_ = conn.Control(func(fd uintptr) { use(int(fd)) })
	}
}

func (l *kernelLine) Read(p []byte) (int, error) {
	n, err := l.File.Read(p)
	if errors.Is(err, unix.EIO) {
		err = io.EOF
	}
	return n, err
}

func (l *kernelLine) Close() error {
	if !l.lent {
		_ = l.slave.Close() // it may be closed already
	}
	return l.File.Close()
}

func (l *kernelLine) attr() (a termios.Termios) {
	l.control(func(fd int) {
		if u, err := unix.IoctlGetTermios(fd, getAttr); err == nil {
			a = fromKernelAttr(u)
		}
	})
	return a
}

// inputLen tells only whether there is any. Unlike FIONREAD, a poll waits for input
// that is on its way.
func (l *kernelLine) inputLen() (n int) {
	if conn, err := l.slave.SyscallConn(); err == nil {
		_ = conn.Control(func(fd uintptr) { // if the slave is closed, nobody will read it
			n, _ = unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}, 0)
		})
	}
	return n
}

func (l *kernelLine) size() (w termios.Winsize) {
	l.control(func(fd int) {
		if u, err := unix.IoctlGetWinsize(fd, unix.TIOCGWINSZ); err == nil {
			w = termios.Winsize{Rows: u.Row, Cols: u.Col, Xpixel: u.Xpixel, Ypixel: u.Ypixel}
		}
	})
	return w
}

func (l *kernelLine) resize(w termios.Winsize) {
	changed := w != l.size()
	l.control(func(fd int) {
		_ = unix.IoctlSetWinsize(fd, unix.TIOCSWINSZ, &unix.Winsize{Row: w.Rows, Col: w.Cols, Xpixel: w.Xpixel, Ypixel: w.Ypixel})
	})
	if changed && l.wantWinch.Load() {
		_ = unix.Kill(os.Getpid(), unix.SIGWINCH) // a process may signal itself
	}
}

// reopen replaces the slave if an earlier program has had it.
func (l *kernelLine) reopen() error {
	if !l.lent {
		return nil
	}
	slave, err := os.OpenFile(l.slave.Name(), os.O_RDWR|unix.O_NOCTTY, 0)
	if err == nil {
		l.slave, l.lent = slave, false
		l.wantWinch.Store(false)
	}
	return err
}

func (l *kernelLine) open() (descriptor, error) {
	if err := l.reopen(); err != nil {
		return nil, err
	}
	l.lent = true
	return kernelSlave{l, l.slave}, nil
}

type kernelSlave struct {
	line *kernelLine
	file *os.File
}

func (s kernelSlave) File() *os.File { return s.file }
func (s kernelSlave) Close() error   { return s.file.Close() }

func (s kernelSlave) SignalSelf(signals ...jobctl.Signal) {
	s.line.wantWinch.Store(slices.Contains(signals, jobctl.SIGWINCH))
}

func (l *kernelLine) start(cmd *exec.Cmd, c wrap.Config) (child, error) {
	if err := l.reopen(); err != nil {
		return nil, err
	}
	slave := l.slave
	if c.Device != nil {
		c.Device(slave.Name())
	} else {
		command.Attach(cmd, slave)
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	k := &kernelChild{cmd: cmd, grace: cmp.Or(c.Grace, time.Second), leader: c.Device == nil}
	k.wait = sync.OnceValue(func() error {
		defer k.reaped.Store(true)
		defer func() { _ = slave.Close() }() // as with wrap, the screen ends only after the exit
		return cmd.Wait()
	})
	l.lent = true
	return k, nil
}

type kernelChild struct {
	cmd    *exec.Cmd
	grace  time.Duration
	leader bool
	wait   func() error
	reaped atomic.Bool
}

func (k *kernelChild) Wait() error { return k.wait() }

// Close is for after the hangup.
func (k *kernelChild) Close() error {
	done := make(chan struct{})
	go func() {
		defer close(done)
		_ = k.wait() // the status is for Wait
	}()
	// Each signal fails only if the child has gone.
	if !k.leader {
		_ = k.cmd.Process.Signal(unix.SIGHUP) // the kernel tells only a session's leader
	}
	select {
	case <-done:
		return nil
	case <-time.After(k.grace):
	}
	if k.leader && !k.reaped.Load() {
		_ = unix.Kill(-k.cmd.Process.Pid, unix.SIGKILL)
	}
	_ = k.cmd.Process.Kill()
	return nil
}
