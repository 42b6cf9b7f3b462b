package remote

import (
	"context"
	"errors"
	"net"
	"time"
)

const (
	// A peer that answers nothing for deadAfter has gone.
	keepAliveIdle, keepAliveEvery, keepAlives = 10 * time.Second, 5 * time.Second, 3
	deadAfter                                 = keepAliveIdle + keepAlives*keepAliveEvery
	// checkEvery is how often that is checked while data is on its way.
	checkEvery = 5 * time.Second

	// sendBuffer keeps the system from taking megabytes, which no flush could call back.
	sendBuffer = 64 << 10
)

var errUnreachable = errors.New("the server's host does not answer")

func dialTCP(ctx context.Context, network, address string) (net.Conn, error) {
	dialer := net.Dialer{KeepAliveConfig: net.KeepAliveConfig{Enable: true, Idle: keepAliveIdle, Interval: keepAliveEvery, Count: keepAlives}}
	conn, err := dialer.DialContext(ctx, network, address)
	if tcp, ok := conn.(*net.TCPConn); ok {
		_ = tcp.SetWriteBuffer(sendBuffer) // the system's own size works too
	}
	return conn, err
}
