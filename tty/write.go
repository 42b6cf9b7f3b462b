package tty

import (
	"io"
	"syscall"

	"github.com/softty/softty/jobctl"
)

// Write queues p for the screen, after changes such as turning \n into \r\n, and waits
// while the queue is full.
//
// Concurrent writes do not mix. When it is cut short it returns the count
// together with the cause, where a kernel would return a positive count alone.
func (f *File) Write(p []byte) (int, error) {
	c := f.begin()
	f.t.mu.Lock()
	defer f.t.unlock()
	for n := 0; ; {
		more, err := c.write(p[n:])
		if n += more; err != errRestart { //nolint:errorlint // never wrapped, and errors.Is is slow
			return n, err
		}
	}
}

func (c *call) write(p []byte) (int, error) {
	f, t := c.f, c.f.t
	if f.desc.access&ReadOnly != 0 {
		return 0, f.wrongAccess("writing")
	}
	if f.proc != nil {
		if err := c.access(jobctl.Write, &f.deadlines.Write); err != nil {
			return 0, err
		}
	}
	t.catchUp()
	if err := c.checkWrite(); err != nil {
		return 0, err
	}
	for t.writing {
		if err := c.waitToWrite(writeTurn); err != nil {
			return 0, err
		}
	}
	n := t.ld.Write(p)
	if n == len(p) {
		return n, nil
	}
	t.writing = true
	defer func() { t.writing = false }()
	for n < len(p) {
		if err := c.waitToWrite(outputRoom); err != nil {
			return n, err
		}
		n += t.ld.Write(p[n:])
	}
	return n, nil
}

func (c *call) checkWrite() error {
	f := c.f
	switch err := c.check(f.deadlines.Write); {
	case err != nil || !f.disconnected():
		return err
	case f.t.dialect.HangupWritesZero:
		return io.ErrShortWrite
	}
	return syscall.EIO
}

func (c *call) waitToWrite(want condition) error {
	f := c.f
	switch {
	case f.returnsZero() && f.t.dialect.NoDelay == NoDelayZeroRead:
	case f.returnsZero():
		return io.ErrShortWrite
	case f.desc.flags != 0 || f.desc.snbio:
		f.desc.sigio.AwaitRoom()
		return syscall.EAGAIN
	}
	c.wait(want, f.deadlines.Write.Time())
	if err := c.checkWrite(); err != nil {
		return err
	}
	return c.checkSignals()
}
