package wrap

import (
	"errors"
	"os"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/tty"
)

// Pty is a real terminal device whose echo, editing and signals are a [tty.Terminal]'s. It
// has no child: give its File to Go code that wants a descriptor, such as x/term, or to
// commands that you start yourself. Its methods are safe for concurrent use.
type Pty struct {
	file   *os.File
	device device
}

// device is what each system provides.
type device interface {
	signalSelf([]jobctl.Signal)
	close()
}

// Open returns a pty for t. A terminal can have only one pty, port or child at a time. The
// pty works in the default way, without interception, and t.Attr shows a change of
// settings as soon as the program's tcsetattr has returned.
//
// The pty is nobody's controlling terminal, so the signals for ^C and a resize reach only
// [tty.Config.OnSignal]. A command that you start on it with Setsid and Setctty gets them
// too, and so does this process after [Pty.SignalSelf].
func Open(t *tty.Terminal) (*Pty, error) {
	if t == nil {
		return nil, errors.New("wrap: Open needs a terminal")
	}
	file, device, err := open(t)
	if err != nil {
		return nil, err
	}
	return &Pty{file, device}, nil
}

// File returns the program's end, for which isatty holds. It may be made blocking,
// and be the stream of any number of commands, in turn or at once.
func (p *Pty) File() *os.File { return p.file }

// Path returns the device's path, such as /dev/pts/3. Programs may open and close it
// freely until Close.
func (p *Pty) Path() string { return p.file.Name() }

// SignalSelf has the terminal send these signals to this process, in place of those
// named before. Libraries that learn of a resize from SIGWINCH need it. Catch SIGINT,
// SIGQUIT and SIGHUP first, or they end the process.
func (p *Pty) SignalSelf(signals ...jobctl.Signal) { p.device.signalSelf(signals) }

// Close closes the File and hangs up whoever else has the device, which ends blocked
// reads. The terminal stays open and keeps the unread input. Its Line reads all the
// output that was written, and then io.EOF. As [tty.File.Close] does, Close waits for a
// paced line to send it. It may be called again, and returns nil.
func (p *Pty) Close() error {
	p.device.close()
	_ = p.file.Close() // its user may have closed it
	return nil
}
