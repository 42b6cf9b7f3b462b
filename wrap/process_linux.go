package wrap

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"sync"
	"time"
	"weak"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/tty"
)

// process is the life of one child.
type process struct {
	pid         int
	reaper      reaper
	ports       []*port      // its own, which end with it
	shared      []*port      // those of Config.Ports
	interceptor *interceptor // nil in the default way
	refusal     error        // why it is nil, under TryIntercept
	leader      bool         // of a session, with the first port as its terminal
	grace       time.Duration

	exited  chan struct{}
	flushed chan struct{} // closed once the terminals have taken, and paced lines sent, all that the child wrote

	mu        sync.Mutex // keeps signals from reaching a pid that has been reused
	dead      bool
	cancelled error
}

// handle is what the caller holds. Our own goroutines do not keep the command, since they
// may last as long as a daemon does: see [reapWhenForgotten].
type handle struct {
	*process
	cmd *exec.Cmd
}

func newProcess(leader bool, grace time.Duration) *process {
	return &process{leader: leader, grace: grace, exited: make(chan struct{}), flushed: make(chan struct{})}
}

// watch follows a child that has started.
func (p *process) watch(ctx context.Context, cmd *exec.Cmd) {
	p.pid = cmd.Process.Pid
	for _, port := range p.ports {
		port.programs.SetRoot(p.pid)
		tenants.Store(port.term, p)
	}
	command := weak.Make(cmd)
	stop := context.AfterFunc(ctx, func() { p.cancel(ctx.Err(), command) })
	go func(child *os.Process) {
		p.awaitExit()
		reapWhenForgotten(child)
		go p.seeOut(stop)
	}(cmd.Process)
}

// seeOut follows the ports of a child that has exited.
func (p *process) seeOut(unwatchContext func() bool) {
	for _, port := range p.shared {
		port.catchUp()
	}
	for _, port := range p.ports {
		port.letGo()
		port.awaitLastOutput()
	}
	close(p.flushed)
	for _, port := range p.ports {
		<-port.finished
		tenants.CompareAndDelete(port.term, p)
	}
	unwatchContext()
}

// tenants has the process whose port each terminal has.
var tenants sync.Map

// awaitVacancy gives the port of a child that has exited time to finish. Even if it left no
// descendant, a process that we are starting has a copy of the slave until its exec.
func awaitVacancy(t *tty.Terminal) {
	if last, ok := tenants.Load(t); ok && last.(*process).hasExited() {
		within(defaultGrace, last.(*process).ports[0].finished)
	}
}

// hasExited asks the kernel, since cmd.Wait can return before awaitExit does.
func (p *process) hasExited() bool {
	var exit unix.Siginfo
	return unix.Waitid(unix.P_PID, p.pid, &exit, unix.WEXITED|unix.WNOWAIT|unix.WNOHANG, nil) != nil || exit.Signo != 0
}

// awaitExit does not reap. That keeps the pid, and so the group's id, ours until
// dead is set, and leaves the status for whoever waits.
func (p *process) awaitExit() {
	for errors.Is(unix.Waitid(unix.P_PID, p.pid, new(unix.Siginfo), unix.WEXITED|unix.WNOWAIT, nil), unix.EINTR) {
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

func (p handle) wait() error {
	p.reaper.claimed.Store(true)
	<-p.exited
	err := p.reaper.wait(p.cmd)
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

func (p *process) cancel(cause error, command weak.Pointer[exec.Cmd]) {
	p.mu.Lock()
	if !p.dead {
		p.cancelled = cause
	}
	p.mu.Unlock()
	p.end()
	<-p.exited
	// Nobody has asked for the status yet, so the caller gets time to.
	time.AfterFunc(max(p.grace, defaultGrace), func() {
		if cmd := command.Value(); cmd != nil {
			p.reaper.tidy(cmd)
		}
	})
}

// end hangs up, and returns once the child has exited or has been sent SIGKILL.
func (p *process) end() {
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

func (p handle) close() {
	if !p.reaper.claimed.Load() {
		runtime.Gosched() // a goroutine that has just been started for cmd.Wait is next on this processor
	}
	p.end()
	if limit := max(p.grace, defaultGrace); within(limit, p.exited) {
		tidied := make(chan struct{})
		go func() {
			defer close(tidied)
			p.reaper.tidy(p.cmd)
		}()
		within(limit, tidied) // cmd.Wait reaps first, but may then wait for ever on the caller's own streams
	}
	if p.interceptor != nil {
		p.interceptor.awaitIfUnused()
	}
}

func (p handle) detach() error {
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
	pid := p.pid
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
