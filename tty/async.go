package tty

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"syscall"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/internal/base/loan"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/sigio"
)

// sigioSocket implements [sigio.Terminal].
type sigioSocket struct{ t *Terminal }

func (s sigioSocket) Input() sigio.Input {
	ld := s.t.ld
	return sigio.Input{Some: ld.HasInput(), Readable: ld.InputLen(), Room: ld.InputRoom(), Editing: ld.Lender(loan.Key{}).Editing()}
}

func (s sigioSocket) Writable() bool { return s.t.fileReadiness()&Writable != 0 }

// Raise merges with a SIGIO that has not been delivered yet.
func (s sigioSocket) Raise(target sigio.Target) {
	box := s.t.post()
	if len(box.sigio) == 0 {
		s.t.raise(jobctl.SIGIO)
	}
	if !slices.Contains(box.sigio, target) {
		box.sigio = append(box.sigio, target)
	}
}

// sigio returns the switch that applies to f, ready to be changed.
func (f *File) sigio() *sigio.Switch {
	t := f.t
	if f.desc.far {
		return f.desc.sigio
	}
	files, ok := device.Find[*sigio.Files](t.listeners)
	if !ok {
		files = sigio.New(sigioSocket{t})
		t.listen(files)
	}
	files.Sync()
	s := files.Whole()
	if t.dialect.AsyncPerFile {
		s = cmp.Or(f.desc.sigio, new(sigio.Switch))
		if f.desc.generation == t.generation {
			f.desc.sigio = s
			files.Add(s)
		}
	}
	if s.Owner == nil && t.jobs != nil {
		s.Owner = t.jobs.opener
	}
	return s
}

// Async reports whether SIGIO is on (FIOGSAIOSTAT).
func (f *File) Async() (bool, error) {
	return query(f, termios.FIOGSAIOSTAT, func() bool { return f.sigio().On })
}

// SetAsync turns SIGIO on or off (FIOASYNC, FIOSSAIOSTAT). [Dialect.AsyncPerFile]
// says whose setting that is, and when the signal comes.
func (f *File) SetAsync(on bool) error {
	t, r := f.t, termios.FIOASYNC
	if _, ok := t.dialect.ABI.Info(termios.FIOSSAIOSTAT); ok {
		r = termios.FIOSSAIOSTAT
	}
	err := f.apply(r, func() {
		s := f.sigio()
		switch {
		case !t.dialect.AsyncForeground && !f.desc.far:
		case !on && s.On && !t.dialect.AsyncPerFile: // the next program to ask starts afresh
			*s = sigio.Switch{}
		case on && s.Owner == nil && f.proc != nil:
			if s.Owner = f.proc; !f.desc.far {
				s.Group, _ = t.jobs.Foreground(nil) // a query: see hasSession
			}
		}
		s.On = on
	})
	if !t.dialect.AsyncPerFile || !errors.Is(err, t.dialect.HangupErrno) {
		return err
	}
	// The hangup has turned it off, and the open file remains to say so.
	if on {
		return fmt.Errorf("the file is hung up: %w", syscall.ENOTTY)
	}
	return nil
}

// Owner returns the process that gets SIGIO (FIOGSAIOOWN), minus the group's id
// if a group does, or 0 if there is none.
func (f *File) Owner() (jobctl.PID, error) {
	s, err := query(f, termios.FIOGSAIOOWN, func() sigio.Target { return f.sigio().Target })
	if s.Owner == nil || s.Group != 0 {
		return -s.Group, err
	}
	return s.Owner.PID(), nil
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
			s := f.sigio()
			s.Owner, s.Group = owner, 0
		}
		return err
	})
}
