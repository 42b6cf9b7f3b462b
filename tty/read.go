package tty

import (
	"context"
	"errors"
	"io"
	"syscall"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/wait"
)

// Read waits for the user to finish a line, and returns at most that one line. With
// ICANON off it returns keys as they come, as the settings Min and Time say.
//
// It returns io.EOF for ^D on an empty line, when Time runs out, and after a hangup; only
// the last is final. A read that is cut short by a signal, a deadline or Close returns
// the bytes it has, if any, and no error.
func (f *File) Read(p []byte) (int, error) {
	c := f.begin()
	return c.read(p)
}

// Reader returns a reader of f whose reads fail with ctx's error once ctx has ended,
// even those that are waiting, and take no more input.
//
// Give it to a library that reads on a goroutine of its own and cannot stop it, as
// Bubble Tea does. That goroutine would otherwise swallow the next line typed.
func (f *File) Reader(ctx context.Context) io.Reader { return contextReader{f, ctx} }

type contextReader struct {
	f   *File
	ctx context.Context
}

func (r contextReader) Read(p []byte) (int, error) {
	defer context.AfterFunc(r.ctx, r.f.t.nudge)()
	c := r.f.begin()
	c.ctx = r.ctx
	return c.read(p)
}

// errRestart makes a call begin again, with its access check, because its
// process was stopped.
var errRestart = errors.New("restart the call")

func (c *call) read(p []byte) (int, error) {
	f, t := c.f, c.f.t
	t.mu.Lock()
	defer t.unlock()
	if f.desc.access&WriteOnly != 0 {
		return 0, f.wrongAccess("reading")
	}
	for {
		if f.proc != nil {
			if err := c.access(jobctl.Read, &f.deadlines.Read); err != nil {
				return 0, err
			}
		}
		if err := c.checkRead(); err != nil || len(p) == 0 {
			return 0, err
		}
		if t.relay != nil {
			t.relay.recall()
		}
		if f.desc.flags != 0 || f.desc.snbio {
			return f.readNow(p)
		}
		if t.lflag&termios.ICANON != 0 && !t.reading && !t.signalling() {
			// A line that is already there needs no turn and no timer.
			if n, ok := t.ld.Take(p); ok {
				if t.refill(); n == 0 {
					return 0, io.EOF
				}
				return n, nil
			}
		}
		if n, err := c.readInTurn(p); n > 0 {
			return n, nil
		} else if !errors.Is(err, errRestart) {
			return 0, err
		}
	}
}

func (c *call) readInTurn(p []byte) (int, error) {
	t := c.f.t
	for t.reading {
		c.wait(readTurn, c.f.deadlines.Read.Time())
		if err := c.checkWaitingRead(); err != nil {
			return 0, err
		}
		if t.relay != nil {
			t.relay.recall()
		}
	}
	t.reading = true
	n, err := c.readWaiting(p)
	t.reading = false
	return n, err
}

func (c *call) checkRead() error {
	err := c.check(c.f.deadlines.Read)
	if err == nil && c.f.disconnected() {
		return io.EOF
	}
	return err
}

func (c *call) checkWaitingRead() error {
	if err := c.checkRead(); err != nil {
		return err
	}
	return c.checkSignals()
}

// readWaiting returns why the read ended, which matters only if it got nothing.
func (c *call) readWaiting(p []byte) (int, error) {
	f, t := c.f, c.f.t
	r := t.ld.BeginRead(p)
	for {
		var now time.Time
		if r.Timed() {
			now = time.Now()
		}
		if f.proc == nil || !t.signalling() {
			if r.Poll(now) {
				return f.readMore(p, r.N()), io.EOF
			}
			if t.refill() && !t.raised() {
				continue
			}
			if t.inputEnded && !t.ld.HasNewInput() {
				left, _ := t.ld.Take(p[r.N():]) // what waited in the queue for MIN
				return r.N() + left, io.EOF
			}
		}
		deadline := f.deadlines.Read.Time()
		if !t.signalling() {
			deadline = wait.Earlier(deadline, r.Deadline())
		}
		c.wait(hasInput, deadline)
		if err := c.checkWaitingRead(); err != nil {
			return r.N(), err
		}
	}
}

// readMore lets a blocked Line.Write use the room that a read of n bytes has
// made. Without ICANON the read goes on with what that brings, as far as the
// dialect's ReadChunk allows.
func (f *File) readMore(p []byte, n int) int {
	t := f.t
	if !t.backlog.Offering() || t.dialect.MinBeatsSize {
		return n
	}
	if chunk := t.dialect.ReadChunk; chunk > 0 && int(t.ld.Effective().Min) > chunk {
		p = p[:max(n, min(len(p), chunk))]
	}
	for t.refill() && n > 0 && n < len(p) && t.lflag&termios.ICANON == 0 && !t.raised() {
		more, _ := t.ld.Take(p[n:])
		n += more
	}
	return n
}

// readNow is a read that may not wait.
func (f *File) readNow(p []byte) (n int, err error) {
	t := f.t
	err = syscall.EAGAIN
	switch {
	case t.reading || f.proc != nil && t.signalling():
	case t.inputEnded:
		if n, _ = t.ld.Take(p); n == 0 {
			return 0, io.EOF
		}
		return n, nil
	default:
		n, err = t.ld.Read(p)
		n = f.readMore(p, n)
	}
	if err != nil && f.returnsZero() {
		return 0, io.EOF
	}
	return n, err
}

// returnsZero reports whether a call that would block returns 0, not EAGAIN.
func (f *File) returnsZero() bool {
	return f.desc.flags == NoDelay && f.t.dialect.NoDelay != NoDelayAgain
}
