package wrap

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// process is the life of one child.
type process struct {
	cmd         *exec.Cmd
	reaper      reaper
	ports       []*port      // its own, which end with it
	shared      []*port      // those of Config.Ports
	interceptor *interceptor // nil in the default way
	refusal     error        // why it is nil, under TryIntercept
	leader      bool         // of a session, with the first port as its terminal
	grace       time.Duration

	exited  chan struct{}
	flushed chan struct{} // closed once the terminals have all that the child wrote

	mu        sync.Mutex // keeps signals from reaching a pid that has been reused
	dead      bool
	cancelled error
}

func newProcess(cmd *exec.Cmd, leader bool, grace time.Duration) *process {
	return &process{
		cmd: cmd, reaper: reaper{cmd: cmd}, leader: leader, grace: grace,
		exited: make(chan struct{}), flushed: make(chan struct{}),
	}
}

// watch follows a child that has started.
func (p *process) watch(ctx context.Context) {
	for _, port := range slices.Concat(p.ports, p.shared) {
		port.programs.SetRoot(p.reaper.pid)
	}
	stop := context.AfterFunc(ctx, func() { p.cancel(ctx.Err()) })
	go func() {
		p.awaitExit()
		for _, port := range p.shared {
			port.programs.DropRoot(p.reaper.pid)
			port.catchUp()
		}
		for _, port := range p.ports {
			port.programs.DropRoot(p.reaper.pid)
			port.letGo()
		}
		for _, port := range p.ports {
			port.awaitLastOutput()
		}
		close(p.flushed)
		p.awaitPorts()
		stop()
	}()
}

// awaitExit does not reap. That keeps the pid, and so the group's id, ours until
// dead is set, and leaves the status for whoever waits.
func (p *process) awaitExit() {
	for errors.Is(unix.Waitid(unix.P_PID, p.reaper.pid, new(unix.Siginfo), exitOptions, nil), unix.EINTR) {
	}
	p.mu.Lock()
	p.dead = true
	p.mu.Unlock()
	close(p.exited)
}

func (p *process) hangUp() {
	for _, port := range p.ports {
		port.hangUp()
	}
}

func (p *process) awaitPorts() {
	for _, port := range p.ports {
		<-port.finished
	}
}

func (p *process) wait() error {
	err := p.reaper.wait(p.exited)
	<-p.flushed
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.cancelled != nil && err != nil {
		return fmt.Errorf("%w: %w", p.cancelled, err)
	} else if p.cancelled != nil {
		return p.cancelled
	}
	return err
}

func (p *process) cancel(cause error) {
	p.mu.Lock()
	if !p.dead {
		p.cancelled = cause
	}
	p.mu.Unlock()
	p.end()
	// Nobody has asked for the status yet, so the caller gets time to.
	time.AfterFunc(max(p.grace, defaultGrace), func() { p.reaper.tidy(p.grace) })
}

// end hangs up, and returns once the child has exited.
func (p *process) end() {
	p.reaper.noteCaller()
	p.hangUp()
	if !p.leader {
		p.signal(unix.SIGHUP) // the kernel tells only a session's leader
		p.signal(unix.SIGCONT)
	}
	if !within(p.grace, p.exited) {
		p.signal(unix.SIGKILL)
	}
	p.awaitPorts()
}

func (p *process) close() {
	p.end()
	if within(max(p.grace, defaultGrace), p.exited) {
		p.reaper.tidy(p.grace)
	}
	if p.interceptor != nil {
		// It goes on, rightly, if a descendant still has the filter.
		within(50*time.Millisecond, p.interceptor.finished)
	}
}

func (p *process) detach() error {
	if p.close(); p.interceptor == nil {
		return nil
	}
	return p.interceptor.handOn()
}

func (p *process) way() (intercepted bool, refusal error) { return p.interceptor != nil, p.refusal }

func (p *process) foreground() int {
	if len(p.ports) == 0 {
		return 0
	}
	return p.ports[0].foreground()
}

func (p *process) signal(s unix.Signal) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.dead {
		return
	}
	pid := p.reaper.pid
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
