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
		f.t.rarely().async.on = on
		f.t.seen.readable = f.t.ld.Readable()
	})
}

// Owner returns the process that gets SIGIO (FIOGSAIOOWN), or 0 if there is none.
func (f *File) Owner() (jobctl.PID, error) {
	owner, err := query(f, termios.FIOGSAIOOWN, func() *jobctl.Process { return f.t.rarely().async.owner })
	if owner == nil {
		return 0, err
	}
	return owner.PID(), nil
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
			f.t.rarely().async.owner = owner
		}
		return err
	})
}
