package tty

import (
	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// Winsize returns the window size (TIOCGWINSZ).
func (f *File) Winsize() (termios.Winsize, error) {
	return query(f, termios.TIOCGWINSZ, f.t.currentWinsize)
}

// SetWinsize sets the window size (TIOCSWINSZ). A change raises SIGWINCH.
func (f *File) SetWinsize(w termios.Winsize) error {
	return f.apply(termios.TIOCSWINSZ, func() { f.t.resize(w) })
}

// Winsize returns the window size.
func (t *Terminal) Winsize() termios.Winsize {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.currentWinsize()
}

func (t *Terminal) currentWinsize() termios.Winsize {
	if r := t.relay; r != nil {
		if r.host.CatchUpSize(); t.outbox != nil {
			r.host.Wake()
		}
	}
	return t.winsize
}

// SetWinsize tells the terminal its window's size. A change raises SIGWINCH.
func (t *Terminal) SetWinsize(w termios.Winsize) {
	t.mu.Lock()
	defer t.unlock()
	t.resize(w)
}

func (t *Terminal) resize(w termios.Winsize) {
	t.currentWinsize()
	t.replaceWinsize(w)
}

func (t *Terminal) replaceWinsize(w termios.Winsize) {
	if w != t.winsize {
		t.winsize = w
		t.tell(device.Resized)
		t.raise(jobctl.SIGWINCH)
	}
}
