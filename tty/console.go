package tty

import (
	"fmt"
	"io"
	"sync"
	"syscall"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/termios"
)

// Console is a system's console output, which a privileged program can redirect
// to its terminal. The host writes to it, and names it in each [Config].
type Console struct {
	device io.Writer

	mu     sync.Mutex // may be taken under a Terminal's lock, never before one
	target *File
}

// NewConsole returns a Console that writes to device unless it is redirected.
func NewConsole(device io.Writer) *Console { return &Console{device: device} }

// Write sends p to the console's device or, as ordinary output, to the terminal
// that has taken it over.
func (c *Console) Write(p []byte) (int, error) {
	c.mu.Lock()
	target := c.target
	c.mu.Unlock()
	if target == nil || target.Poll()&Hangup != 0 {
		return c.device.Write(p)
	}
	return target.Write(p)
}

// consoleTie is the listener that ends a redirection to its terminal.
type consoleTie struct {
	device.Deaf
	t       *Terminal
	console *Console
}

func (tie *consoleTie) Hear(n device.Notice) {
	if n.Kind == device.LastClosed || n.Kind == device.LineClosed {
		tie.release()
	}
}

func (tie *consoleTie) release() {
	c := tie.console
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.target != nil && c.target.t == tie.t {
		c.target = nil
	}
}

func (f guestFile) ReleaseConsole() error {
	return f.apply(termios.TIOCCONS, func() {
		if tie, ok := device.Find[*consoleTie](f.t.listeners); ok {
			tie.release()
		}
	})
}

// RedirectConsole brings the output of [Config.Console] here (TIOCCONS), until
// the last close or another redirection. It fails with EPERM for an unprivileged
// process, and with ENXIO if the terminal was given no console.
func (f *File) RedirectConsole() error {
	t := f.t
	allowed := f.proc == nil || f.proc.Privileged()
	return f.request(termios.TIOCCONS, func(*call) error {
		tie, ok := device.Find[*consoleTie](t.listeners)
		switch {
		case !allowed:
			return fmt.Errorf("redirecting the console needs privilege: %w", syscall.EPERM)
		case !ok:
			return fmt.Errorf("the terminal has no console (Config.Console): %w", syscall.ENXIO)
		}
		c := tie.console
		c.mu.Lock()
		defer c.mu.Unlock()
		// This File is not counted as an open, and job control does not see it.
		c.target = &File{t: t, desc: &description{generation: t.generation}}
		return nil
	})
}
