package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/testpty"
)

// blockingFD uses plain blocking system calls, without Go's poller.
type blockingFD int

func (fd blockingFD) Read(p []byte) (int, error) {
	for {
		if n, err := unix.Read(int(fd), p); n == 0 && err == nil {
			return 0, io.EOF
		} else if !errors.Is(err, unix.EINTR) {
			return max(n, 0), err
		}
	}
}

func (fd blockingFD) Write(p []byte) (int, error) {
	done := 0
	for done < len(p) {
		n, err := unix.Write(int(fd), p[done:])
		if err != nil && !errors.Is(err, unix.EINTR) {
			return done, err
		}
		done += max(n, 0)
	}
	return done, nil
}

// Kernel opens a kernel pty.
func Kernel(raw bool) (Pair, error) {
	master, slave, err := testpty.Open()
	if err != nil {
		return Pair{}, err
	}
	line, file := int(master.Fd()), int(slave.Fd())
	if raw {
		err = unix.IoctlSetTermios(file, unix.TCSETS, rawAttr().Unix())
	}
	return Pair{
		Line: blockingFD(line), File: blockingFD(file), DropsEcho: true,
		Close: func() error { return errors.Join(master.Close(), slave.Close()) },
	}, err
}

// KernelIdleMemory returns the kernel memory, in bytes, of each of n idle ptys
// that have been used. Other activity on the machine disturbs it.
func KernelIdleMemory(n int) (float64, error) {
	return idleMemory(Kernel, n, func() (int64, error) {
		info, err := os.ReadFile("/proc/meminfo")
		var total int64
		for line := range strings.Lines(string(info)) {
			var name string
			var kib int64
			if _, err := fmt.Sscan(line, &name, &kib); err == nil && (name == "Slab:" || name == "VmallocUsed:") {
				total += kib << 10
			}
		}
		return total, err
	})
}
