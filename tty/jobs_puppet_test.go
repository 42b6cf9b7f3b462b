//go:build linux && (amd64 || arm64)

package tty_test

import (
	"reflect"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/jobctl"
)

// A puppet is a fork of the test binary that makes whatever system calls it is
// sent. A Go program would not do: it cannot fork without exec, has threads with
// masks of their own, and restarts interrupted calls.
//
// The runtime does not survive a fork, so code that runs in a puppet must not
// allocate, grow its stack or call the race detector.

// puppetMessage is a system call on its way to a puppet, and the answer or the
// report of a caught signal on its way back.
type puppetMessage struct {
	trap          uintptr
	args          [4]uintptr
	childSocket   uintptr // for clone
	result, errno uintptr
	caught        jobctl.Signal
	data          [128]byte // what pointer arguments point to
}

func (m *puppetMessage) bytes() []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(m)), unsafe.Sizeof(*m))
}

// puppetMemory is at the same address in every puppet as in the test.
var puppetMemory struct {
	socket       uintptr
	call, report puppetMessage
}

func puppetData() uintptr { return uintptr(unsafe.Pointer(&puppetMemory.call.data)) }

// forkPuppet starts a puppet that serves socket until the far end is closed.
//
//go:nosplit
//go:norace
func forkPuppet(socket uintptr) (uintptr, syscall.Errno) {
	pid, _, errno := syscall.RawSyscall6(syscall.SYS_CLONE, uintptr(syscall.SIGCHLD), 0, 0, 0, 0, 0)
	if pid != 0 {
		return pid, errno
	}
	puppetMemory.socket = socket
	for m := &puppetMemory.call; ; {
		if !puppetTransfer(syscall.SYS_READ, m) {
			m.trap, m.args[0] = syscall.SYS_EXIT_GROUP, 0
		}
		m.result, _, errno = syscall.RawSyscall6(m.trap, m.args[0], m.args[1], m.args[2], m.args[3], 0, 0)
		m.errno = uintptr(errno)
		if (m.trap == syscall.SYS_CLONE || m.trap == unix.SYS_CLONE3) && m.result == 0 {
			puppetMemory.socket = m.childSocket
		} else {
			puppetTransfer(syscall.SYS_WRITE, m)
		}
	}
}

//go:nosplit
//go:norace
func puppetTransfer(trap uintptr, m *puppetMessage) bool {
	for {
		n, _, errno := syscall.RawSyscall6(trap, puppetMemory.socket, uintptr(unsafe.Pointer(m)), unsafe.Sizeof(*m), 0, 0, 0)
		if errno != syscall.EINTR {
			return n == unsafe.Sizeof(*m)
		}
	}
}

//go:nosplit
//go:norace
func puppetReport(sig jobctl.Signal) {
	puppetMemory.report.caught = sig
	puppetTransfer(syscall.SYS_WRITE, &puppetMemory.report)
}

// puppetHandlers are called by the kernel, whose way of passing the signal's
// number is not Go's, so each signal has its own.
var puppetHandlers = map[jobctl.Signal]func(){
	jobctl.SIGHUP: puppetHUP, jobctl.SIGINT: puppetINT, jobctl.SIGQUIT: puppetQUIT,
	jobctl.SIGCHLD: puppetCHLD, jobctl.SIGCONT: puppetCONT, jobctl.SIGTSTP: puppetTSTP,
	jobctl.SIGTTIN: puppetTTIN, jobctl.SIGTTOU: puppetTTOU, jobctl.SIGWINCH: puppetWINCH,
	jobctl.SIGIO: puppetIO,
}

//go:nosplit
//go:norace
func puppetHUP() { puppetReport(jobctl.SIGHUP) }

//go:nosplit
//go:norace
func puppetINT() { puppetReport(jobctl.SIGINT) }

//go:nosplit
//go:norace
func puppetQUIT() { puppetReport(jobctl.SIGQUIT) }

//go:nosplit
//go:norace
func puppetCHLD() { puppetReport(jobctl.SIGCHLD) }

//go:nosplit
//go:norace
func puppetCONT() { puppetReport(jobctl.SIGCONT) }

//go:nosplit
//go:norace
func puppetTSTP() { puppetReport(jobctl.SIGTSTP) }

//go:nosplit
//go:norace
func puppetTTIN() { puppetReport(jobctl.SIGTTIN) }

//go:nosplit
//go:norace
func puppetTTOU() { puppetReport(jobctl.SIGTTOU) }

//go:nosplit
//go:norace
func puppetWINCH() { puppetReport(jobctl.SIGWINCH) }

//go:nosplit
//go:norace
func puppetIO() { puppetReport(jobctl.SIGIO) }

// puppetAction returns the kernel's struct sigaction for a disposition.
func puppetAction(sig jobctl.Signal, d jobctl.Disposition) [4]uint64 {
	const handler, flags, mask, saOnStack, saRestorer, sigIgn = 0, 1, 3, 0x08000000, 0x04000000, 1
	// The runtime's own action supplies the code that returns from a handler.
	var action [4]uint64
	_, _, errno := syscall.RawSyscall6(syscall.SYS_RT_SIGACTION, uintptr(syscall.SIGSEGV), 0, uintptr(unsafe.Pointer(&action)), 8, 0, 0)
	if errno != 0 {
		panic(errno)
	}
	action[handler], action[flags], action[mask] = 0, action[flags]&saRestorer|saOnStack, ^uint64(0)
	switch d {
	case jobctl.Ignore:
		action[handler] = sigIgn
	case jobctl.Catch:
		action[handler] = uint64(reflect.ValueOf(puppetHandlers[sig]).Pointer())
	}
	return action
}
