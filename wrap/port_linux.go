package wrap

import (
	"context"
	"fmt"
	"os"
	"runtime"

	"github.com/softty/softty/internal/relay"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap/internal/bridge"
	"github.com/softty/softty/wrap/internal/kernel"
)

// port is a terminal, a kernel pty, and the goroutine that serves the bridge
// between them. It knows nothing of who uses it.
type port struct {
	term     *tty.Terminal
	relay    relay.Relay
	pty      *kernel.Pty // like bridge, it is used only inside relay.Do
	bridge   *bridge.Bridge
	programs kernel.Programs

	closing  chan struct{} // closed when the bridge is
	finished chan struct{} // closed when everything has been released
}

// openPort returns a port that is being served, and a slave for its program.
func openPort(t *tty.Terminal, intercepted bool) (*port, *os.File, error) {
	pty, slave, err := kernel.Open(intercepted)
	if err != nil {
		return nil, nil, err
	}
	p := &port{term: t, pty: pty, closing: make(chan struct{}), finished: make(chan struct{})}
	config := bridge.Config{Pty: pty, Programs: &p.programs, Dialect: &t.Dialect().Dialect, Intercepted: intercepted}
	p.relay, err = t.OpenRelay(func(term relay.Terminal) (_ relay.Host, err error) {
		p.bridge, err = bridge.New(term, config)
		return p.bridge, err
	})
	if err != nil {
		pty.Close()
		_ = slave.Close()
		return nil, nil, fmt.Errorf("wrap: cannot open the terminal: %w", err)
	}
	go p.serve()
	return p, slave, nil
}

// serve lasts until the slave's last close, or a hangup.
func (p *port) serve() {
	p.pty.Serve(func(touched bool) bool {
		output := false
		open := p.do(func() { output = p.bridge.Step(touched) })
		if output {
			runtime.Gosched() // the screen's reader can run here, without waking a thread
		}
		return open
	})
	close(p.closing)
	p.pty.Close()
	p.programs.Close()
	p.relay.Close()
	close(p.finished)
}

// do runs work under the terminal's lock unless the bridge is closed, and reports which.
func (p *port) do(work func()) (open bool) {
	p.relay.Do(func() {
		if open = !p.bridge.Closed(); open {
			work()
		}
	})
	return open
}

// letGo makes the port end at the slave's last close.
func (p *port) letGo() {
	p.do(func() {
		p.bridge.CatchUpSize()
		p.pty.ReleaseSlave()
		p.bridge.CatchUp()
	})
}

// awaitOutput returns once the terminal has all that has been written so far.
func (p *port) awaitOutput(ctx context.Context) error {
	var taken <-chan struct{}
	if !p.do(func() { taken = p.bridge.AwaitOutput() }) {
		return nil
	}
	select {
	case <-taken:
		return nil
	default:
	}
	select {
	case <-taken:
		return nil
	case <-ctx.Done():
		p.do(func() { p.bridge.Forget(taken) })
		return context.Cause(ctx)
	}
}

// awaitLastOutput also waits, if the slave has had its last close, until a paced
// line has sent that output.
func (p *port) awaitLastOutput() {
	_ = p.awaitOutput(context.Background()) // only the context can fail it
	if !p.do(func() {}) {
		<-p.finished
	}
}

// hangUp makes the port end, without waiting for a paced line.
func (p *port) hangUp() {
	p.relay.Abandon()
	p.do(p.bridge.HangUp)
}

// foreground returns the foreground process group, or 0.
func (p *port) foreground() (group int) {
	p.do(func() { group = p.pty.Foreground() })
	return group
}
