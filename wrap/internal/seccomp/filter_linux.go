package seccomp

import (
	"fmt"
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A gate is one way to call ioctl. All are little-endian, with the generic request
// numbers, and lay the terminal's structures out alike.
type gate struct {
	arch, number uint32
	narrow       bool // pointers have 32 bits
}

// gates is empty on an architecture that is not supported.
var gates = map[string][]gate{
	"amd64": {{unix.AUDIT_ARCH_X86_64, 16, false}, {unix.AUDIT_ARCH_I386, 54, true}, {unix.AUDIT_ARCH_X86_64, 0x40000202, true}},
	"arm64": {{unix.AUDIT_ARCH_AARCH64, 29, false}, {unix.AUDIT_ARCH_ARM, 54, true}},
}[runtime.GOARCH]

// ioctlFilter returns a program that reports the given requests and allows all else.
func ioctlFilter(requests []uint32) (program []unix.SockFilter) {
	// Offsets in struct seccomp_data. The kernel ignores a request's upper half.
	const numberAt, archAt, requestAt = 0, 4, 24
	load := func(offset uint32) unix.SockFilter {
		return unix.SockFilter{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, K: offset}
	}
	skip := func(value uint32, ifEqual, ifNot int) unix.SockFilter {
		return unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: value, Jt: uint8(ifEqual), Jf: uint8(ifNot)}
	}
	allow := unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW}
	for i, g := range gates {
		toRequests := 4*(len(gates)-1-i) + 1
		program = append(program, load(archAt), skip(g.arch, 0, 2), load(numberAt), skip(g.number, toRequests, 0))
	}
	program = append(program, allow, load(requestAt))
	for i, request := range requests {
		program = append(program, skip(request, len(requests)-i, 0))
	}
	return append(program, allow, unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_USER_NOTIF})
}

// installFilter puts the filter on the calling thread, for good.
func installFilter(program []unix.SockFilter) (Listener, error) {
	fd, errno := install(program)
	if errno == unix.EACCES { // it takes either CAP_SYS_ADMIN or this
		if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
			return 0, fmt.Errorf("no_new_privs was refused: %w", err)
		}
		fd, errno = install(program)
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
	return Listener(fd), nil
}

func install(program []unix.SockFilter) (fd uintptr, errno unix.Errno) {
	// With the first flag (Linux 5.19) no caught signal interrupts a call that we have
	// received, so none is carried out and then reported as failed.
	for _, flag := range []uintptr{unix.SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV, 0} {
		prog := unix.SockFprog{Len: uint16(len(program)), Filter: &program[0]}
		fd, _, errno = unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER,
			unix.SECCOMP_FILTER_FLAG_NEW_LISTENER|flag, uintptr(unsafe.Pointer(&prog)))
		if errno != unix.EINVAL {
			break
		}
	}
	return fd, errno
}
