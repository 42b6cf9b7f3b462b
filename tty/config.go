package tty

import (
	"fmt"
	"io"
	"syscall"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/serial"
	"github.com/softty/softty/tty/internal/status"
	"github.com/softty/softty/tty/internal/trace"
)

// Config describes a new [Terminal]. The zero value gives a new Linux pty.
type Config struct {
	// Dialect is the system to follow; nil means Linux. New copies it.
	Dialect *Dialect
	// Attr is the settings to start with; nil means the dialect's Initial.
	Attr *termios.Termios
	// Winsize is the window size to start with.
	Winsize termios.Winsize
	// MaxCanon is the longest line that the user can type, in bytes. It is at most
	// [ldisc.MaxLine], and 0 means the dialect's limit.
	MaxCanon int
	// Width, if set, makes the erase key remove a whole Chinese character or emoji, and
	// clear all its columns. Give it a function such as runewidth.StringWidth;
	// [ldisc.Config] has the details.
	Width func(char string) int

	// OnSignal is told of every signal that the terminal raises, with or without
	// job control. It runs as a [Terminal.Watch] handler does.
	OnSignal func(jobctl.Signal)
	// Status gives the line that ^T prints on macOS, which there names the load and the
	// foreground process. Without it nothing is printed. It runs as OnSignal does.
	Status func(*Terminal) string

	// Paced sends output no faster than the terminal's speed, as a serial line does.
	// Output delays, drains, breaks and flow control then take their real time too.
	Paced bool
	// Overrun loses input that the queue has no room for, as a real serial line does, by
	// the dialect's rule for what to drop. Without it, that input waits: see [Line.Write].
	Overrun bool
	// AllowInject enables [File.Inject] (TIOCSTI).
	AllowInject bool
	// Console is the console that [File.RedirectConsole] can take over.
	Console *Console

	// Trace gets a line of text for each key, settings change and signal. Its
	// Write must not call the Terminal.
	Trace io.Writer
	// TraceSecrets shows keys typed while ECHO is off, not only their number.
	TraceSecrets bool
}

// New returns a terminal that no program has open yet. Its user counts as connected: the
// modem lines carrier, CTS and DSR are high.
func New(c Config) (*Terminal, error) {
	return c.build(func(t *Terminal) device.Device { return plainLine{t} })
}

// build makes a terminal on its first device, and adds the collaborators that c asks for.
func (c Config) build(first func(*Terminal) device.Device) (*Terminal, error) {
	t := &Terminal{
		dialect: linux, onSignal: c.OnSignal, winsize: c.Winsize, modem: farLines&^termios.TIOCM_RNG | ownLines,
		overrun: c.Overrun, allowInject: c.AllowInject, wide: c.Width != nil, keyByKey: c.Trace != nil,
	}
	if c.Dialect != nil {
		if c.Dialect.ABI == nil {
			return nil, fmt.Errorf("dialect %q has no ABI; start from one such as Linux(): %w", c.Dialect.Name, syscall.EINVAL)
		}
		t.dialect = new(*c.Dialect)
	}
	if c.Attr != nil {
		if err := checkAttr(c.Attr); err != nil {
			return nil, err
		}
	}
	config := ldisc.Config{Dialect: &t.dialect.Dialect, Attr: c.Attr, MaxCanon: c.MaxCanon, Width: c.Width}
	var tracer *trace.Tracer
	if c.Trace != nil {
		tracer = trace.New(c.Trace, c.TraceSecrets)
		config.Trace = tracer.Step
	}
	var err error
	if t.ld, err = ldisc.New(config); err != nil {
		return nil, err
	}
	t.line.t, t.device = t, first(t)
	t.noteModes()
	t.seen.modem = t.modemLines()
	if t.dialect.ResetsAttr {
		t.firstAttr = new(t.ld.Attr())
	}
	if tracer != nil {
		tracer.Follow(socket{t})
		t.listen(tracer)
	}
	if c.Status != nil {
		t.listen(status.New(socket{t}, t.ld, func() string { return c.Status(t) }))
	}
	if c.Console != nil {
		t.listen(&consoleTie{t: t, console: c.Console})
	}
	if c.Paced {
		_, err = serial.Plug(socket{t}, true)
	}
	return t, err
}
