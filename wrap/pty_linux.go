package wrap

import (
	"os"
	"slices"
	"sync/atomic"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap/internal/kernel"
)

// childless is a port that lasts until it is closed or hung up.
type childless struct {
	*port
	unwatch func()
	wanted  atomic.Pointer[[]jobctl.Signal] // by this process
}

func open(t *tty.Terminal) (*os.File, device, error) {
	pty, slave, err := kernel.OpenWithSlave()
	if err != nil {
		return nil, nil, err
	}
	p, err := newPort(t, pty, false)
	if err != nil {
		_ = slave.Close() // nothing has been written
		return nil, nil, err
	}
	p.programs.SetRoot(os.Getpid())
	go p.serve()
	c := &childless{port: p}
	c.unwatch = t.Watch(func(e tty.Event) {
		if wanted := c.wanted.Load(); e.Kind == tty.Signaled && wanted != nil && slices.Contains(*wanted, e.Signal) {
			_ = unix.Kill(os.Getpid(), unix.SignalNum(e.Signal.String())) // 0, for SIGINFO, sends nothing
		}
	})
	return slave, c, nil
}

func (c *childless) signalSelf(signals []jobctl.Signal) { c.wanted.Store(new(slices.Clone(signals))) }

func (c *childless) close() {
	c.unwatch()
	c.abandon() // it waits only as long as closing a File does
	c.do(func() {
		c.bridge.CatchUpSize()
		c.bridge.HangUp()
	})
	<-c.finished
}
