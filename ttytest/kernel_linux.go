package ttytest

import "golang.org/x/sys/unix"

const getAttr = unix.TCGETS
