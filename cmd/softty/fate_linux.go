package main

import (
	"syscall"

	"golang.org/x/sys/unix"
)

// fate decides how softty ends, from the signals that it has seen and the way that the
// command has ended. It makes no system call and reads no clock.
type fate struct {
	passed signalSet // softty was sent these
	// pressed holds those whose keys were typed since, while the user's terminal was raw.
	pressed signalSet

	ended  bool
	status syscall.WaitStatus

	// doom is a signal that ends softty, even if the command or the screen will not finish.
	doom   unix.Signal
	forced bool // doom has had to cut something short
	over   bool // there is nothing more to wait for
}

// pass notes a signal that softty has been sent.
func (f *fate) pass(sig unix.Signal) {
	f.passed.add(sig)
	f.pressed.remove(sig)
	switch {
	case f.ended && (sig == unix.SIGINT || sig == unix.SIGQUIT):
		f.interrupt(sig)
	case f.doom == 0 && (f.ended || sig == unix.SIGTERM || sig == unix.SIGABRT):
		f.doom = sig
	}
}

// press notes the key for a signal.
func (f *fate) press(sig unix.Signal) {
	if f.pressed.add(sig); f.ended {
		f.interrupt(sig)
	}
}

// interrupt discards the output that is still to be shown, as the key would.
func (f *fate) interrupt(sig unix.Signal) { f.doom, f.forced, f.over = sig, true, true }

func (f *fate) end(status syscall.WaitStatus) {
	f.ended, f.status = true, status
	if f.doom == 0 && status.Signaled() && f.passed.has(status.Signal()) {
		f.doom = status.Signal()
	}
}

// giveUp follows a wait for doom. The first leaves a command that still runs to be hung up.
func (f *fate) giveUp() { f.forced, f.over = true, f.ended || f.forced }

// ending also reports whether a signal from outside is the cause.
func (f *fate) ending() (e ending, signalled bool) {
	sig := f.doom
	if !f.forced {
		if !f.status.Signaled() || !(f.passed | f.pressed).has(f.status.Signal()) {
			return ending{status: shellStatus(f.status)}, false
		}
		sig = f.status.Signal()
	}
	// The rest of the job must hear of a key, as it would have from the kernel. And a shell
	// takes any exit after SIGINT, even with 130, to mean that the command has dealt with it.
	e = ending{status: exitSignal + int(sig), tellGroup: f.pressed.has(sig)}
	if sig == unix.SIGINT || e.tellGroup {
		e.dieOf = sig
	}
	return e, true
}
