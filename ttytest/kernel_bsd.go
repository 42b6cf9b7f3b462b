//go:build darwin || dragonfly || freebsd || netbsd || openbsd

package ttytest

import "golang.org/x/sys/unix"

const getAttr = unix.TIOCGETA
