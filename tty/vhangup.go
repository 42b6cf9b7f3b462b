package tty

import (
	"cmp"
	"fmt"
	"os"
	"syscall"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// Vhangup cuts off every File that is open now, for good, and leaves the line as it
// is. login does this so that no earlier user can listen in on the next.
//
// As at a loss of carrier, unread input and unsent output are discarded and the session
// leader gets SIGHUP. The settings go back to the dialect's first ones, or to its own
// first ones if a [Ptmx] made the terminal. Files that are opened afterwards work, but output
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
func (f *File) Vhangup() error { return f.requestVhangup(f.t.vhangup) }

func (f *File) requestVhangup(hangUp func()) error {
	denied := f.unprivileged()
	return f.request(termios.TIOCVHANGUP, func(*call) error {
		if denied {
			return errVhangupDenied
		}
		if !f.t.lineClosed {
			hangUp()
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
	t.cleanUp(func() {
		t.ld.Hangup()
		t.cutOff()
		t.vhungUp = t.generation
		if t.opens > 0 || t.hasSession() {
			t.raise(jobctl.SIGHUP)
		}
		first := *cmp.Or(t.firstAttr, &t.dialect.Initial)
		if t.firstAttr == nil && t.wide {
			first.Iflag |= termios.IUTF8
		}
		t.changeAttr(first, false)
	})
}
