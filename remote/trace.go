package remote

import (
	"io"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/internal/base/tracetext"
	"github.com/softty/softty/termios"
)

// Once traceLimit waits to be written, the port waits too. Only what cannot wait, such as
// an open, gets as far as traceHardLimit, and is then left out.
const traceLimit, traceHardLimit = 256 << 10, 16 << 20

// trace writes [Config.Trace], from a goroutine of its own. A nil one does nothing.
type trace struct {
	socket     device.Socket
	wake, done chan struct{}

	// The terminal's lock guards these.
	text []byte
	attr termios.Termios // as last logged
}

func newTrace(w io.Writer, socket device.Socket) *trace {
	if w == nil {
		return nil
	}
	t := &trace{socket: socket, attr: socket.Attr(), wake: make(chan struct{}, 1), done: make(chan struct{})}
	go func() {
		defer close(t.done)
		var text []byte
		for range t.wake {
			socket.Do(func() { text, t.text = t.text, text[:0] })
			if len(text) > 0 {
				_, _ = w.Write(text) // a trace that fails must not stop the port
			}
		}
	}()
	return t
}

func (t *trace) full() bool { return t != nil && len(t.text) >= traceLimit }

func (t *trace) add(where, text string) {
	if t != nil && len(t.text) < traceHardLimit {
		t.text = append(append(t.text, tracetext.Line(where, text)...), '\n')
		nudge(t.wake)
	}
}

func (t *trace) hear(n device.Notice) {
	switch {
	case t == nil, n.Kind == device.Signaled, n.Kind == device.Resized, n.Kind == device.Ready, n.Kind.Words() == "":
	case n.Kind == device.AttrChanged:
		old := t.attr
		t.attr = t.socket.Attr()
		t.add("A", "settings: "+tracetext.Settings(old, t.attr))
	case n.Kind == device.ModemChanged:
		t.add("A", "modem lines: "+n.Modem.String())
	default:
		t.add("A", n.Kind.Words())
	}
}

func (t *trace) traffic(route string, p []byte) {
	if t != nil {
		for row := range tracetext.Rows(p) {
			t.add(route, row)
		}
	}
}

// close returns when all has been written.
func (t *trace) close() {
	if t != nil {
		close(t.wake)
		<-t.done
	}
}
