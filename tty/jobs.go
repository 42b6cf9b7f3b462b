package tty

import (
	"fmt"
	"syscall"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// This file joins the terminal to jobctl. Its lock is never held across a call to jobctl
// that can send a signal, because that runs the host's handlers.

// jobControl is a terminal's job control, from the first open by a process.
type jobControl struct {
	*jobctl.Terminal
	signalling int // signals raised but not yet given to the processes
	// opener is the first process to open the terminal, if the dialect gives that one SIGIO.
	opener *jobctl.Process
}

// jobControl returns t.jobs, making it if need be. The caller does not hold the lock.
func (t *Terminal) jobControl() *jobctl.Terminal {
	t.mu.Lock()
	jobs := t.jobs
	t.mu.Unlock()
	if jobs != nil {
		return jobs.Terminal
	}
	made := jobctl.NewTerminal(t.dialect.Jobs, t)
	made.OnRevoke(t.revoke)
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.jobs == nil {
		t.jobs = &jobControl{Terminal: made, signalling: t.outbox.signals()} // a relay may have left some undelivered
	}
	return t.jobs.Terminal
}

func newFile(t *Terminal, p *jobctl.Process) *File {
	f := &File{t: t, proc: p}
	if p != nil {
		t.jobControl()
		f.stopWatch = p.Watch(t.nudge)
	}
	return f
}

func (f *File) unwatch() {
	if f.stopWatch != nil {
		f.stopWatch()
	}
}

// signalling reports whether a signal is on its way to the processes. They do
// not read meanwhile, or a job could take what was typed after its ^Z.
func (t *Terminal) signalling() bool { return t.jobs != nil && t.jobs.signalling > 0 }

// deliver gives the signals in box to the processes they are for. The caller does not
// hold the lock.
func (j *jobControl) deliver(t *Terminal, box *outbox) {
	for _, e := range box.events {
		switch {
		case e.Kind != Signaled:
		case e.Signal == jobctl.SIGHUP:
			j.Hangup()
		case e.Signal == jobctl.SIGIO:
			for _, target := range box.sigio {
				target.Signal()
			}
		default:
			j.Signal(e.Signal)
		}
	}
	if n := box.signals(); n > 0 {
		t.mu.Lock()
		defer t.unlock()
		j.signalling -= n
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
	f, err := openFile(t, p, flags|NoCTTY|NonBlock, true)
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
	if t.jobs == nil {
		return false
	}
	_, err := t.jobs.Session(nil)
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
	return f.t.jobControl(), nil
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
