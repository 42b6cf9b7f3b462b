package tty

import (
	"fmt"
	"os"
	"syscall"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// This file joins the device to jobctl. The terminal's lock is never held
// across a call that takes jobctl's, because that may run the host's handlers.

// call is one call on a File, as its process's signals see it.
type call struct {
	f          *File
	interrupts uint64 // the process's count when the call began
	stops      uint32 // the File's count at the last access check
}

func (f *File) begin() call {
	c := call{f: f}
	if f.proc != nil {
		c.interrupts = f.proc.Interrupts()
	}
	return c
}

func (c *call) interrupted() bool {
	p := c.f.proc
	return p != nil && (p.Interrupts() != c.interrupts || p.Killed() != 0 || p.Exited())
}

// check returns what ends any call.
func (c *call) check(deadline time.Time) error {
	switch {
	case c.f.isClosed():
		return os.ErrClosed
	case expired(deadline):
		return os.ErrDeadlineExceeded
	}
	return nil
}

// checkSignals returns what ends, or restarts, a call that has waited.
func (c *call) checkSignals() error {
	switch {
	case c.f.proc == nil:
	case c.interrupted():
		return syscall.EINTR
	case c.f.proc.Stopped() || c.f.stops != c.stops:
		return errRestart
	}
	return nil
}

// access applies the access rule to a File that has a process. It waits while
// that process is stopped, and asks again. It is called with the lock held, and
// releases it for a while.
func (c *call) access(op jobctl.Op, deadline *time.Time) error {
	f, t := c.f, c.f.t
	for signalled := false; ; {
		for f.proc.Stopped() && !c.interrupted() {
			if err := c.check(*deadline); err != nil {
				return err
			}
			t.wait(0, *deadline)
		}
		if c.interrupted() && (signalled || f.proc.Stopped() || f.proc.Exited()) {
			return syscall.EINTR
		}
		if err := c.check(*deadline); err != nil || f.disconnected() {
			return err
		}
		c.stops = f.stops
		jobs, tostop := t.rare.jobs, t.lflag&termios.TOSTOP != 0
		t.unlock()
		var err error
		signalled, err = jobs.Access(f.proc, op, tostop)
		t.mu.Lock()
		if err != nil || !signalled && !f.proc.Stopped() {
			return err
		}
	}
}

// jobs returns the terminal's job control, making it if need be. The caller
// does not hold the lock.
func (t *Terminal) jobs() *jobctl.Terminal {
	t.mu.Lock()
	jobs := t.rarely().jobs
	t.mu.Unlock()
	if jobs != nil {
		return jobs
	}
	jobs = jobctl.NewTerminal(t.dialect.Jobs, t)
	jobs.OnRevoke(func() {
		t.mu.Lock()
		defer t.unlock()
		t.disconnectFiles()
	})
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.rare.jobs == nil {
		t.rare.jobs = jobs
	}
	return t.rare.jobs
}

func (t *Terminal) newFile(p *jobctl.Process) *File {
	f := &File{t: t, proc: p}
	if p == nil {
		return f
	}
	t.jobs()
	f.stopWatch = p.Watch(func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		if p.Stopped() {
			f.stops++
		}
		t.wakeAll()
	})
	return f
}

func (f *File) unwatch() {
	if f.stopWatch != nil {
		f.stopWatch()
	}
}

// signalling reports whether a signal is on its way to the processes. They do
// not read meanwhile, or a job could take what was typed after its ^Z.
func (t *Terminal) signalling() bool { return t.rare != nil && t.rare.signalling > 0 }

// signalProcesses gives the signals among events to the processes they are for.
// The caller does not hold the lock.
func (t *Terminal) signalProcesses(jobs *jobctl.Terminal, owner *jobctl.Process, events []Event) {
	n := 0
	for _, e := range events {
		if e.Kind != Signaled {
			continue
		}
		n++
		switch {
		case e.Signal == jobctl.SIGHUP:
			jobs.Hangup()
		case e.Signal == jobctl.SIGIO && owner != nil:
			owner.Signal(e.Signal)
		case e.Signal != jobctl.SIGIO || t.dialect.AsyncForeground:
			jobs.Signal(e.Signal)
		}
	}
	if n > 0 {
		t.mu.Lock()
		defer t.unlock()
		t.rare.signalling -= n
		t.wakeAll()
	}
}

// OpenControlling opens p's controlling terminal, as opening /dev/tty does. It
// never waits for carrier, and fails with ENXIO if p has no such terminal.
func OpenControlling(p *jobctl.Process, flags OpenFlag) (*File, error) {
	var t *Terminal
	if p != nil {
		if jobs := p.Terminal(); jobs != nil {
			t, _ = jobs.Device().(*Terminal)
		}
	}
	if t == nil {
		return nil, fmt.Errorf("the process has no controlling terminal: %w", syscall.ENXIO)
	}
	f, err := t.Open(p, flags|NoCTTY|NonBlock)
	if err != nil {
		return nil, err
	}
	return f, f.SetFlags(flags)
}

// jobRequest makes the checks of a job-control request.
func (f *File) jobRequest(r termios.Request) (*jobctl.Terminal, error) {
	err := f.request(r, func(*call) error { return nil })
	if f.t.dialect.HangupErrno != 0 && err == error(f.t.dialect.HangupErrno) && f.Poll()&Hangup != 0 { //nolint:errorlint // never wrapped
		switch {
		case f.t.dialect.HangupErrno == syscall.ENXIO: // illumos lets these through
			err = nil
		case r == termios.TIOCSPGRP:
			err = syscall.ENOTTY
		}
	}
	if err != nil {
		return nil, err
	}
	if f.proc == nil && r != termios.TIOCGPGRP && r != termios.TIOCGSID {
		return nil, fmt.Errorf("the file was opened with no process: %w", syscall.ENOTTY)
	}
	return f.t.jobs(), nil
}

// Foreground returns the foreground process group (TIOCGPGRP).
func (f *File) Foreground() (jobctl.PID, error) {
	jobs, err := f.jobRequest(termios.TIOCGPGRP)
	if err != nil {
		return 0, err
	}
	return jobs.Foreground(f.proc)
}

// SetForeground sets the foreground process group (TIOCSPGRP).
func (f *File) SetForeground(group jobctl.PID) error {
	jobs, err := f.jobRequest(termios.TIOCSPGRP)
	if err != nil {
		return err
	}
	return jobs.SetForeground(f.proc, group)
}

// Session returns the session that the terminal controls (TIOCGSID).
func (f *File) Session() (jobctl.PID, error) {
	jobs, err := f.jobRequest(termios.TIOCGSID)
	if err != nil {
		return 0, err
	}
	return jobs.Session(f.proc)
}

// Acquire makes this the process's controlling terminal (TIOCSCTTY). With steal,
// a privileged process takes it from another session.
func (f *File) Acquire(steal bool) error {
	jobs, err := f.jobRequest(termios.TIOCSCTTY)
	if err != nil {
		return err
	}
	return jobs.Acquire(f.proc, steal)
}

// Release gives up the controlling terminal (TIOCNOTTY).
func (f *File) Release() error {
	jobs, err := f.jobRequest(termios.TIOCNOTTY)
	if err != nil {
		return err
	}
	return jobs.Release(f.proc)
}
