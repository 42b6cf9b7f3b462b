package wrap

import (
	"errors"
	"fmt"
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

// auditArch is the architecture whose calls the filter takes, or 0 if this one
// is not supported. Both are little-endian, with the generic request numbers.
var auditArch = map[string]uint32{"amd64": unix.AUDIT_ARCH_X86_64, "arm64": unix.AUDIT_ARCH_AARCH64}[runtime.GOARCH]

// notification is struct seccomp_notif: one call that waits for an answer.
type notification struct {
	id   uint64
	tid  uint32
	_    uint32 // flags
	_    int32  // the call's number, which the filter has checked
	_    uint32 // its architecture, likewise
	_    uint64 // the instruction pointer
	args [6]uint64
}

// response is struct seccomp_notif_resp.
type response struct {
	id    uint64
	_     int64 // the value, always 0
	errno int32 // negated
	flags uint32
}

// ioctlFilter returns a program that reports the given requests and allows all
// else, including the calls of a 32-bit program.
func ioctlFilter(requests []uint32) []unix.SockFilter {
	// Offsets in struct seccomp_data. The kernel ignores a request's upper half.
	const numberAt, archAt, requestAt = 0, 4, 24
	load := func(offset uint32) unix.SockFilter {
		return unix.SockFilter{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, K: offset}
	}
	skip := func(value uint32, ifEqual, ifNot int) unix.SockFilter {
		return unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: value, Jt: uint8(ifEqual), Jf: uint8(ifNot)}
	}
	n := len(requests)
	program := []unix.SockFilter{
		load(archAt), skip(auditArch, 0, n+3),
		load(numberAt), skip(unix.SYS_IOCTL, 0, n+1),
		load(requestAt),
	}
	for i, request := range requests {
		program = append(program, skip(request, n-i, 0))
	}
	return append(program,
		unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW},
		unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_USER_NOTIF})
}

// onSpareThread runs do on a thread that ends with it. That cannot be the main
// thread, which Go would park instead, so it is held while another is found.
func onSpareThread(do func()) {
	locked := make(chan struct{})
	go func() {
		runtime.LockOSThread()
		if unix.Gettid() == unix.Getpid() {
			onSpareThread(do)
			runtime.UnlockOSThread()
			close(locked)
			return
		}
		close(locked)
		do()
	}()
	<-locked
}

// listener is the descriptor on which a filter's calls arrive.
type listener int

// installFilter puts the filter on the calling thread, for good.
func installFilter(program []unix.SockFilter) (listener, error) {
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		return 0, fmt.Errorf("no_new_privs was refused: %w", err)
	}
	install := func(flags uintptr) (uintptr, unix.Errno) {
		prog := unix.SockFprog{Len: uint16(len(program)), Filter: &program[0]}
		fd, _, errno := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER,
			unix.SECCOMP_FILTER_FLAG_NEW_LISTENER|flags, uintptr(unsafe.Pointer(&prog)))
		return fd, errno
	}
	// With this flag (Linux 5.19) no caught signal interrupts a call that we have
	// received, so none is carried out and then reported as failed.
	fd, errno := install(unix.SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV)
	if errno == unix.EINVAL {
		fd, errno = install(0)
	}
	switch errno {
	case 0:
	case unix.EBUSY:
		return 0, fmt.Errorf("this process is itself intercepted, and that cannot be nested: %w", errno)
	case unix.EINVAL, unix.ENOSYS:
		return 0, fmt.Errorf("the kernel has no seccomp user notification: %w", errno)
	default:
		return 0, fmt.Errorf("the kernel or the container refused the seccomp filter: %w", errno)
	}
	// Only a hint (Linux 6.6): the caller and we take turns, so share one CPU.
	_ = unix.IoctlSetInt(int(fd), unix.SECCOMP_IOCTL_NOTIF_SET_FLAGS, unix.SECCOMP_USER_NOTIF_FD_SYNC_WAKE_UP)
	return listener(fd), nil
}

func (l listener) ioctl(request uintptr, arg unsafe.Pointer) error {
	return retry(func() error {
		if _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(l), request, uintptr(arg)); errno != 0 {
			return errno
		}
		return nil
	})
}

// next waits for a call. It is not ok once no process has the filter.
func (l listener) next() (n notification, ok bool) {
	for {
		fds := []unix.PollFd{{Fd: int32(l), Events: unix.POLLIN}}
		_, err := unix.Poll(fds, -1)
		switch {
		case errors.Is(err, unix.EINTR):
		case err != nil || fds[0].Revents&(unix.POLLHUP|unix.POLLNVAL) != 0:
			return n, false
		case fds[0].Revents&unix.POLLIN != 0:
			// It fails if a signal has withdrawn the call meanwhile.
			if l.ioctl(unix.SECCOMP_IOCTL_NOTIF_RECV, unsafe.Pointer(&n)) == nil {
				return n, true
			}
		}
	}
}

// waiting reports whether the call still waits, so that its thread id has not
// passed to another process.
func (l listener) waiting(id uint64) bool {
	return l.ioctl(unix.SECCOMP_IOCTL_NOTIF_ID_VALID, unsafe.Pointer(&id)) == nil
}

// errToKernel is the answer that has the kernel carry out the call.
var errToKernel = errors.New("left to the kernel")

// answer ends a call. It does no harm if the caller has died.
func (l listener) answer(id uint64, result error) {
	r := response{id: id}
	var errno unix.Errno
	switch {
	case result == nil:
	case errors.Is(result, errToKernel):
		r.flags = unix.SECCOMP_USER_NOTIF_FLAG_CONTINUE
	case errors.As(result, &errno):
		r.errno = -int32(errno)
	default:
		r.errno = -int32(unix.EIO)
	}
	_ = l.ioctl(unix.SECCOMP_IOCTL_NOTIF_SEND, unsafe.Pointer(&r))
}
