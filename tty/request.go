package tty

import (
	"errors"
	"os"
	"time"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/ioctl"
	"github.com/softty/softty/tty/internal/wait"
)

// abiFor returns the system whose rules r follows in d.
func (d *Dialect) abiFor(r termios.Request) *termios.ABI { return ioctl.RulesFor(d.ABI, r) }

func (d *Dialect) requestInfo(r termios.Request) termios.RequestInfo {
	info, _ := d.abiFor(r).Info(r)
	return info
}

// request carries out r. It first makes the background check and waits for the
// drain that the request table asks for, and then runs do with the lock held.
func (f *File) request(r termios.Request, do func(*call) error) error {
	t, c, info := f.t, f.begin(), f.t.dialect.requestInfo(r)
	t.mu.Lock()
	defer t.unlock()
	acts := info.Arg != termios.ArgOut
	if acts && t.relay != nil {
		t.relay.sendOutput()
	}
	for {
		if acts {
			t.tell(device.Requesting)
		}
		t.catchUp()
		t.topUp()
		err := c.prepare(info)
		if err == nil {
			t.collect()
			err = do(&c)
			if t.collect(); err == nil && acts {
				t.tell(device.Requested)
				_ = c.awaitDevice() // whatever ends the wait, the request has succeeded
			}
		}
		if !errors.Is(err, errRestart) {
			return err
		}
	}
}

// awaitDevice gives the device time to act on a request.
func (c *call) awaitDevice() (err error) {
	for err == nil && c.f.t.device.Busy() {
		err = c.waitInRequest(deviceIdle, time.Time{})
	}
	return err
}

func (c *call) prepare(info termios.RequestInfo) error {
	f := c.f
	c.request = info.Request
	c.NoteStops()
	if info.Modifies && f.proc != nil {
		op := jobctl.Modify
		if info.Request == termios.TIOCSPGRP {
			op = jobctl.ModifyForeground
		}
		if err := c.access(op, &wait.Deadline{}); err != nil {
			return err
		}
	}
	drains := info.Drains && !f.desc.far // the far end would be waiting for itself
	for drains && !f.t.isDrained() && !f.hungUp() && !f.isClosed() {
		if err := c.waitInRequest(drained, time.Time{}); err != nil {
			return err
		}
	}
	return f.checkRequest(c.request)
}

func (f *File) checkRequest(r termios.Request) error {
	switch {
	case f.isClosed():
		return os.ErrClosed
	case f.hungUp() && f.t.dialect.hangupErrno(r) != 0:
		return f.t.dialect.hangupErrno(r)
	}
	return nil
}

// waitInRequest waits once, until want holds or it is until, and returns what
// ends the request.
func (c *call) waitInRequest(want condition, until time.Time) error {
	f := c.f
	if f.deadlines.Write.Passed() {
		return os.ErrDeadlineExceeded
	}
	c.wait(want, wait.Earlier(until, f.deadlines.Write.Time()))
	if err := f.checkRequest(c.request); err != nil {
		return err
	}
	return c.checkSignals()
}

// apply is request for an action that cannot fail.
func (f *File) apply(r termios.Request, do func()) error {
	return f.request(r, func(*call) error {
		do()
		return nil
	})
}

// query is request for one that only returns a value.
func query[T any](f *File, r termios.Request, get func() T) (value T, err error) {
	err = f.apply(r, func() { value = get() })
	return value, err
}
