package seccomp

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/wrap/internal/proc"
)

// Caller is a thread that waits in an intercepted ioctl.
type Caller struct{ proc.ID }

// checkInspection finds out, on this process, whether callers can be inspected.
func checkInspection() error {
	if link, err := os.Readlink("/proc/self"); err != nil {
		return fmt.Errorf("/proc is needed: %w", err)
	} else if link != strconv.Itoa(unix.Getpid()) {
		return errors.New("/proc belongs to another pid namespace")
	}
	self := Caller{proc.ID(unix.Getpid())}
	if err := self.Read(uint64(uintptr(unsafe.Pointer(&gates))), make([]byte, 1)); err != nil {
		return fmt.Errorf("process_vm_readv was refused: %w", err)
	}
	return nil
}

// Read fills p from the caller's memory.
func (c Caller) Read(address uint64, p []byte) error {
	return c.transfer(unix.ProcessVMReadv, address, p)
}

// Write copies p to the caller's memory.
func (c Caller) Write(address uint64, p []byte) error {
	return c.transfer(unix.ProcessVMWritev, address, p)
}

// transfer obeys the protection of the caller's pages, as /proc/pid/mem would not.
func (c Caller) transfer(call func(int, []unix.Iovec, []unix.RemoteIovec, uint) (int, error), address uint64, p []byte) error {
	local := []unix.Iovec{{Base: &p[0]}}
	local[0].SetLen(len(p))
	n, err := call(int(c.ID), local, []unix.RemoteIovec{{Base: uintptr(address), Len: len(p)}}, 0)
	if err == nil && n < len(p) {
		return unix.EFAULT
	}
	return err
}

// errRestart is the kernel's ERESTARTSYS, which becomes a restart or EINTR as
// the handler's SA_RESTART says. It is safe only if this very thread has a
// signal to take, or a stop to join; otherwise the program would see it.
const errRestart = unix.Errno(512)

const stopSignals = 1<<(unix.SIGSTOP-1) | 1<<(unix.SIGTSTP-1) | 1<<(unix.SIGTTIN-1) | 1<<(unix.SIGTTOU-1)

// Interruption returns how a waiting call ends because of a signal, or nil. The
// kernel does not end one that we have received, even to stop its process.
func (c Caller) Interruption() error {
	s := c.Status()
	if s.Pending&^s.Blocked != 0 {
		return errRestart
	}
	others := slices.DeleteFunc(c.Threads(), func(id proc.ID) bool { return id == c.ID })
	shared := s.Shared &^ s.Blocked
	onlyOurs := shared
	for _, id := range others {
		switch id.Stat().State {
		case 'T':
			return errRestart
		case 'Z', 0:
		default:
			if onlyOurs != 0 {
				onlyOurs &= id.Status().Blocked
			}
		}
	}
	// The first thread is the kernel's first choice for a signal that was sent to the
	// process. Some others, such as SIGCHLD, are offered to a certain thread first.
	switch first := s.Process == c.ID; {
	case onlyOurs != 0, first && shared&stopSignals != 0:
		return errRestart
	case first && shared != 0:
		return unix.EINTR
	}
	return nil
}
