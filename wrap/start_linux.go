package wrap

import (
	"context"
	"errors"
	"os"
	"os/exec"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/command"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap/internal/kernel"
	"github.com/softty/softty/wrap/internal/seccomp"
)

// start asks for all that can be refused before it touches cmd, and asks for the
// filter before it opens the terminal, whose screen would end at the close.
func start(ctx context.Context, t *tty.Terminal, cmd *exec.Cmd, c Config) (child, error) {
	if cmd.Err != nil {
		return nil, cmd.Err
	}
	if a := cmd.SysProcAttr; c.Device == nil && a != nil && (a.Setpgid || a.Foreground || a.Noctty) {
		return nil, errors.New("wrap: the child leads a new session, so SysProcAttr cannot have Setpgid, Foreground or Noctty")
	}
	p := newProcess(cmd, c)
	var starter *seccomp.Starter
	if c.Intercept || c.TryIntercept {
		if starter, p.refusal = starterFor(cmd); p.refusal != nil && !c.TryIntercept {
			return nil, p.refusal
		}
	}
	first, slave, err := openPort(t, starter != nil)
	if err != nil {
		if starter != nil {
			starter.Abandon()
		}
		return nil, err
	}
	p.ports = []*port{first}
	err = p.launch(starter, slave, c)
	_ = slave.Close() // the child has its own
	if err != nil {
		p.hangUp()
		p.awaitPorts()
		return nil, explain(err)
	}
	p.watch(ctx)
	return p, nil
}

func starterFor(cmd *exec.Cmd) (*seccomp.Starter, error) {
	if a := cmd.SysProcAttr; a != nil && a.Ptrace {
		return nil, errors.New("wrap: cannot intercept with SysProcAttr.Ptrace: another thread would be the tracer; the default way allows it")
	}
	return newStarter()
}

func (p *process) launch(starter *seccomp.Starter, slave *os.File, c Config) (err error) {
	cmd := p.cmd
	if a := cmd.SysProcAttr; a != nil && a.Credential != nil {
		// As login does. If that is refused, the child still has /dev/tty.
		_ = slave.Chown(int(a.Credential.Uid), -1)
	}
	undo := func() {}
	if p.leader {
		undo = command.Attach(cmd, slave)
	} else {
		c.Device(slave.Name())
	}
	p.reaper.piped = command.HasPipe(cmd)
	if starter != nil {
		p.interceptor = serveFilter(starter.Listener, p.ports)
		err = starter.Start(cmd, p.exited)
	} else {
		err = cmd.Start()
	}
	if err != nil {
		undo()
		return err
	}
	p.reaper.pid = cmd.Process.Pid
	return nil
}

func isShortage(err error) bool { return errors.Is(err, unix.EMFILE) || errors.Is(err, unix.ENFILE) }

func explain(err error) error {
	if isShortage(err) {
		return kernel.ExplainShortage(err)
	}
	return err
}
