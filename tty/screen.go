package tty

import (
	"io"
	"os"
	"syscall"
	"time"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/tty/internal/wait"
)

// This file is a read at the far end, and what it has in common with a write there.

// lineCall is one call on the far end: by the host, or through a guest's descriptor.
type lineCall struct {
	t         *Terminal
	deadlines *wait.Deadlines
	guest     *call // nil for the host, which has no process
}

func (l *Line) begin() lineCall { return lineCall{t: l.t, deadlines: &l.deadlines} }

// check returns what ends any call.
func (c lineCall) check(d wait.Deadline) error {
	switch {
	case c.t.lineClosed, c.guest != nil && c.guest.f.closed:
		return os.ErrClosed
	case c.guest != nil && c.guest.f.desc.revoked:
		return errRestart
	case d.Passed():
		return os.ErrDeadlineExceeded
	}
	return nil
}

// wait is [Terminal.wait], and returns what a signal does to the call.
func (c lineCall) wait(want condition, until time.Time) error {
	if c.guest == nil {
		c.t.wait(want, until)
		return nil
	}
	c.guest.wait(want, until)
	return c.guest.checkSignals()
}

// framer stands between the device and the reader of the Line.
type framer interface {
	device.Listener
	// Frame is the device's Read, with what the framer adds.
	Frame(p []byte, from device.Screen) int
	// Urgent reports whether it has news of its own, which overtakes the output.
	Urgent() bool
}

func (c lineCall) read(p []byte) (int, error) {
	t := c.t
	for {
		if err := c.check(c.deadlines.Read); err != nil || len(p) == 0 {
			return 0, err
		}
		if t.plugged {
			if err := t.device.Admit(device.ReadLine); err != nil {
				return 0, err
			}
		}
		var n int
		if framer := t.line.framer; framer != nil {
			n = framer.Frame(p, t.device)
		} else {
			n = t.device.Read(p)
		}
		switch {
		case n > 0:
			t.impatient = false
			return n, nil
		case t.screenEnded():
			return 0, io.EOF
		case t.line.nonblock:
			return 0, syscall.EAGAIN
		}
		if err := c.wait(hasOutput, c.deadlines.Read.Time()); err != nil {
			return 0, err
		}
	}
}

// readable reports whether a read would return bytes.
func (l *Line) readable() bool { return l.t.device.Buffered() > 0 || l.urgent() }

func (l *Line) urgent() bool { return l.framer != nil && l.framer.Urgent() }

func (t *Terminal) screenEnded() bool {
	return t.deserted() && t.ld.SentLen() == 0 && t.isDrained() && t.device.Buffered() == 0
}

func (t *Terminal) isDrained() bool { return t.ld.Drained() && t.device.Drained() }
