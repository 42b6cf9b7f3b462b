package remote

import (
	"io"
	"net"
	"os"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// quickConn reads and writes plain TCP by calls that never wait, and so bypass Go's
// scheduler. Its monitor thread would be woken for each, which costs more than the call.
type quickConn struct{ raw syscall.RawConn }

// quicken returns how to read conn, and a write that takes what it can without waiting.
// That is nil unless conn is plain TCP.
func quicken(conn net.Conn) (_ io.Reader, tryWrite func([]byte) int) {
	if tcp, ok := conn.(*net.TCPConn); ok {
		if raw, err := tcp.SyscallConn(); err == nil {
			return quickConn{raw}, quickConn{raw}.tryWrite
		}
	}
	return conn, nil
}

func (c quickConn) Read(p []byte) (int, error) {
	var n int
	var errno unix.Errno
	err := c.raw.Read(func(fd uintptr) (done bool) {
		n, errno = transfer(unix.SYS_RECVFROM, fd, p)
		return errno != unix.EAGAIN
	})
	switch {
	case err != nil:
		return 0, err
	case errno != 0:
		return 0, os.NewSyscallError("read", errno)
	case n == 0:
		return 0, io.EOF
	}
	return n, nil
}

// tryWrite takes nothing on an error, which the next ordinary write then meets.
func (c quickConn) tryWrite(p []byte) (n int) {
	_ = c.raw.Control(func(fd uintptr) { n, _ = transfer(unix.SYS_SENDTO, fd, p) })
	return n
}

func transfer(trap, fd uintptr, p []byte) (int, unix.Errno) {
	n, _, errno := unix.RawSyscall6(trap, fd, uintptr(unsafe.Pointer(&p[0])), uintptr(len(p)), unix.MSG_DONTWAIT|unix.MSG_NOSIGNAL, 0, 0)
	if errno != 0 {
		return 0, errno
	}
	return int(n), 0
}
