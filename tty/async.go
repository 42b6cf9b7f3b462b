package tty

import (
	"fmt"
	"syscall"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// asyncState says who gets SIGIO. The last close resets it.
type asyncState struct {
	on    bool
	owner *jobctl.Process
	group jobctl.PID // if not 0, it gets SIGIO in the owner's name
}

// signal delivers SIGIO. The caller does not hold the lock.
func (a asyncState) signal() {
	if a.group != 0 {
		_ = a.owner.Kill(-a.group, jobctl.SIGIO) // a group that has gone gets nothing
	} else if a.owner != nil {
		a.owner.Signal(jobctl.SIGIO)
	}
}

func (t *Terminal) settleAsync() {
	if !t.rare.async.on {
		return
	}
	readable := t.ld.Readable()
	if readable && !t.seen.readable {
		t.raise(jobctl.SIGIO)
	}
	t.seen.readable = readable
}

// Async reports whether SIGIO is on (FIOGSAIOSTAT).
func (f *File) Async() (bool, error) {
	return query(f, termios.FIOGSAIOSTAT, func() bool { return f.t.rarely().async.on })
}

// SetAsync makes the terminal raise SIGIO each time readable input goes from
// none to some (FIOASYNC, FIOSSAIOSTAT), until the last close.
func (f *File) SetAsync(on bool) error {
	r := termios.FIOASYNC
	if _, ok := f.t.dialect.ABI.Info(termios.FIOSSAIOSTAT); ok {
		r = termios.FIOSSAIOSTAT
	}
	return f.apply(r, func() {
		a := &f.t.rarely().async
		switch {
		case !f.t.dialect.AsyncForeground:
		case !on && a.on: // the next program to ask starts afresh
			*a = asyncState{}
		case on && a.owner == nil && f.proc != nil:
			a.owner = f.proc
			a.group, _ = f.t.rare.jobs.Foreground(nil) // a query: see hasSession
		}
		a.on = on
		f.t.seen.readable = f.t.ld.Readable()
	})
}

// Owner returns the process that gets SIGIO (FIOGSAIOOWN), minus the group's id
// if a group does, or 0 if there is none.
func (f *File) Owner() (jobctl.PID, error) {
	a, err := query(f, termios.FIOGSAIOOWN, func() asyncState { return f.t.rarely().async })
	if a.owner == nil || a.group != 0 {
		return -a.group, err
	}
	return a.owner.PID(), nil
}

// SetOwner names the process that gets SIGIO (FIOSSAIOOWN). It fails with ESRCH
// if there is none, and with EPERM if the caller may not signal it.
func (f *File) SetOwner(pid jobctl.PID) error {
	var owner *jobctl.Process
	err := fmt.Errorf("the file was opened with no process: %w", syscall.ESRCH)
	if f.proc != nil {
		owner, err = f.proc.SignalTarget(pid)
	}
	return f.request(termios.FIOSSAIOOWN, func(*call) error {
		if err == nil {
			a := &f.t.rarely().async
			a.owner, a.group = owner, 0
		}
		return err
	})
}
