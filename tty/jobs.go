package tty

import (
	"context"
	"fmt"
	"os"
	"syscall"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// jobState is a terminal's job control, from the first open by a process.
type jobState struct {
	jobs       *jobctl.Terminal
	signalling int // signals raised but not yet given to jobs
}

// This file joins the device to jobctl. The terminal's lock is never held
// across a call to jobctl that can send a signal, because that runs the host's handlers.

// call is one call on a File, as its process's signals see it.
type call struct {
	f          *File
	interrupts uint64          // the process's count when the call began
	stops      uint64          // its count of stops at the last access check
	request    termios.Request // if the call is one
	ctx        context.Context // nil unless it can be cancelled
}

func (f *File) begin() call {
	c := call{f: f}
	if f.proc != nil {
		c.interrupts = f.proc.Interrupts()
	}
	return c
}

// signalled reports whether a signal, or an exit since it began, breaks the call.
func (c *call) signalled() bool {
	p := c.f.proc
	return p != nil && (p.Interrupts() != c.interrupts || p.Killed() != 0)
}

// interrupted also counts an earlier exit, after which only Close still works.
func (c *call) interrupted() bool { return c.signalled() || c.f.proc != nil && c.f.proc.Exited() }

func (c *call) noteStops() {
	if p := c.f.proc; p != nil {
		c.stops = p.Stops()
	}
}

func (c *call) wasStopped() bool { return c.f.proc.Stopped() || c.f.proc.Stops() != c.stops }

// check returns what ends any call.
func (c *call) check(deadline time.Time) error {
	switch {
	case c.f.isClosed():
		return os.ErrClosed
	case expired(deadline):
		return os.ErrDeadlineExceeded
	case c.ctx != nil:
		return c.ctx.Err()
	}
	return nil
}

// checkSignals returns what ends, or restarts, a call that has waited.
func (c *call) checkSignals() error {
	switch {
	case c.f.proc == nil:
	case c.interrupted():
		return syscall.EINTR
	case c.wasStopped():
		return errRestart
	}
	return nil
}

// wait is [Terminal.wait], unless a signal or the end of the context came while the lock
// was free: its wake-up has then been and gone.
func (c *call) wait(want condition, deadline time.Time) {
	if c.ctx != nil && c.ctx.Err() != nil {
		return
	}
	if p := c.f.proc; p == nil || !c.interrupted() && p.Stops() == c.stops {
		c.f.t.wait(want, deadline)
	}
}

// awaitRunning waits while the File's process is stopped, and returns what ends the
// call. signalled says that the call itself has sent the process a signal.
func (c *call) awaitRunning(deadline *time.Time, signalled bool) error {
	p := c.f.proc
	if p == nil {
		return c.check(*deadline)
	}
	for c.noteStops(); p.Stopped() && !c.interrupted(); c.noteStops() {
		if err := c.check(*deadline); err != nil {
			return err
		}
		c.f.t.wait(anyChange, *deadline)
	}
	if c.interrupted() && (signalled || p.Stopped() || p.Killed() != 0 || p.Exited()) {
		return syscall.EINTR
	}
	return c.check(*deadline)
}

// access applies the access rule to a File that has a process. It waits while
// that process is stopped, and asks again. It is called with the lock held, and
// releases it for a while.
func (c *call) access(op jobctl.Op, deadline *time.Time) error {
	f, t := c.f, c.f.t
	for signalled := false; ; {
		if err := c.awaitRunning(deadline, signalled); err != nil || f.pastAccessControl(op) {
			return err
		}
		jobs, tostop := t.rare.jobs, t.lflag&termios.TOSTOP != 0
		t.unlock()
		var err error
		signalled, err = jobs.Access(f.proc, op, tostop)
		t.mu.Lock()
		if err != nil || !signalled && !c.wasStopped() {
			return err
		}
	}
}

// pastAccessControl reports whether a disconnect has lifted the access rule for op.
func (f *File) pastAccessControl(op jobctl.Op) bool {
	transfer := op == jobctl.Read || op == jobctl.Write
	return (f.hungUp() || transfer && f.disconnected()) && !f.t.dialect.HangupKeepsAccessControl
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
	jobs.OnRevoke(t.revoke)
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.rare.jobs == nil {
		t.rare.jobs = jobs
		for _, e := range t.events { // a relay may have left some undelivered
			if e.Kind == Signaled {
				t.rare.signalling++
			}
		}
	}
	return t.rare.jobs
}

func (t *Terminal) newFile(p *jobctl.Process) *File {
	f := &File{t: t, proc: p}
	if p == nil {
		return f
	}
	t.jobs()
	f.stopWatch = p.Watch(t.nudge)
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
func (t *Terminal) signalProcesses(jobs *jobctl.Terminal, async sigioTargets, events []Event) {
	n := 0
	for _, e := range events {
		if e.Kind != Signaled {
			continue
		}
		n++
		switch e.Signal {
		case jobctl.SIGHUP:
			jobs.Hangup()
		case jobctl.SIGIO:
			async.signal()
		default:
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
// never waits for carrier, and fails with ENXIO if p has no such terminal. During
// a disconnect the new File is cut off as the session's others are.
func OpenControlling(p *jobctl.Process, flags OpenFlag) (*File, error) {
	t := controllingTerminal(p)
	if t == nil {
		return nil, fmt.Errorf("the process has no controlling terminal: %w", syscall.ENXIO)
	}
	f, err := t.openFile(p, flags|NoCTTY|NonBlock, true)
	if err != nil {
		return nil, err
	}
	return f, f.SetFlags(flags)
}

// controllingTerminal returns p's, or nil.
func controllingTerminal(p *jobctl.Process) (t *Terminal) {
	if p != nil {
		if jobs := p.Terminal(); jobs != nil {
			t, _ = jobs.Device().(*Terminal)
		}
	}
	return t
}

// cannotControl reports whether f's access mode keeps it from acquiring the terminal.
func (f *File) cannotControl() bool {
	return f.t.dialect.ControlNeedsRead && f.desc.access&WriteOnly != 0
}

// hasSession reports whether a session owns the terminal. It may be called with
// the lock held, since a query sends no signal and so runs no handler.
func (t *Terminal) hasSession() bool {
	if t.rare == nil || t.rare.jobs == nil {
		return false
	}
	_, err := t.rare.jobs.Session(nil)
	return err == nil
}

// hangupErrno returns what r fails with on a disconnected File, or 0.
func (d *Dialect) hangupErrno(r termios.Request) syscall.Errno {
	switch r {
	case termios.TIOCSPGRP, termios.TIOCGPGRP, termios.TIOCGSID, termios.TIOCSCTTY, termios.TIOCNOTTY:
		switch {
		case d.HangupKeepsAccessControl:
			return 0
		case r == termios.TIOCSPGRP && d.HangupErrno != 0:
			return syscall.ENOTTY // tcsetpgrp has no other error for a lost terminal
		}
	}
	return d.HangupErrno
}

// jobRequest makes the checks of a job-control request.
func (f *File) jobRequest(r termios.Request) (*jobctl.Terminal, error) {
	err := f.request(r, func(*call) error { return nil })
	if err != nil {
		return nil, err
	}
	if f.proc == nil && r != termios.TIOCGPGRP && r != termios.TIOCGSID {
		return nil, fmt.Errorf("the file was opened with no process: %w", syscall.ENOTTY)
	}
	return f.t.jobs(), nil
}

// Foreground returns the foreground process group, which is the job that may read the
// terminal and that gets ^C (TIOCGPGRP).
func (f *File) Foreground() (jobctl.PID, error) {
	jobs, err := f.jobRequest(termios.TIOCGPGRP)
	if err != nil {
		return 0, err
	}
	return jobs.Foreground(f.proc)
}

// SetForeground gives the terminal to a process group of the caller's session, as a shell
// does for each job that it runs (TIOCSPGRP).
func (f *File) SetForeground(group jobctl.PID) error {
	jobs, err := f.jobRequest(termios.TIOCSPGRP)
	if err != nil {
		return err
	}
	return jobs.SetForeground(f.proc, group)
}

// Session returns the id of the session that has this as its controlling terminal
// (TIOCGSID).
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
	if f.cannotControl() && f.unprivileged() && f.proc.Terminal() != jobs {
		return fmt.Errorf("acquiring a terminal needs a file that is open for reading: %w", syscall.EPERM)
	}
	if err := jobs.Acquire(f.proc, steal); err != nil {
		return err
	}
	f.noteAcquired()
	return nil
}

// Release gives up the controlling terminal (TIOCNOTTY).
func (f *File) Release() error {
	jobs, err := f.jobRequest(termios.TIOCNOTTY)
	if err != nil {
		return err
	}
	return jobs.Release(f.proc)
}
