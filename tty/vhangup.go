package tty

import (
	"fmt"
	"os"
	"syscall"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// vhangupState remembers the hangups that were asked for, which nothing undoes.
type vhangupState struct {
	generation uint32 // the first one after the latest
}

func (f *File) wasVhungUp() bool {
	return f.t.rare != nil && f.desc.generation < f.t.rare.vhangup.generation
}

// Vhangup cuts off every File that is open now, for good, and leaves the line as it
// is. login does this so that no earlier user can listen in on the next.
//
// As at a loss of carrier, unread input and unsent output are discarded and the session
// leader gets SIGHUP. The settings go back to the dialect's first ones, or to those of a
// new pty if a [Ptmx] made the terminal. Files that are opened afterwards work, but output
// that was stopped stays stopped.
func (t *Terminal) Vhangup() error {
	t.mu.Lock()
	defer t.unlock()
	if t.lineClosed {
		return os.ErrClosed
	}
	t.catchUp()
	t.vhangup()
	return nil
}

// Vhangup is [Terminal.Vhangup] for a process (TIOCVHANGUP), and cuts off f too. It
// fails with EPERM unless the process is privileged.
func (f *File) Vhangup() error {
	denied := f.unprivileged()
	return f.request(termios.TIOCVHANGUP, func(*call) error {
		switch {
		case denied:
			return errVhangupDenied
		case f.desc.master:
			f.t.hangUpMaster()
		case !f.t.lineClosed:
			f.t.vhangup()
		}
		return nil
	})
}

// VhangupControlling is the system call vhangup: [Terminal.Vhangup] on p's controlling
// terminal. It fails with EPERM unless p is privileged, and does nothing if p has none.
func VhangupControlling(p *jobctl.Process) error {
	if p == nil || !p.Privileged() {
		return errVhangupDenied
	}
	if t := controllingTerminal(p); t != nil {
		_ = t.Vhangup() // a closed line has hung up already
	}
	return nil
}

var errVhangupDenied = fmt.Errorf("hanging a terminal up needs privilege: %w", syscall.EPERM)

func (t *Terminal) vhangup() {
	t.unreported(func() {
		t.ld.Hangup()
		t.cutOff()
		t.rarely().vhangup.generation = t.generation
		if t.opens > 0 || t.hasSession() {
			t.raise(jobctl.SIGHUP)
		}
		t.changeAttr(t.attrAfterVhangup(), false)
	})
}

func (t *Terminal) attrAfterVhangup() termios.Termios {
	switch r := t.rare; {
	case r.reset.to != nil:
		return *r.reset.to
	case r.pty != nil:
		return r.pty.firstAttr
	}
	a := t.dialect.Initial
	if t.wide {
		a.Iflag |= termios.IUTF8
	}
	return a
}
