//go:build !amd64

package main

// Newer architectures lack these calls, and have only the forms that take a signal mask.
const sysSelect, sysPoll, sysEpollWait = -2, -3, -4
