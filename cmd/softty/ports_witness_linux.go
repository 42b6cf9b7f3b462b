package main

import (
	"fmt"
	"os"
	"runtime"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// witness is an idle process in softty's process group, with every signal blocked. Nothing in
// a signal says whether it was sent to softty alone, or to the group and so to the command as
// well. But in the second case it is waiting at the witness, which Linux signals first, as the
// newer member.
type witness struct {
	pid    int
	socket *os.File
}

// startWitness forks, since a new Go program would unblock the signals. The copy keeps the
// descriptors that are open now.
func startWitness() (*witness, error) {
	fds, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, fmt.Errorf("cannot make a socket: %w", err)
	}
	defer func() { _ = unix.Close(fds[1]) }()
	w := &witness{socket: os.NewFile(uintptr(fds[0]), "witness")}

	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var all, old unix.Sigset_t
	for i := range all.Val {
		all.Val[i] = ^all.Val[i]
	}
	_ = unix.PthreadSigmask(unix.SIG_SETMASK, &all, &old) // the arguments are good
	pid, errno := forkWitness(&witnessState{ours: uintptr(fds[1]), theirs: uintptr(fds[0]), args: os.Args})
	_ = unix.PthreadSigmask(unix.SIG_SETMASK, &old, nil)
	if w.pid = int(pid); errno != 0 {
		_ = w.socket.Close()
		return nil, fmt.Errorf("cannot fork: %w", errno)
	}
	return w, nil
}

// witnessName does not hold "softty", or pkill softty would pass for a signal to the group.
const witnessName = "signal-witness\x00"

// witnessState is all the memory that the copy uses.
type witnessState struct {
	ours, theirs uintptr
	args         []string
	asked        unix.Sigset_t
	noWait       unix.Timespec
	answer       bool
}

// forkWitness returns only in the parent. The copy has no Go runtime, so it may do nothing
// but make system calls, on the stack that it has.
//
//go:nosplit
//go:norace
//go:nocheckptr
func forkWitness(s *witnessState) (pid uintptr, errno syscall.Errno) {
	flags, stack := uintptr(unix.SIGCHLD), uintptr(0)
	if runtime.GOARCH == "s390x" {
		flags, stack = stack, flags
	}
	if pid, _, errno = syscall.RawSyscall6(unix.SYS_CLONE, flags, stack, 0, 0, 0, 0); pid != 0 || errno != 0 {
		return pid, errno
	}
	_, _, _ = syscall.RawSyscall6(unix.SYS_CLOSE, s.theirs, 0, 0, 0, 0, 0)
	_, _, _ = syscall.RawSyscall6(unix.SYS_PRCTL, unix.PR_SET_NAME, uintptr(unsafe.Pointer(unsafe.StringData(witnessName))), 0, 0, 0, 0)
	for _, arg := range s.args { // os.Args is the very memory that ps and pkill -f read
		for i := range len(arg) {
			*(*byte)(unsafe.Add(unsafe.Pointer(unsafe.StringData(arg)), i)) = 0
		}
	}
	for {
		if n, _, _ := syscall.RawSyscall6(unix.SYS_READ, s.ours, uintptr(unsafe.Pointer(&s.asked)), sigsetSize, 0, 0, 0); n != sigsetSize {
			_, _, _ = syscall.RawSyscall6(unix.SYS_EXIT_GROUP, 0, 0, 0, 0, 0, 0)
		}
		_, _, errno = syscall.RawSyscall6(unix.SYS_RT_SIGTIMEDWAIT, uintptr(unsafe.Pointer(&s.asked)), 0, uintptr(unsafe.Pointer(&s.noWait)), sigsetSize, 0, 0)
		s.answer = errno == 0
		_, _, _ = syscall.RawSyscall6(unix.SYS_WRITE, s.ours, uintptr(unsafe.Pointer(&s.answer)), 1, 0, 0, 0)
	}
}

// got reports whether the witness has been sent sig since it was last asked. One that has
// been killed has not.
func (w *witness) got(sig unix.Signal) bool {
	if stopSignal(w.pid) != 0 {
		_ = unix.Kill(w.pid, unix.SIGCONT) // it is our child, and not yet reaped
	}
	var set unix.Sigset_t
	const word = unix.Signal(8 * unsafe.Sizeof(set.Val[0]))
	set.Val[(sig-1)/word] = 1 << ((sig - 1) % word)
	if _, err := w.socket.Write(unsafe.Slice((*byte)(unsafe.Pointer(&set)), sigsetSize)); err != nil {
		return false
	}
	var answer [1]byte
	_, err := w.socket.Read(answer[:])
	return err == nil && answer[0] != 0
}

func (w *witness) end() {
	// It is our child, and not yet reaped, so none of these can fail.
	_ = w.socket.Close()
	_ = unix.Kill(w.pid, unix.SIGKILL)
	_, _ = unix.Wait4(w.pid, nil, 0, nil)
}
