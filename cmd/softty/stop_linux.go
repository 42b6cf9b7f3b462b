package main

import (
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

// pendingStop is a stop of this process that is decided but has yet to happen, because
// the command stops first, and the terminal must be given back.
//
// Meanwhile a shell may see the rest of the job stopped, and continue it. So the signal
// waits in the kernel, blocked on this goroutine's thread: a SIGCONT discards it there,
// however late package os/signal reports that.
type pendingStop struct {
	signal unix.Signal
	// witness is another stop signal that waits likewise, and is never let in. While it
	// is there, no SIGCONT has come.
	witness unix.Signal
	// others is what the rest of the process group gets, or 0.
	others  unix.Signal
	unblock func()
}

func prepareStop(sig, others unix.Signal) *pendingStop {
	p := &pendingStop{signal: sig, witness: unix.SIGTTOU, others: others}
	if sig == p.witness {
		p.witness = unix.SIGTTIN
	}
	p.unblock = block(sig, p.witness)
	raise(p.witness)
	if sig != unix.SIGSTOP { // which cannot wait
		raise(sig)
	}
	return p
}

// happen stops this process, and reports whether it has been continued. If not, it never
// stopped: the signal is ignored, or there is no shell to continue us, and the kernel
// has discarded it.
func (p *pendingStop) happen() (continued bool) {
	// The caller acts on the SIGCONT that ends the stop, and must not hear of it again.
	withAction(unix.SIGCONT, ignoreSignal, func() {
		switch {
		case p.overtaken(), ignored(p.signal):
		case p.signal == unix.SIGSTOP:
			withAction(p.others, ignoreSignal, p.signalOthers)
			raise(unix.SIGSTOP)
		default:
			withAction(p.signal, defaultAction, func() {
				p.signalOthers()
				_ = unix.PthreadSigmask(unix.SIG_UNBLOCK, sigset(p.signal), nil)
			})
		}
	})
	return p.overtaken()
}

func (p *pendingStop) signalOthers() {
	if p.others != 0 {
		_ = unix.Kill(0, p.others) // it reaches this process at least
	}
}

func (p *pendingStop) overtaken() bool {
	var pending unix.Sigset_t
	_, _, _ = unix.RawSyscall(unix.SYS_RT_SIGPENDING, uintptr(unsafe.Pointer(&pending)), sigsetSize, 0)
	return pending.Val[0]&sigset(p.witness).Val[0] == 0
}

// close forgets the stop, if it has not happened. Ignoring a signal discards it.
func (p *pendingStop) close() {
	withAction(p.signal, ignoreSignal, func() {})
	withAction(p.witness, ignoreSignal, func() {})
	p.unblock()
}

// block ties this goroutine to its thread, and blocks signals there, until unblock.
func block(signals ...unix.Signal) (unblock func()) {
	runtime.LockOSThread()
	var old unix.Sigset_t
	_ = unix.PthreadSigmask(unix.SIG_BLOCK, sigset(signals...), &old) // only a bad argument fails it
	return func() {
		_ = unix.PthreadSigmask(unix.SIG_SETMASK, &old, nil)
		runtime.UnlockOSThread()
	}
}

// sigset takes signals up to 32.
func sigset(signals ...unix.Signal) *unix.Sigset_t {
	var set unix.Sigset_t
	for _, sig := range signals {
		set.Val[0] |= 1 << (sig - 1)
	}
	return &set
}
