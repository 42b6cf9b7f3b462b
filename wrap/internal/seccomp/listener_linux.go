package seccomp

import (
	"errors"
	"slices"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/wrap/internal/proc"
)

// Listener is the descriptor on which a filter's calls arrive.
type Listener int

// Call is an ioctl that waits for an answer, or an open, which has only a Caller.
type Call struct {
	Caller  Caller
	FD      int
	Command uint32 // the request's number
	Operand uint64 // its value or address
	Narrow  bool   // the caller's pointers have 32 bits

	id       uint64
	listener Listener
}

// notification is struct seccomp_notif.
type notification struct {
	id           uint64
	tid          uint32
	_            uint32 // flags
	number, arch uint32
	_            uint64 // the instruction pointer
	args         [6]uint64
}

// response is struct seccomp_notif_resp.
type response struct {
	id    uint64
	_     int64 // the value, always 0
	errno int32 // negated
	flags uint32
}

func (l Listener) ioctl(request uintptr, arg unsafe.Pointer) error {
	for {
		switch _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(l), request, uintptr(arg)); errno {
		case 0:
			return nil
		case unix.EINTR:
		default:
			return errno
		}
	}
}

// Await waits for a call. It reports false once no process has the filter.
func (l Listener) Await() bool {
	for {
		fds := [1]unix.PollFd{{Fd: int32(l), Events: unix.POLLIN}}
		_, err := unix.Poll(fds[:], -1)
		switch {
		case errors.Is(err, unix.EINTR):
		case err != nil || fds[0].Revents&(unix.POLLHUP|unix.POLLNVAL) != 0:
			return false
		case fds[0].Revents&unix.POLLIN != 0:
			return true
		}
	}
}

// Unused reports whether no process has the filter any more.
func (l Listener) Unused() bool {
	fds := [1]unix.PollFd{{Fd: int32(l)}}
	for {
		if _, err := unix.Poll(fds[:], 0); !errors.Is(err, unix.EINTR) {
			return fds[0].Revents&unix.POLLHUP != 0
		}
	}
}

// ErrWithdrawn is for a call that a signal has ended before its answer.
const ErrWithdrawn = unix.ENOENT

// Receive returns the call that Await has seen.
func (l Listener) Receive() (Call, error) {
	var n notification
	if err := l.ioctl(unix.SECCOMP_IOCTL_NOTIF_RECV, unsafe.Pointer(&n)); err != nil {
		return Call{}, err
	}
	call := Call{Caller: Caller{proc.ID(n.tid)}, id: n.id, listener: l}
	if i := slices.IndexFunc(gates, func(g gate) bool { return g.arch == n.arch && g.ioctl == n.number }); i >= 0 {
		call.FD, call.Command, call.Operand, call.Narrow = int(int32(n.args[0])), uint32(n.args[1]), n.args[2], gates[i].narrow
		if call.Narrow {
			call.Operand = uint64(uint32(call.Operand))
		}
	}
	return call, nil
}

// Close makes the filter's calls fail with ENOSYS, unless another process has the listener.
func (l Listener) Close() { _ = unix.Close(int(l)) }

// Waiting reports whether the call still waits, so that its thread id has not
// passed to another process.
func (c *Call) Waiting() bool {
	return c.listener.ioctl(unix.SECCOMP_IOCTL_NOTIF_ID_VALID, unsafe.Pointer(&c.id)) == nil
}

// ErrToKernel is the answer that has the kernel carry out the call.
var ErrToKernel = errors.New("left to the kernel")

// Answer ends the call.
func (c *Call) Answer(result error) error {
	r := response{id: c.id}
	var errno unix.Errno
	switch {
	case result == nil:
	case errors.Is(result, ErrToKernel):
		r.flags = unix.SECCOMP_USER_NOTIF_FLAG_CONTINUE
	case errors.As(result, &errno):
		r.errno = -int32(errno)
	default:
		r.errno = -int32(unix.EIO)
	}
	return c.listener.ioctl(unix.SECCOMP_IOCTL_NOTIF_SEND, unsafe.Pointer(&r))
}

// passOne leaves the next call to the kernel.
func (l Listener) passOne() error {
	if !l.Await() {
		return unix.EPIPE
	}
	call, err := l.Receive()
	if err != nil {
		return err
	}
	return call.Answer(ErrToKernel)
}

// PassAll leaves every call to the kernel, until no process has the filter.
func (l Listener) PassAll() {
	for {
		if err := l.passOne(); err != nil && !errors.Is(err, ErrWithdrawn) {
			return
		}
	}
}
