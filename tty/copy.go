package tty

import (
	"io"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/tty/internal/pump"
)

// WriteTo copies input to w until a read returns io.EOF, which is no error. It is what
// io.Copy calls, even on a type that embeds File: see there. In canonical mode w gets one
// line for each Write, and what it has not yet been given stays in the terminal.
func (f *File) WriteTo(w io.Writer) (int64, error) { return pump.Copy(w, f.Read) }

// ReadFrom writes what r reads, until io.EOF. It is what io.Copy calls, even on a type
// that embeds File: see there.
func (f *File) ReadFrom(r io.Reader) (int64, error) { return pump.Copy(f, r.Read) }

// ReadFrom types what r reads, until io.EOF, and leaves the line open. It is what io.Copy
// calls, even on a type that embeds Line: see there.
func (l *Line) ReadFrom(r io.Reader) (int64, error) { return pump.Copy(l, r.Read) }

// WriteTo copies the screen to w until [Line.Read] would return io.EOF, which is no error.
// It is what io.Copy calls, even on a type that embeds Line: see there. It holds no buffer
// while the screen is idle.
func (l *Line) WriteTo(w io.Writer) (int64, error) {
	t, c := l.t, l.begin()
	lockWhenReady := func() {
		t.mu.Lock()
		for !t.holds(hasOutput) && c.check(l.deadlines.Read) == nil && !l.nonblock && t.device.Admit(device.ReadLine) == nil {
			t.wait(hasOutput, l.deadlines.Read.Time())
		}
	}
	return pump.CopyWhenReady(w, lockWhenReady, func(p []byte) (int, error) {
		defer t.unlock()
		return c.read(p)
	})
}
