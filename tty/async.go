package tty

import (
	"errors"
	"fmt"
	"slices"
	"syscall"

	"github.com/softty/softty/internal/base/loan"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// sigio says whether SIGIO is on, and who gets it.
type sigio struct {
	on    bool
	owner *jobctl.Process
	group jobctl.PID // if not 0, it gets SIGIO in the owner's name

	desc      *description // whose it is, under AsyncPerFile
	wantsRoom bool         // a write has failed with EAGAIN
}

// asyncState is the SIGIO of a terminal's Files. The last close resets it.
type asyncState struct {
	sigio          // the terminal's own, without AsyncPerFile
	files []*sigio // with it
	seen  inputLevel
	due   sigioTargets // to signal when the lock is released
}

// inputLevel is what an arrival of input changes.
type inputLevel struct {
	some           bool
	readable, room int
}

func (t *Terminal) inputLevel() inputLevel {
	return inputLevel{t.ld.HasInput(), t.ld.InputLen(), t.ld.InputRoom()}
}

type sigioTargets []sigio

func (a *asyncState) takeDue() (due sigioTargets) {
	due, a.due = a.due, nil
	return due
}

// signal delivers SIGIO. The caller does not hold the lock.
func (targets sigioTargets) signal() {
	for _, s := range targets {
		if s.group != 0 {
			s.owner.SignalGroup(s.group, jobctl.SIGIO)
		} else if s.owner != nil {
			s.owner.Signal(jobctl.SIGIO)
		}
	}
}

// raiseSIGIO merges with a SIGIO that has not been delivered yet.
func (t *Terminal) raiseSIGIO(s *sigio) {
	a := &t.rare.async
	if len(a.due) == 0 {
		t.raise(jobctl.SIGIO)
	}
	if target := (sigio{owner: s.owner, group: s.group}); !slices.Contains(a.due, target) {
		a.due = append(a.due, target)
	}
}

func (t *Terminal) settleAsync() {
	a := &t.rare.async
	if !a.on && len(a.files) == 0 {
		return
	}
	was, now := a.seen, t.inputLevel()
	a.seen = now
	arrived := now.some && !was.some
	if a.on && arrived {
		t.raiseSIGIO(&a.sigio)
	}
	// An end of file is not counted as readable, but takes up room.
	arrived = arrived || now.readable > was.readable || now.room < was.room && now.some && !t.ld.Lender(loan.Key{}).Editing()
	a.files = slices.DeleteFunc(a.files, func(s *sigio) bool { return s.desc.files == 0 || s.desc.generation != t.generation })
	for _, s := range a.files {
		t.settleSIGIO(s, arrived, t.fileReadiness())
	}
}

func (t *Terminal) settleSIGIO(s *sigio, arrived bool, ready Readiness) {
	room := s.wantsRoom && ready&Writable != 0
	if room {
		s.wantsRoom = false
	}
	if s.on && (arrived || room) {
		t.raiseSIGIO(s)
	}
}

// findSIGIO returns the state that applies to f, or nil if it has none yet.
func (f *File) findSIGIO() *sigio {
	r := f.t.rare
	switch {
	case r == nil:
		return nil
	case f.desc.master:
		return &r.pty.sigio
	case !f.t.dialect.AsyncPerFile:
		return &r.async.sigio
	}
	if i := slices.IndexFunc(r.async.files, func(s *sigio) bool { return s.desc == f.desc }); i >= 0 {
		return r.async.files[i]
	}
	return nil
}

func (f *File) currentSIGIO() (s sigio) {
	if found := f.findSIGIO(); found != nil {
		return *found
	}
	if f.t.rare != nil {
		s.owner = f.t.rare.async.owner // the first opener, without AsyncForeground
	}
	return s
}

// changeSIGIO returns the state that applies to f, making it if need be. What has
// arrived before now raises nothing.
func (f *File) changeSIGIO() *sigio {
	t, a := f.t, &f.t.rarely().async
	t.settleAsync()
	a.seen = t.inputLevel()
	s := f.findSIGIO()
	if s == nil {
		s = &sigio{desc: f.desc, owner: a.owner}
		a.files = append(a.files, s)
	}
	return s
}

// awaitRoom asks for SIGIO when a write that has just failed could go on.
func (f *File) awaitRoom() {
	if s := f.findSIGIO(); s != nil {
		s.wantsRoom = true
	}
}

// Async reports whether SIGIO is on (FIOGSAIOSTAT).
func (f *File) Async() (bool, error) {
	return query(f, termios.FIOGSAIOSTAT, func() bool { return f.currentSIGIO().on })
}

// SetAsync turns SIGIO on or off (FIOASYNC, FIOSSAIOSTAT). [Dialect.AsyncPerFile]
// says whose setting that is, and when the signal comes.
func (f *File) SetAsync(on bool) error {
	t, r := f.t, termios.FIOASYNC
	if _, ok := t.dialect.ABI.Info(termios.FIOSSAIOSTAT); ok {
		r = termios.FIOSSAIOSTAT
	}
	err := f.apply(r, func() {
		s := f.changeSIGIO()
		switch {
		case !t.dialect.AsyncForeground && !f.desc.master:
		case !on && s.on && !t.dialect.AsyncPerFile: // the next program to ask starts afresh
			*s = sigio{}
		case on && s.owner == nil && f.proc != nil:
			if s.owner = f.proc; !f.desc.master {
				s.group, _ = t.rare.jobs.Foreground(nil) // a query: see hasSession
			}
		}
		s.on = on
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
	s, err := query(f, termios.FIOGSAIOOWN, f.currentSIGIO)
	if s.owner == nil || s.group != 0 {
		return -s.group, err
	}
	return s.owner.PID(), nil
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
			s := f.changeSIGIO()
			s.owner, s.group = owner, 0
		}
		return err
	})
}
