package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

// readers asks the kernel whether anybody is waiting for input on the command's pty.
//
// The kernel gives notice of a read only to a background job, by SIGTTIN. The command
// stays in the foreground instead, where a read cannot fail with EIO or be interrupted,
// and where a program that waits in poll is served too.
type readers struct {
	slave      int // or -1
	device     uint64
	command    int // its process group
	foreground func() (group int, err error)
}

// watchReaders opens the standard input of the session's leader. If that has gone, so
// has the command, and nobody reads.
func watchReaders(leader, command int, foreground func() (int, error)) *readers {
	fd, err := unix.Open(fmt.Sprintf("/proc/%d/fd/0", leader), unix.O_RDONLY|unix.O_NONBLOCK|unix.O_NOCTTY|unix.O_CLOEXEC, 0)
	if err != nil {
		return &readers{slave: -1}
	}
	device, _ := unix.IoctlGetUint32(fd, unix.TIOCGDEV) // every terminal answers
	return &readers{slave: fd, device: uint64(device), command: command, foreground: foreground}
}

func (r *readers) close() {
	if r.slave >= 0 {
		_ = unix.Close(r.slave)
		r.slave = -1
	}
}

// reading reports whether a read is waiting. A terminal serves one at a time, so it
// refuses another that may not wait, even one that asks for no bytes.
func (r *readers) reading() bool {
	_, err := unix.Read(r.slave, nil)
	return err == unix.EAGAIN
}

// group returns the pty's foreground process group, or 0.
func (r *readers) group() (id int) {
	if r.slave >= 0 {
		id, _ = r.foreground()
	}
	return id
}

// runsJob reports whether the command has given the pty to another group, as a shell does.
func (r *readers) runsJob() bool {
	group := r.group()
	return group != 0 && group != r.command
}

// polling reports whether a thread of the pty's foreground job is waiting for it in select,
// poll or epoll. One that is not ours to inspect, such as a set-uid program, gets the keys
// rather than risk waiting for ever.
func (r *readers) polling() bool {
	group := r.group()
	if group == 0 {
		return false
	}
	for _, pid := range members(group) {
		for _, id := range numbered(fmt.Sprintf("/proc/%d/task", pid)) {
			t := thread(fmt.Sprintf("/proc/%d/task/%d", pid, id))
			call, err := os.ReadFile(string(t) + "/syscall")
			if err != nil && !t.ended() || slices.ContainsFunc(t.awaited(string(call)), func(fd int) bool { return r.isPty(t.file("fd", fd)) }) {
				return true
			}
		}
	}
	return false
}

func (r *readers) isPty(path string) bool {
	var node unix.Stat_t
	controlling := unix.Mkdev(5, 0) // /dev/tty
	return unix.Stat(path, &node) == nil && node.Mode&unix.S_IFMT == unix.S_IFCHR &&
		slices.Contains([]uint64{r.device, controlling}, uint64(node.Rdev)) //nolint:unconvert // its type varies with the architecture
}

// thread is its folder in /proc.
type thread string

func (t thread) file(folder string, fd int) string { return fmt.Sprintf("%s/%s/%d", t, folder, fd) }

func (t thread) ended() bool {
	_, err := os.Readlink(string(t) + "/exe")
	return errors.Is(err, fs.ErrNotExist)
}

// maxAwaited bounds what is read of a call's arguments.
const maxAwaited = 1024

// awaited returns the descriptors on which the thread's system call waits for input,
// given that call's number and arguments. A read fails only if the thread has ended.
func (t thread) awaited(text string) (fds []int) {
	var call int
	var first, second uint64
	if n, _ := fmt.Sscan(text, &call, &first, &second); n < 3 {
		return nil // it is running
	}
	switch call {
	case unix.SYS_PSELECT6, sysSelect:
		for i, bits := range t.memory(second, (min(first, maxAwaited)+7)/8) {
			for bit := range 8 {
				if bits&(1<<bit) != 0 {
					fds = append(fds, 8*i+bit)
				}
			}
		}
	case unix.SYS_PPOLL, sysPoll, unix.SYS_RESTART_SYSCALL: // a stop turns poll into the last
		const size = unsafe.Sizeof(unix.PollFd{})
		entries := make([]unix.PollFd, min(second, maxAwaited))
		_, _ = binary.Decode(t.memory(first, uint64(len(entries))*uint64(size)), binary.NativeEndian, entries)
		for _, e := range entries {
			if e.Events&unix.POLLIN != 0 {
				fds = append(fds, int(e.Fd))
			}
		}
	case unix.SYS_EPOLL_PWAIT, unix.SYS_EPOLL_PWAIT2, sysEpollWait:
		info, _ := os.ReadFile(t.file("fdinfo", int(first)))
		for line := range strings.Lines(string(info)) {
			var fd, events int
			if n, _ := fmt.Sscanf(line, "tfd: %d events: %x", &fd, &events); n == 2 && events&unix.EPOLLIN != 0 {
				fds = append(fds, fd)
			}
		}
	}
	return fds
}

func (t thread) memory(address, size uint64) []byte {
	file, err := os.Open(string(t) + "/mem")
	if err != nil {
		return nil
	}
	defer func() { _ = file.Close() }()
	buf := make([]byte, size)
	n, _ := file.ReadAt(buf, int64(address))
	return buf[:n]
}
