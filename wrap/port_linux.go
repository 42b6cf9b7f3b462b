package wrap

import (
	"context"
	"fmt"
	"runtime"

	"github.com/softty/softty/internal/base/relay"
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

	device  bool     // programs open it by its path
	lasting *lasting // nil unless it is a Port

	// patience lasts while the port's end is to wait for a paced line that still moves.
	patience context.Context
	abandon  context.CancelFunc

	closing  chan struct{} // closed when the last bridge is
	finished chan struct{} // closed when everything has been released
	unsent   error         // then says what a serial line could not send
}

// newPort returns a port, which the caller must serve. If it fails, it closes pty.
func newPort(t *tty.Terminal, pty *kernel.Pty, intercepted bool) (_ *port, err error) {
	if intercepted {
		pty.Tag()
	}
	p := &port{term: t, pty: pty, closing: make(chan struct{}), finished: make(chan struct{})}
	p.programs.Pty = pty
	p.patience, p.abandon = context.WithCancel(context.Background())
	awaitVacancy(t)
	config := bridge.Config{Pty: pty, Programs: &p.programs, Dialect: &t.Dialect().Dialect, Intercepted: intercepted}
	p.relay, err = t.OpenRelay(func(term relay.Terminal) (_ relay.Host, err error) {
		p.bridge, err = bridge.New(term, config)
		return p.bridge, err
	})
	if err != nil {
		pty.Close()
		return nil, fmt.Errorf("wrap: cannot open the terminal: %w", err)
	}
	return p, nil
}

// becomeDevice makes the programs' own opens and closes count.
func (p *port) becomeDevice() (err error) {
	p.do(func() {
		if err = p.pty.WatchOpens(); err == nil {
			p.device = true
			p.bridge.BecomeDevice()
		}
	})
	return err
}

// serve lasts until the slave's last close, or a hangup. A Port outlasts both.
func (p *port) serve() {
	p.pty.Serve(p.step)
	for p.lasting != nil && p.lasting.renew() {
		p.pty.Serve(p.step)
	}
	close(p.closing)
	unsent := 0
	if p.lasting != nil {
		p.lasting.unlink()
		p.relay.Do(func() { unsent = p.bridge.DiscardRest() })
	}
	p.pty.Close()
	p.programs.Close()
	if p.lasting != nil {
		var sent <-chan struct{}
		if p.relay.Do(func() { sent = p.bridge.Leave() }); sent != nil {
			<-sent
		}
		p.relay.Abandon()
	} else {
		p.awaitSent(true, p.patience.Done()) // Close would give up on a slow line after the dialect's CloseWait
	}
	if unsent += p.relay.Close(); unsent > 0 {
		p.unsent = fmt.Errorf("closed with %d bytes unsent", unsent)
	}
	close(p.finished)
}

func (p *port) step(touched bool) (more bool) {
	output := false
	open := p.do(func() {
		if output = p.bridge.Step(touched); p.lasting != nil && p.lasting.switching {
			p.lasting.follow()
		}
	})
	if output && !p.device {
		runtime.Gosched() // the screen's reader can run here, without waking a thread
	}
	return open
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

// catchUp tells the terminal of all that programs have done with a device.
func (p *port) catchUp() {
	kernel.SyncUses()
	p.do(p.bridge.CatchUp)
}

// letGo makes the port end at the slave's last close.
func (p *port) letGo() {
	p.programs.SetRoot(0)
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
	err := await(ctx, taken)
	if err != nil {
		p.do(func() { p.bridge.Forget(taken) })
	}
	return err
}

// awaitClose returns once the device's latest last close has drained, as the program's
// own call would have.
func (p *port) awaitClose(ctx context.Context) error {
	var closed <-chan struct{}
	if p.do(func() { closed = p.bridge.Closing() }); closed == nil {
		return nil
	}
	return await(ctx, closed)
}

// await prefers done to the end of ctx.
func await(ctx context.Context, done <-chan struct{}) error {
	select {
	case <-done:
		return nil
	default:
	}
	select {
	case <-done:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// awaitLastOutput is for a child that has exited. It also waits until a paced line has sent
// that output, whoever else still has the slave. If nobody has, the port has then finished.
func (p *port) awaitLastOutput() {
	p.do(func() {
		if p.bridge.Serial() { // or a descendant's later output would be waited for too
			p.bridge.TakeAll()
		}
	})
	_ = p.awaitOutput(context.Background()) // only the context can fail it
	p.awaitSent(false, p.finished)
	if !p.do(func() {}) {
		<-p.finished
	}
}

// awaitSent waits for [bridge.Bridge.AwaitSent], or until giveUp is closed.
func (p *port) awaitSent(orStalls bool, giveUp <-chan struct{}) {
	var sent <-chan struct{}
	p.relay.Do(func() { sent = p.bridge.AwaitSent(orStalls) })
	select {
	case <-sent:
	case <-giveUp:
	}
}

// hangUp makes the port end, without waiting for a paced line.
func (p *port) hangUp() {
	p.abandon()
	p.relay.Abandon()
	p.do(p.bridge.HangUp)
}

// foreground returns the foreground process group, or 0.
func (p *port) foreground() (group int) {
	p.do(func() { group = p.pty.Foreground() })
	return group
}
