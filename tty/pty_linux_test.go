//go:build linux && (amd64 || arm64)

package tty_test

import (
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

const kernelPatience = 20 * time.Second

// kernelPtys is the running kernel, with the test's own process as the session leader.
type kernelPtys struct {
	t       *testing.T
	signals chan os.Signal
}

type kernelEnd struct{ fd int }

func (k kernelPtys) openMaster() ptyEnd {
	fd, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NONBLOCK, 0)
	require.NoError(k.t, err)
	return &kernelEnd{fd}
}

func (k kernelPtys) openSlave(number int, flags tty.OpenFlag) (ptyEnd, error) {
	mode := map[tty.OpenFlag]int{0: unix.O_RDWR, tty.ReadOnly: unix.O_RDONLY, tty.WriteOnly: unix.O_WRONLY}[flags&^tty.NoCTTY]
	if flags&tty.NoCTTY != 0 {
		mode |= unix.O_NOCTTY
	}
	fd, err := unix.Open(fmt.Sprint("/dev/pts/", number), mode|unix.O_NONBLOCK, 0)
	return &kernelEnd{fd}, err
}

// vhangup can reach only a pty of the test's own, since its session began with no terminal.
func (kernelPtys) vhangup() error {
	if _, _, errno := unix.Syscall(unix.SYS_VHANGUP, 0, 0, 0); errno != 0 {
		return errno
	}
	return nil
}

func (kernelPtys) pid() int { return os.Getpid() }

func (k kernelPtys) privileged() bool {
	const needed = 1<<unix.CAP_SYS_ADMIN | 1<<unix.CAP_SYS_TTY_CONFIG
	var sets [2]unix.CapUserData
	require.NoError(k.t, unix.Capget(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &sets[0]))
	if has := sets[0].Effective & needed; has != 0 && has != needed {
		k.t.Skip("the process has only one of the two capabilities that hangups need")
	}
	return sets[0].Effective&needed != 0
}

func (kernelPtys) soon(ok func() bool) bool {
	for limit, tick := time.Now().Add(kernelPatience), time.Tick(time.Millisecond); !ok(); <-tick {
		if time.Now().After(limit) {
			return false
		}
	}
	return true
}

// caught ends with a signal to itself that has a higher number, and so comes after the others.
func (k kernelPtys) caught(want []jobctl.Signal) []jobctl.Signal {
	got, limit := map[jobctl.Signal]bool{}, time.After(kernelPatience)
	await := func(s jobctl.Signal) {
		for !got[s] {
			select {
			case next := <-k.signals:
				got[jobctl.Signal(next.(syscall.Signal))] = true
			case <-limit:
				k.t.Fatalf("no %v", s)
			}
		}
	}
	for _, s := range want {
		await(s)
	}
	require.NoError(k.t, unix.Kill(os.Getpid(), unix.SIGPWR))
	await(jobctl.Signal(unix.SIGPWR))
	delete(got, jobctl.Signal(unix.SIGPWR))
	return slices.Sorted(maps.Keys(got))
}

func (e *kernelEnd) Read(p []byte) (int, error) {
	n, err := unix.Read(e.fd, p)
	if n == 0 {
		return 0, io.EOF
	}
	return max(n, 0), err
}

// Write goes on after a short count, as an io.Writer must.
func (e *kernelEnd) Write(p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		var more int
		if more, err = unix.Write(e.fd, p[n:]); err == syscall.EINTR { //nolint:errorlint // a bare errno
			err = nil
		}
		n += max(more, 0)
	}
	return n, err
}

func (e *kernelEnd) Close() error {
	fd := e.fd
	e.fd = -1
	return unix.Close(fd)
}

func (e *kernelEnd) CloseOnExec() (bool, error) {
	flags, err := unix.FcntlInt(uintptr(e.fd), unix.F_GETFD, 0)
	return flags&unix.FD_CLOEXEC != 0, err
}

func (e *kernelEnd) Poll() (r tty.Readiness) {
	fds := []unix.PollFd{{Fd: int32(e.fd), Events: unix.POLLIN | unix.POLLOUT | unix.POLLPRI}}
	for _, err := unix.Poll(fds, 0); err == syscall.EINTR; _, err = unix.Poll(fds, 0) { //nolint:errorlint // a bare errno
	}
	for bit, ours := range map[int16]tty.Readiness{
		unix.POLLIN: tty.Readable, unix.POLLOUT: tty.Writable, unix.POLLHUP: tty.Hangup,
		unix.POLLERR: tty.Failed, unix.POLLPRI: tty.Priority,
	} {
		if fds[0].Revents&bit != 0 {
			r |= ours
		}
	}
	return r
}

func (e *kernelEnd) ioctl(info termios.RequestInfo, arg []byte) (ptyEnd, error) {
	var result uintptr
	var errno syscall.Errno
	if info.Arg == termios.ArgValue {
		result, _, errno = unix.Syscall(unix.SYS_IOCTL, uintptr(e.fd), uintptr(info.Number), uintptr(binary.LittleEndian.Uint32(arg)))
	} else {
		result, _, errno = unix.Syscall(unix.SYS_IOCTL, uintptr(e.fd), uintptr(info.Number), uintptr(unsafe.Pointer(&arg[0])))
	}
	switch {
	case errno == syscall.EINTR:
		return e.ioctl(info, arg)
	case errno != 0:
		return nil, errno
	case info.Request == termios.TIOCGPTPEER:
		return &kernelEnd{int(result)}, nil
	}
	return nil, nil
}

// Each scenario has a session of its own, so that no signal strays into the next.
func TestPtyScenariosHoldForTheKernel(t *testing.T) {
	for name, scenario := range ptyScenarios {
		t.Run(name, func(t *testing.T) {
			if !inOwnSession(t) {
				return
			}
			k := kernelPtys{t, make(chan os.Signal, 256)}
			signal.Notify(k.signals, unix.SIGPWR)
			for _, s := range ptySignals {
				signal.Notify(k.signals, syscall.Signal(s))
			}
			scenario(ptyRun{t, k})
		})
	}
}
