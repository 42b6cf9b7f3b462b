package kernel

import (
	"errors"
	"unsafe"

	"golang.org/x/sys/unix"
)

// These are the calls that are made for every key. None waits for a program, so they
// bypass Go's scheduler, whose monitor thread would otherwise be woken each time. That
// costs more than the calls do.

func quick(trap uintptr, fd int, p unsafe.Pointer, n int) (int, error) {
	for {
		switch result, _, errno := unix.RawSyscall6(trap, uintptr(fd), uintptr(p), uintptr(n), 0, 0, 0); errno {
		case 0:
			return int(result), nil
		case unix.EINTR:
		default:
			return -1, errno
		}
	}
}

func read(fd int, p []byte) (int, error) {
	return quick(unix.SYS_READ, fd, unsafe.Pointer(&p[0]), len(p))
}

func write(fd int, p []byte) (int, error) {
	return quick(unix.SYS_WRITE, fd, unsafe.Pointer(&p[0]), len(p))
}

func epollNow(fd int, events []unix.EpollEvent) []unix.EpollEvent {
	n, _ := quick(unix.SYS_EPOLL_PWAIT, fd, unsafe.Pointer(&events[0]), len(events))
	return events[:max(n, 0)]
}

func pollNow(fd int, events int16) int16 {
	ask := unix.PollFd{Fd: int32(fd), Events: events}
	for now := (unix.Timespec{}); ; {
		if _, _, errno := unix.RawSyscall6(unix.SYS_PPOLL, uintptr(unsafe.Pointer(&ask)), 1, uintptr(unsafe.Pointer(&now)), 0, 0, 0); errno != unix.EINTR {
			return ask.Revents
		}
	}
}

func inputLen(fd int) (int, error) {
	var n uint32
	if _, _, errno := unix.RawSyscall(unix.SYS_IOCTL, uintptr(fd), unix.TIOCINQ, uintptr(unsafe.Pointer(&n))); errno != 0 {
		return 0, errno
	}
	return int(n), nil
}

func retry(call func() error) error {
	for {
		if err := call(); !errors.Is(err, unix.EINTR) {
			return err
		}
	}
}
