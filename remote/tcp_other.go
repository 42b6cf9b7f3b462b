//go:build !linux

package remote

import "net"

func acknowledgeNow(net.Conn) {}

func held(net.Conn) int { return 0 }

func unreachable(net.Conn) bool { return false }

func quickWriter(net.Conn) func([]byte) int { return nil }
