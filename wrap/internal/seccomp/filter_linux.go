package seccomp

import (
	"fmt"
	"runtime"
	"slices"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A gate is one way to make system calls. All are little-endian, with the generic request
// numbers and open flags, and lay the terminal's structures out alike.
type gate struct {
	arch                uint32
	ioctl, open, openat uint32 // their numbers; open is openat where there is none
	narrow              bool   // pointers have 32 bits
}

const x32 = 0x40000000

// gates is empty on an architecture that is not supported.
var gates = map[string][]gate{
	"amd64": {
		{unix.AUDIT_ARCH_X86_64, 16, 2, 257, false},
		{unix.AUDIT_ARCH_I386, 54, 5, 295, true},
		{unix.AUDIT_ARCH_X86_64, x32 + 514, x32 + 2, x32 + 257, true},
	},
	"arm64": {{unix.AUDIT_ARCH_AARCH64, 29, 56, 56, false}, {unix.AUDIT_ARCH_ARM, 54, 5, 322, true}},
}[runtime.GOARCH]

// Filter says which calls are reported. All others are allowed.
type Filter struct {
	Requests []uint32 // of ioctl
	// DeviceOpens are opens with O_RDWR, and O_NOCTTY or O_NONBLOCK. Serial libraries
	// make them, and hardly anybody else.
	DeviceOpens bool
}

// Offsets in struct seccomp_data. The kernel ignores the upper half of these arguments.
const numberAt, archAt, secondArgAt, thirdArgAt = 0, 4, 24, 32

var (
	allow  = unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW}
	report = unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_USER_NOTIF}
)

func load(offset uint32) unix.SockFilter {
	return unix.SockFilter{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, K: offset}
}

// skip passes over some instructions, by whether the loaded word meets a test.
func skip(test uint16, value uint32, ifSo, ifNot int) unix.SockFilter {
	return unix.SockFilter{Code: unix.BPF_JMP | test | unix.BPF_K, K: value, Jt: uint8(ifSo), Jf: uint8(ifNot)}
}

// onCall runs body, which must return, for one system call.
func onCall(arch, number uint32, body []unix.SockFilter) []unix.SockFilter {
	return append([]unix.SockFilter{
		load(archAt), skip(unix.BPF_JEQ, arch, 0, 2+len(body)), load(numberAt), skip(unix.BPF_JEQ, number, 0, len(body)),
	}, body...)
}

func (f Filter) program() (program []unix.SockFilter) {
	ioctl := []unix.SockFilter{load(secondArgAt)}
	for i, request := range f.Requests {
		ioctl = append(ioctl, skip(unix.BPF_JEQ, request, len(f.Requests)-i, 0))
	}
	ioctl = append(ioctl, allow, report)
	open := func(flagsAt uint32) []unix.SockFilter {
		return []unix.SockFilter{
			load(flagsAt), skip(unix.BPF_JSET, unix.O_RDWR, 0, 1), skip(unix.BPF_JSET, unix.O_NOCTTY|unix.O_NONBLOCK, 1, 0), allow, report,
		}
	}
	for _, g := range gates {
		program = append(program, onCall(g.arch, g.ioctl, ioctl)...)
		if f.DeviceOpens { // openat comes first, for a gate that has nothing else
			program = slices.Concat(program, onCall(g.arch, g.openat, open(thirdArgAt)), onCall(g.arch, g.open, open(secondArgAt)))
		}
	}
	return append(program, allow)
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
