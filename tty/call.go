package tty

import (
	"context"
	"os"
	"syscall"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/caller"
	"github.com/softty/softty/tty/internal/wait"
)

// call is one call on a File, as its process's signals see it.
type call struct {
	f *File
	caller.View
	request termios.Request // if the call is one
	ctx     context.Context // nil unless it can be cancelled
}

func (f *File) begin() call { return call{f: f, View: caller.Begin(f.proc)} }

// check returns what ends any call.
func (c *call) check(d wait.Deadline) error {
	switch {
	case c.f.isClosed():
		return os.ErrClosed
	case d.Passed():
		return os.ErrDeadlineExceeded
	case c.ctx != nil:
		return c.ctx.Err()
	}
	return nil
}

// checkSignals returns what ends, or restarts, a call that has waited.
func (c *call) checkSignals() error {
	switch {
	case c.Interrupted():
		return syscall.EINTR
	case c.WasStopped():
		return errRestart
	}
	return nil
}

// wait is [Terminal.wait], unless a signal or the end of the context came while the lock
// was free: its wake-up has then been and gone.
func (c *call) wait(want condition, until time.Time) {
	if (c.ctx == nil || c.ctx.Err() == nil) && c.MayWait() {
		c.f.t.wait(want, until)
	}
}

// awaitRunning waits while the File's process is stopped, and returns what ends the
// call. signalled says that the call itself has sent the process a signal.
func (c *call) awaitRunning(d *wait.Deadline, signalled bool) error {
	p := c.f.proc
	if p == nil {
		return c.check(*d)
	}
	for c.NoteStops(); p.Stopped() && !c.Interrupted(); c.NoteStops() {
		if err := c.check(*d); err != nil {
			return err
		}
		c.f.t.wait(anyChange, d.Time())
	}
	if c.Interrupted() && (signalled || p.Stopped() || p.Killed() != 0 || p.Exited()) {
		return syscall.EINTR
	}
	return c.check(*d)
}

// access applies the access rule to a File that has a process. It waits while
// that process is stopped, and asks again. It is called with the lock held, and
// releases it for a while.
func (c *call) access(op jobctl.Op, d *wait.Deadline) error {
	f, t := c.f, c.f.t
	for signalled := false; ; {
		if err := c.awaitRunning(d, signalled); err != nil || f.pastAccessControl(op) {
			return err
		}
		jobs, tostop := t.jobs, t.lflag&termios.TOSTOP != 0
		t.unlock()
		var err error
		signalled, err = jobs.Access(f.proc, op, tostop)
		t.mu.Lock()
		if err != nil || !signalled && !c.WasStopped() {
			return err
		}
	}
}

// pastAccessControl reports whether a disconnect has lifted the access rule for op.
func (f *File) pastAccessControl(op jobctl.Op) bool {
	transfer := op == jobctl.Read || op == jobctl.Write
	return (f.hungUp() || transfer && f.disconnected()) && !f.t.dialect.HangupKeepsAccessControl
}
