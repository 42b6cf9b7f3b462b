package tty

import (
	"errors"
	"os"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// fallbackABIs say how to treat a typed call whose request the terminal's own
// system lacks.
var fallbackABIs = []*termios.ABI{termios.LinuxABI(), termios.IllumosABI(), termios.HPUX11ABI()}

// abiFor returns the system whose rules r follows on t.
func (t *Terminal) abiFor(r termios.Request) *termios.ABI {
	if _, ok := t.dialect.ABI.Info(r); !ok {
		for _, abi := range fallbackABIs {
			if _, ok := abi.Info(r); ok {
				return abi
			}
		}
	}
	return t.dialect.ABI
}

func (t *Terminal) requestInfo(r termios.Request) termios.RequestInfo {
	info, _ := t.abiFor(r).Info(r)
	return info
}

// request carries out r. It first makes the background check and waits for the
// drain that the request table asks for, and then runs do with the lock held.
func (f *File) request(r termios.Request, do func(*call) error) error {
	t, c, info := f.t, f.begin(), f.t.requestInfo(r)
	t.mu.Lock()
	defer t.unlock()
	for {
		t.catchUp()
		t.topUp()
		err := c.prepare(info)
		if err == nil {
			t.collect()
			err = do(&c)
			t.collect()
		}
		if !errors.Is(err, errRestart) {
			return err
		}
	}
}

func (c *call) prepare(info termios.RequestInfo) error {
	f := c.f
	c.request = info.Request
	c.noteStops()
	if info.Modifies && f.proc != nil {
		op := jobctl.Modify
		if info.Request == termios.TIOCSPGRP {
			op = jobctl.ModifyForeground
		}
		if err := c.access(op, &time.Time{}); err != nil {
			return err
		}
	}
	drains := info.Drains && !f.desc.master // a master would be waiting for itself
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
	if expired(f.deadlines.write) {
		return os.ErrDeadlineExceeded
	}
	c.wait(want, earlier(until, f.deadlines.write))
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
