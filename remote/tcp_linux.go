package remote

import (
	"net"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// onSocket calls ask with conn's descriptor, if it is TCP or TLS over TCP.
func onSocket(conn net.Conn, ask func(fd int)) {
	if tls, ok := conn.(interface{ NetConn() net.Conn }); ok {
		conn = tls.NetConn()
	}
	var raw syscall.RawConn
	if tcp, ok := conn.(*net.TCPConn); ok {
		raw, _ = tcp.SyscallConn() // it fails only for a nil one
	}
	if raw != nil {
		_ = raw.Control(func(fd uintptr) { ask(int(fd)) }) // of a closed one there is nothing to know
	}
}

// acknowledgeNow follows a server's answer. ser2net holds back what it has to say next until
// that is acknowledged (Nagle's algorithm), which TCP would put off for 40 ms.
func acknowledgeNow(conn net.Conn) {
	onSocket(conn, func(fd int) { _ = unix.SetsockoptInt(fd, unix.IPPROTO_TCP, unix.TCP_QUICKACK, 1) }) // it only saves time
}

// held returns how many bytes the peer's host has not acknowledged, or 0 if that is unknown.
func held(conn net.Conn) (n int) {
	onSocket(conn, func(fd int) { n, _ = unix.IoctlGetInt(fd, unix.SIOCOUTQ) })
	return n
}

// unreachable reports whether TCP has long been trying in vain. TCP_USER_TIMEOUT would
// also end a connection whose peer answers, but has no room.
func unreachable(conn net.Conn) (is bool) {
	onSocket(conn, func(fd int) {
		info, err := unix.GetsockoptTCPInfo(fd, unix.IPPROTO_TCP, unix.TCP_INFO)
		is = err == nil && max(info.Retransmits, info.Probes) >= keepAlives &&
			time.Duration(info.Last_ack_recv)*time.Millisecond >= deadAfter-checkEvery
	})
	return is
}
