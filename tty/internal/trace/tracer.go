package trace

import (
	"fmt"
	"io"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/internal/base/tracetext"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// Terminal is what a Tracer looks at.
type Terminal interface {
	Attr() termios.Termios
	Winsize() termios.Winsize
	Post(work func())
}

// Tracer is a [device.Listener] that logs each key, change of settings and signal.
type Tracer struct {
	log      *Log
	secrets  bool
	terminal Terminal
	attr     termios.Termios // as last logged
}

// New returns a Tracer. With secrets, it also logs the keys that are typed while echo is off.
func New(w io.Writer, secrets bool) *Tracer { return &Tracer{log: NewLog(w), secrets: secrets} }

// Follow names the terminal, which must come before the first notice.
func (tr *Tracer) Follow(terminal Terminal) { tr.terminal, tr.attr = terminal, terminal.Attr() }

// Step is for ldisc.Config.Trace.
func (tr *Tracer) Step(s ldisc.Step) {
	if s.Secret && !tr.secrets {
		tr.log.hideKey(s.Action == ldisc.Overflowed)
	} else {
		tr.logf("key %-6s %v", keyName(s.Byte), s.Action)
	}
}

func keyName(c byte) string {
	switch {
	case c < ' ' || c == 0x7f:
		return termios.Char(c).String()
	case c > 0x7f:
		return fmt.Sprintf(`\x%02x`, c)
	}
	return "'" + string(rune(c)) + "'"
}

func (tr *Tracer) Hear(n device.Notice) {
	switch n.Kind {
	case device.Signaled:
		tr.logf("signal %v", n.Signal)
	case device.AttrChanged:
		old := tr.attr
		tr.attr = tr.terminal.Attr()
		tr.logf("settings: %s", tracetext.Settings(old, tr.attr))
	case device.Resized:
		size := tr.terminal.Winsize()
		tr.logf("window: %d rows, %d columns", size.Rows, size.Cols)
	case device.ModemChanged:
		tr.logf("modem lines: %v", n.Modem)
	case device.FaultReceived:
		tr.logf("line: %v", n.Fault)
	default:
		if n.Kind < device.Ready {
			tr.log.Add(n.Kind.Words())
		}
	}
	if n.Kind == device.Signaled { // SIGIO is raised by a listener that settles after this one
		tr.Settle()
	}
}

func (tr *Tracer) Settle() {
	if tr.log.pending() {
		tr.terminal.Post(tr.log.Flush)
	}
}

func (tr *Tracer) logf(format string, args ...any) { tr.log.Add(fmt.Sprintf(format, args...)) }
