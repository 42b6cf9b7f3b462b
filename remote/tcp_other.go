//go:build !linux

package remote

import (
	"io"
	"net"
)

func acknowledgeNow(net.Conn) {}

func held(net.Conn) int { return 0 }

func unreachable(net.Conn) bool { return false }

func quicken(conn net.Conn) (_ io.Reader, tryWrite func([]byte) int) { return conn, nil }
