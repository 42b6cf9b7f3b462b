package wrap

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/tty"
)

// process is the life of one child.
type process struct {
	cmd         *exec.Cmd
	bridge      *bridge
	interceptor *interceptor // nil in the default way
	leader      bool         // of a session, with the pty as its terminal
	grace       time.Duration

	exited chan struct{}
	waited chan struct{} // closed once err is final
	err    error

	mu        sync.Mutex // keeps signals from reaching a pid that has been reused
	dead      bool
	cancelled error
}

func start(ctx context.Context, t *tty.Terminal, cmd *exec.Cmd, c Config) (child, error) {
	if cmd.Err != nil {
		return nil, cmd.Err
	}
	if a := cmd.SysProcAttr; c.Device == nil && a != nil && (a.Setpgid || a.Foreground || a.Noctty) {
		return nil, errors.New("wrap: the child leads a new session, so SysProcAttr cannot have Setpgid, Foreground or Noctty")
	}
	b, slave, err := newBridge(t, c.Intercept)
	if err != nil {
		return nil, err
	}
	p := &process{
		cmd: cmd, bridge: b, leader: c.Device == nil, grace: c.Grace,
		exited: make(chan struct{}), waited: make(chan struct{}),
	}
	err = p.launch(slave, c)
	_ = slave.Close() // the child has its own
	if err != nil {
		b.release()
		return nil, err
	}
	go b.run()
	stop := context.AfterFunc(ctx, func() { p.cancel(ctx.Err()) })
	go func() {
		p.reap()
		<-b.finished
		stop()
	}()
	return p, nil
}

func (p *process) launch(slave *os.File, c Config) (err error) {
	if a := p.cmd.SysProcAttr; a != nil && a.Credential != nil {
		// As login does. If that is refused, the child still has /dev/tty.
		_ = slave.Chown(int(a.Credential.Uid), -1)
	}
	if p.leader {
		attach(p.cmd, slave)
	} else {
		c.Device(slave.Name())
	}
	if c.Intercept {
		p.interceptor, err = startIntercepted(p.cmd, p.bridge, p.exited)
	} else {
		err = p.cmd.Start()
	}
	if errors.Is(err, unix.EMFILE) || errors.Is(err, unix.ENFILE) {
		return explainShortage(err)
	}
	return err
}

// attach makes slave the command's controlling terminal and its unset streams.
func attach(cmd *exec.Cmd, slave *os.File) {
	var attr syscall.SysProcAttr
	if cmd.SysProcAttr != nil {
		attr = *cmd.SysProcAttr // it may be shared with other commands
	}
	attr.Setsid, attr.Setctty, attr.Ctty = true, true, -1
	if cmd.Stderr == nil {
		cmd.Stderr, attr.Ctty = slave, 2
	}
	if cmd.Stdout == nil {
		cmd.Stdout, attr.Ctty = slave, 1
	}
	if cmd.Stdin == nil {
		cmd.Stdin, attr.Ctty = slave, 0
	}
	if attr.Ctty < 0 {
		attr.Ctty = 3 + len(cmd.ExtraFiles)
		cmd.ExtraFiles = append(slices.Clip(cmd.ExtraFiles), slave)
	}
	cmd.SysProcAttr = &attr
}

func (p *process) reap() {
	// WNOWAIT keeps the pid, and so the group's id, ours until dead is set.
	_ = retry(func() error {
		return unix.Waitid(unix.P_PID, p.cmd.Process.Pid, new(unix.Siginfo), unix.WEXITED|unix.WNOWAIT, nil)
	})
	p.mu.Lock()
	p.dead = true
	cancelled := p.cancelled
	p.mu.Unlock()
	close(p.exited)
	p.bridge.childExited()

	p.err = p.cmd.Wait()
	if cancelled != nil && p.err != nil {
		p.err = fmt.Errorf("%w: %w", cancelled, p.err)
	} else if cancelled != nil {
		p.err = cancelled
	}
	p.bridge.awaitLastOutput()
	close(p.waited)
}

func (p *process) wait() error {
	<-p.waited
	return p.err
}

func (p *process) cancel(cause error) {
	p.mu.Lock()
	p.cancelled = cause
	p.mu.Unlock()
	p.close()
}

func (p *process) close() {
	p.bridge.hangUp()
	if !p.leader {
		p.signal(unix.SIGHUP) // the kernel tells only a session's leader
		p.signal(unix.SIGCONT)
	}
	if !within(p.grace, p.exited) {
		p.signal(unix.SIGKILL)
	}
	<-p.bridge.finished
	// cmd.Wait reaps first, but may then wait for ever on the caller's own streams.
	within(max(p.grace, defaultGrace), p.waited)
	if p.interceptor != nil {
		// It goes on, rightly, if a descendant still has the filter.
		within(50*time.Millisecond, p.interceptor.finished)
	}
}

func (p *process) signal(s unix.Signal) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.dead {
		return
	}
	pid := p.cmd.Process.Pid
	if group, err := unix.Getpgid(pid); err == nil && group == pid {
		pid = -pid
	}
	_ = unix.Kill(pid, s) // only a child that has changed its user can refuse
}

// within reports whether done is closed before limit has passed.
func within(limit time.Duration, done <-chan struct{}) bool {
	timer := time.NewTimer(limit)
	defer timer.Stop()
	select {
	case <-done:
		return true
	case <-timer.C:
		return false
	}
}
