package wrap

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/shared/command"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap/internal/kernel"
	"github.com/softty/softty/wrap/internal/seccomp"
)

// start asks for all that can be refused before it touches cmd, and asks for the
// filter before it opens the terminal, whose screen would end at the close.
func start(ctx context.Context, t *tty.Terminal, cmd *exec.Cmd, c Config) (_ child, err error) {
	if cmd.Err != nil {
		return nil, cmd.Err
	}
	p := newProcess(t != nil && c.Device == nil, c.Grace)
	if a := cmd.SysProcAttr; p.leader && a != nil && (a.Setpgid || a.Foreground || a.Noctty) {
		return nil, errors.New("wrap: the child leads a new session, so SysProcAttr cannot have Setpgid, Foreground or Noctty")
	}
	for _, shared := range c.Ports {
		l := shared.port.(*lasting)
		select {
		case <-l.closing:
			return nil, fmt.Errorf("wrap: the port %s: %w", l.path(), os.ErrClosed)
		default:
			p.shared = append(p.shared, l.port)
		}
	}
	var starter *seccomp.Starter
	if c.Intercept || c.TryIntercept {
		if starter, p.refusal = starterFor(cmd, t != nil, c); p.refusal != nil && !c.TryIntercept {
			return nil, p.refusal
		}
	}
	var slave *os.File
	undo := func() {}
	if t != nil {
		if slave, undo, err = p.connect(cmd, t, starter != nil, c.Device); err != nil {
			if starter != nil {
				starter.Abandon()
			}
			return nil, err
		}
	}
	err = p.launch(cmd, starter)
	_ = slave.Close() // the child has its own, or there is none
	if err != nil {
		undo()
		p.hangUp()
		p.awaitPorts()
		return nil, explain(err)
	}
	p.watch(ctx, cmd)
	return handle{p, cmd}, nil
}

func starterFor(cmd *exec.Cmd, hasTerminal bool, c Config) (*seccomp.Starter, error) {
	if a := cmd.SysProcAttr; a != nil && a.Ptrace {
		return nil, errors.New("wrap: cannot intercept with SysProcAttr.Ptrace: another thread would be the tracer; the default way allows it")
	}
	starter, err := seccomp.NewStarter(filterFor(c.Device != nil || len(c.Ports) > 0))
	switch {
	case err == nil || isShortage(err):
		return starter, explain(err)
	case hasTerminal:
		return nil, fmt.Errorf("wrap: cannot intercept: %w; the default way (no Config.Intercept, no --intercept) needs no filter", err)
	}
	return nil, fmt.Errorf("wrap: cannot intercept: %w", err)
}

// connect gives the command its own terminal, and returns how to take that back.
func (p *process) connect(cmd *exec.Cmd, t *tty.Terminal, intercepted bool, asDevice func(path string)) (slave *os.File, undo func(), err error) {
	var pty *kernel.Pty
	if p.leader {
		pty, slave, err = kernel.OpenWithSlave()
	} else {
		pty, err = kernel.Open()
	}
	if err != nil {
		return nil, nil, err
	}
	if a := cmd.SysProcAttr; a != nil && a.Credential != nil {
		pty.GiveTo(int(a.Credential.Uid)) // as login does; if that is refused, the child still has /dev/tty
	}
	own, err := newPort(t, pty, intercepted)
	if err != nil {
		_ = slave.Close() // nothing has been written
		return nil, nil, err
	}
	p.ports = []*port{own}
	if !p.leader {
		_ = own.becomeDevice() // without inotify, the port counts as open until the child exits
	}
	go own.serve()
	if p.leader {
		return slave, command.Attach(cmd, slave), nil
	}
	asDevice(pty.Path())
	return nil, func() {}, nil
}

func (p *process) launch(cmd *exec.Cmd, starter *seccomp.Starter) error {
	p.reaper.piped = command.HasPipe(cmd)
	if starter == nil {
		return cmd.Start()
	}
	p.interceptor = serveFilter(starter.Listener, slices.Concat(p.ports, p.shared))
	return starter.Start(cmd, p.exited)
}

func isShortage(err error) bool { return errors.Is(err, unix.EMFILE) || errors.Is(err, unix.ENFILE) }

func explain(err error) error {
	if isShortage(err) {
		return kernel.ExplainShortage(err)
	}
	return err
}
