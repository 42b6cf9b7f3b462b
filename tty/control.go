package tty

import (
	"fmt"
	"syscall"

	"github.com/softty/softty/internal/base/loan"
	"github.com/softty/softty/termios"
)

// Flush discards unread input with the typeahead behind it, unsent output, or both (tcflush).
func (f *File) Flush(q termios.Queue) error {
	return f.request(termios.TCFLSH, func(*call) error {
		err := checkQueue(q)
		if err == nil {
			f.t.ld.Flush(q)
		}
		return err
	})
}

func checkQueue(q termios.Queue) error {
	if q > termios.TCIOFLUSH {
		return fmt.Errorf("%d is not TCIFLUSH, TCOFLUSH or TCIOFLUSH: %w", q, syscall.EINVAL)
	}
	return nil
}

// Flow pauses or resumes output, as ^S and ^Q do, or sends one of those characters to ask
// the far end to pause or resume (tcflow).
func (f *File) Flow(action termios.Flow) error {
	return f.request(termios.TCXONC, func(*call) error {
		if action > termios.TCION {
			return fmt.Errorf("%d is not TCOOFF, TCOON, TCIOFF or TCION: %w", action, syscall.EINVAL)
		}
		f.t.ld.Flow(action)
		return nil
	})
}

// Drain waits until all output has been sent (tcdrain). A line that is neither
// paced nor cabled takes up to 4,096 bytes without being read, as a pty does, and
// its echo does not count towards them.
func (f *File) Drain() error { return f.apply(termios.TCSBRK, func() {}) }

// InputLen returns how many bytes can be read now (FIONREAD).
func (f *File) InputLen() (int, error) { return query(f, termios.FIONREAD, f.t.ld.InputLen) }

// OutputLen returns how many bytes are not yet sent (TIOCOUTQ).
func (f *File) OutputLen() (int, error) {
	return query(f, termios.TIOCOUTQ, func() int { return f.t.ld.OutputLen() + f.t.device.Unsent() })
}

// Exclusive reports whether further opens are forbidden (TIOCGEXCL).
func (f *File) Exclusive() (bool, error) {
	return query(f, termios.TIOCGEXCL, func() bool { return f.t.exclusive })
}

// SetExclusive forbids or allows further opens (TIOCEXCL, TIOCNXCL), until the
// last close. A privileged process is exempt.
func (f *File) SetExclusive(on bool) error {
	return f.apply(termios.TIOCEXCL, func() { f.t.exclusive = on })
}

// SNBIO reports whether HP-UX's own non-blocking mode is on (FIOGSNBIO).
func (f *File) SNBIO() (bool, error) {
	return query(f, termios.FIOGSNBIO, func() bool { return f.desc.snbio })
}

// SetSNBIO turns HP-UX's own non-blocking mode on or off (FIOSNBIO). In it, a read or
// write fails with EAGAIN rather than wait. It is separate from the open flags NonBlock
// and NoDelay, which take precedence.
func (f *File) SetSNBIO(on bool) error {
	return f.apply(termios.FIOSNBIO, func() { f.desc.snbio = on })
}

// Inject makes c arrive as if it had been typed (TIOCSTI). It fails with EIO
// unless [Config.AllowInject] is set. An unprivileged process can inject only
// into its controlling terminal; see also [Dialect.InjectNeedsRead].
func (f *File) Inject(c byte) error {
	t := f.t
	foreign := f.unprivileged() && (f.desc.far || f.proc.Terminal() != t.jobControl())
	unreadable := f.unprivileged() && t.dialect.InjectNeedsRead && f.desc.access&WriteOnly != 0
	return f.request(termios.TIOCSTI, func(*call) error {
		switch {
		case !t.allowInject:
			return fmt.Errorf("injecting input is off (Config.AllowInject): %w", syscall.EIO)
		case unreadable:
			return fmt.Errorf("injecting input needs a file that is open for reading: %w", syscall.EPERM)
		case foreign:
			return fmt.Errorf("not the process's controlling terminal: %w", t.dialect.InjectErrno)
		case f.desc.far: // whose input is the terminal's output
			t.ld.Lender(loan.Key{}).WriteProcessed([]byte{c}, 0)
		default:
			t.ld.InputLossy([]byte{c})
			t.collectKeys()
		}
		return nil
	})
}
