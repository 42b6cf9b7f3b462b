//go:build linux && !(mips || mipsle || mips64 || mips64le || ppc || ppc64 || ppc64le || sparc64)

package testpty

import (
	"errors"
	"fmt"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// catcher is the pty's foreground group: a traced child that stays stopped at
// its exec and never runs an instruction. Its signals stay pending, where we can
// see them with no race. All calls must come from one locked thread.
type catcher struct{ pid int }

func startCatcher(slave int) (catcher, error) {
	pid, err := syscall.ForkExec("/proc/self/exe", []string{"softty-signal-catcher"}, &syscall.ProcAttr{
		Files: []uintptr{uintptr(slave)},
		Sys:   &syscall.SysProcAttr{Setsid: true, Setctty: true, Ptrace: true, Pdeathsig: unix.SIGKILL},
	})
	if err != nil {
		return catcher{}, fmt.Errorf("start a traced child to catch the pty's signals: %w", err)
	}
	c := catcher{pid}
	if _, err := c.wait(); err != nil {
		c.close()
		return catcher{}, err
	}
	return c, nil
}

func (c catcher) wait() (status unix.WaitStatus, err error) {
	for {
		if _, err = unix.Wait4(c.pid, &status, 0, nil); !errors.Is(err, unix.EINTR) {
			return status, err
		}
	}
}

// take removes the pending signals and returns their names, lowest first.
func (c catcher) take() (names []string, err error) {
	for {
		args := struct {
			offset       uint64
			flags, count uint32
		}{flags: unix.PTRACE_PEEKSIGINFO_SHARED, count: 1}
		var info unix.Siginfo
		n, _, errno := unix.Syscall6(unix.SYS_PTRACE, unix.PTRACE_PEEKSIGINFO, uintptr(c.pid),
			uintptr(unsafe.Pointer(&args)), uintptr(unsafe.Pointer(&info)), 0, 0)
		if errno != 0 {
			return nil, fmt.Errorf("look at pending signals: %w", errno)
		}
		if n == 0 {
			return names, nil
		}
		// The child stops again at once, to deliver the signal, and the next
		// continue discards it.
		if err := unix.PtraceCont(c.pid, 0); err != nil {
			return nil, fmt.Errorf("take a pending signal: %w", err)
		}
		status, err := c.wait()
		if err != nil {
			return nil, fmt.Errorf("take a pending signal: %w", err)
		}
		names = append(names, unix.SignalName(status.StopSignal()))
	}
}

func (c catcher) close() {
	_ = unix.Kill(c.pid, unix.SIGKILL)
	_, _ = c.wait()
}
