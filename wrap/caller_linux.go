package wrap

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/jobctl"
)

// caller is the id of a thread that waits in an intercepted ioctl.
type caller int

func (c caller) procPath(name string) string { return "/proc/" + strconv.Itoa(int(c)) + "/" + name }

// checkInspection finds out, on this process, whether callers can be inspected.
func checkInspection() error {
	self := caller(unix.Getpid())
	if link, err := os.Readlink("/proc/self"); err != nil {
		return fmt.Errorf("/proc is needed: %w", err)
	} else if link != strconv.Itoa(int(self)) {
		return errors.New("/proc belongs to another pid namespace")
	}
	if err := self.read(uint64(uintptr(unsafe.Pointer(&auditArch))), make([]byte, 1)); err != nil {
		return fmt.Errorf("process_vm_readv was refused: %w", err)
	}
	return nil
}

func (c caller) read(address uint64, p []byte) error {
	return c.transfer(unix.ProcessVMReadv, address, p)
}

func (c caller) write(address uint64, p []byte) error {
	return c.transfer(unix.ProcessVMWritev, address, p)
}

// transfer obeys the protection of the caller's pages, as /proc/pid/mem would not.
func (c caller) transfer(call func(int, []unix.Iovec, []unix.RemoteIovec, uint) (int, error), address uint64, p []byte) error {
	local := []unix.Iovec{{Base: &p[0]}}
	local[0].SetLen(len(p))
	n, err := call(int(c), local, []unix.RemoteIovec{{Base: uintptr(address), Len: len(p)}}, 0)
	if err == nil && n < len(p) {
		return unix.EFAULT
	}
	return err
}

// has reports whether the caller's descriptor fd is the slave of k.
func (c caller) has(fd int32, k *kernelPty) bool {
	var node unix.Stat_t
	if unix.Stat(c.procPath("fd/"+strconv.Itoa(int(fd))), &node) != nil || node.Mode&unix.S_IFMT != unix.S_IFCHR {
		return false
	}
	device := uint64(k.node.Rdev)              //nolint:unconvert // its type varies with the architecture
	if uint64(node.Rdev) != unix.Mkdev(5, 0) { //nolint:unconvert // likewise
		return node.Rdev == k.node.Rdev && node.Dev == k.node.Dev
	}
	// /dev/tty stands for the terminal that its opener had. Where the descriptor
	// cannot be asked, that is taken to be the one that the caller has now.
	if behind, err := c.deviceBehind(fd); err == nil {
		return behind == device
	}
	return c.jobState().terminal == device
}

func (c caller) deviceBehind(fd int32) (uint64, error) {
	pidfd, err := unix.PidfdOpen(int(c), 0)
	if err != nil { // it is not its process's first thread
		if pidfd, err = unix.PidfdOpen(c.status().process, 0); err != nil {
			return 0, err
		}
	}
	defer func() { _ = unix.Close(pidfd) }()
	dup, err := unix.PidfdGetfd(pidfd, int(fd), 0)
	if err != nil {
		return 0, err
	}
	defer func() { _ = unix.Close(dup) }()
	device, err := unix.IoctlGetUint32(dup, unix.TIOCGDEV)
	return uint64(device), err
}

// jobState is a process's place in job control. It is zero once the process has gone.
type jobState struct {
	group, foreground int
	terminal          uint64
}

func (c caller) jobState() (s jobState) {
	text, _ := os.ReadFile(c.procPath("stat"))
	var state string
	var parent, session int
	afterName := text[bytes.LastIndexByte(text, ')')+1:]
	_, _ = fmt.Sscan(string(afterName), &state, &parent, &s.group, &session, &s.terminal, &s.foreground)
	return s
}

// threadStatus is from /proc/tid/status. It is zero once the thread has gone.
type threadStatus struct {
	process, threads                  int
	pending, shared, blocked, ignored signalSet
}

type signalSet uint64

func (s signalSet) has(signal unix.Signal) bool { return s&(1<<(signal-1)) != 0 }

func (c caller) status() (s threadStatus) {
	text, _ := os.ReadFile(c.procPath("status"))
	sets := map[string]*signalSet{"SigPnd": &s.pending, "ShdPnd": &s.shared, "SigBlk": &s.blocked, "SigIgn": &s.ignored}
	for line := range strings.Lines(string(text)) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), ":\t")
		switch {
		case name == "Tgid":
			s.process, _ = strconv.Atoi(value)
		case name == "Threads":
			s.threads, _ = strconv.Atoi(value)
		case sets[name] != nil:
			bits, _ := strconv.ParseUint(value, 16, 64)
			*sets[name] = signalSet(bits)
		}
	}
	return s
}

// mayModify applies the access rule. It takes no group for orphaned: that only
// chooses between two ways of refusing.
func (c caller) mayModify(k *kernelPty) bool {
	job := c.jobState()
	if job.terminal != uint64(k.node.Rdev) || job.foreground <= 0 || job.group == job.foreground { //nolint:unconvert // as in has
		return true
	}
	s := c.status()
	signal, err := jobctl.CheckAccess(jobctl.Linux(), jobctl.Caller{
		Background: true, Ignoring: s.ignored.has(unix.SIGTTOU), Blocking: s.blocked.has(unix.SIGTTOU),
	}, jobctl.Modify, false)
	return signal == 0 && err == nil
}

// errRestart is the kernel's ERESTARTSYS, which becomes a restart or EINTR as
// the handler's SA_RESTART says. It is safe only if this very thread has a
// signal to take; otherwise the program would see it.
const errRestart = unix.Errno(512)

// interruption returns how a waiting call ends because of a signal, or nil.
func (c caller) interruption() error {
	s := c.status()
	switch shared := s.shared&^s.blocked != 0; {
	case s.pending&^s.blocked != 0, shared && s.threads == 1:
		return errRestart
	case shared && s.process == int(c): // the first thread is the kernel's first choice
		return unix.EINTR
	}
	return nil
}
