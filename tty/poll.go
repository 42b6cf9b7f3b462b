package tty

import (
	"time"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/wait"
)

// Poll reports which calls on f would not wait. It returns at once; see also
// [File.PollFor].
func (f *File) Poll() Readiness {
	f.t.mu.Lock()
	defer f.t.mu.Unlock()
	f.t.catchUpQuietly()
	return f.readiness()
}

// PollFor waits until the File is ready in one of the wanted ways, or is hung up, and
// returns which. As with poll, a negative timeout waits for ever, and it returns 0
// when the time is up. It takes no input.
func (f *File) PollFor(want Readiness, timeout time.Duration) Readiness {
	var deadline time.Time
	if timeout >= 0 {
		deadline = time.Now().Add(timeout)
	}
	wanted := [...]condition{anyChange, fileReadable, fileWritable, fileReady}[want&(Readable|Writable)]
	t := f.t
	t.mu.Lock()
	defer t.unlock()
	for t.catchUp(); ; t.wait(wanted, deadline) {
		if ready := f.readiness() & (want | Hangup | Failed); ready != 0 || wait.Expired(deadline) {
			return ready
		}
	}
}

func (f *File) readiness() Readiness {
	switch {
	case f.isClosed():
		return Readable | Writable | Hangup
	case f.disconnected():
		return Readable | Writable | Hangup | Failed
	}
	f.t.retypeQuietly()
	return f.t.fileReadiness()
}

// retypeQuietly has pending input typed again, for a query that depends on it. A query runs
// no handler, so another goroutine delivers the events.
func (t *Terminal) retypeQuietly() {
	if t.dialect.RetypeTypeahead && t.ld.Effective().Lflag&termios.PENDIN != 0 {
		t.ld.InputLen()
		if t.settle(); t.outbox != nil {
			go socket{t}.Do(func() {})
		}
	}
}

// Poll reports which calls on the Line would not wait. After the last close it reports
// Hangup, and Readable only while output is left.
func (l *Line) Poll() Readiness {
	l.t.mu.Lock()
	defer l.t.mu.Unlock()
	return l.t.lineReadiness()
}

func (t *Terminal) fileReadiness() Readiness {
	readable := (t.ld.Readable() || t.inputEnded) && !t.reading && !t.signalling()
	return readiness(readable, t.ld.Writable() && !t.writing, false)
}

func (t *Terminal) lineReadiness() Readiness {
	if t.lineClosed {
		return Readable | Writable | Hangup
	}
	// A serial line has not hung up while it is still sending.
	hangup := t.deserted() && (!t.isSerial() || t.isDrained())
	r := readiness(t.line.readable(), t.lineWritable(), hangup)
	if t.line.urgent() {
		r |= Priority
	}
	return r
}

// readyBits is the readiness of both ends, whether there is input below MIN,
// whether a serial line has drained, and whether the screen has ended.
type readyBits uint16

func (t *Terminal) readyBits() readyBits {
	bits := readyBits(t.fileReadiness()) | readyBits(t.lineReadiness())<<8
	if t.ld.HasInput() {
		bits |= 1 << 6
	}
	if t.isSerial() && t.isDrained() {
		bits |= 1 << 7
	}
	if t.screenEnded() {
		bits |= 1 << 15
	}
	return bits
}
