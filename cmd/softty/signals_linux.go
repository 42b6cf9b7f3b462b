package main

import (
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// shellStatus is what a shell's $? shows for a process that has ended.
func shellStatus(w syscall.WaitStatus) int {
	if w.Signaled() {
		return exitSignal + int(w.Signal())
	}
	return w.ExitStatus()
}

// catch leaves alone the signals that are ignored, as under nohup, so that a command
// inherits that.
func catch(c chan<- os.Signal, signals ...os.Signal) {
	for _, s := range signals {
		if !ignored(s.(unix.Signal)) {
			signal.Notify(c, s)
		}
	}
}

// dieOf ends this process by a signal. A shell reports the same 128+N as after an exit,
// but ends a loop or a script only for a command that has died of SIGINT.
//
// Nothing deferred runs. It returns only in a container's first process, which the
// kernel shields from its own signals.
func dieOf(sig unix.Signal) {
	_ = unix.Prctl(unix.PR_SET_DUMPABLE, 0, 0, 0, 0) // a core of ours would replace the command's
	withAction(sig, defaultAction, func() { raise(sig) })
}

// endBySignals makes signals end this process as they end other commands. Go would print
// its stacks for some, and ignore the others.
func endBySignals() {
	for _, sig := range []unix.Signal{unix.SIGQUIT, unix.SIGABRT, unix.SIGUSR1, unix.SIGUSR2, unix.SIGALRM} {
		swapAction(sig, &defaultAction)
	}
}

// raise sends a signal to this thread, so that it has acted when the call returns.
func raise(sig unix.Signal) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	_ = unix.Tgkill(unix.Getpid(), unix.Gettid(), sig) // a thread may signal itself
}

// sigaction is the kernel's structure, whose first word is the handler. Package
// os/signal cannot bring back a default action, and does not know that a stop signal
// was ignored from the start.
type sigaction [8]uintptr

var defaultAction, ignoreSignal = sigaction{0}, sigaction{1}

const sigsetSize = 8

// swapAction returns what a signal does, and changes that unless action is nil.
func swapAction(sig unix.Signal, action *sigaction) (old sigaction) {
	// Only SIGKILL and SIGSTOP refuse, and they keep their default.
	_, _, _ = unix.RawSyscall6(unix.SYS_RT_SIGACTION, uintptr(sig), uintptr(unsafe.Pointer(action)), uintptr(unsafe.Pointer(&old)), sigsetSize, 0, 0)
	return old
}

func ignored(sig unix.Signal) bool { return swapAction(sig, nil)[0] == ignoreSignal[0] }

// withAction changes what a signal does for a moment.
func withAction(sig unix.Signal, action sigaction, do func()) {
	old := swapAction(sig, &action)
	defer swapAction(sig, &old)
	do()
}
