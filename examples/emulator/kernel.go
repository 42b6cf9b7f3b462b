package main

import (
	"errors"
	"runtime"
	"sync"
	"syscall"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/tty"
)

// kernel is the emulated system.
type kernel struct {
	table   jobctl.Table
	ptmx    tty.Ptmx // /dev/ptmx and /dev/pts
	running sync.WaitGroup
}

// process is a guest. It runs on a goroutine of its own, and its methods in this file
// and in descriptor.go are its system calls.
type process struct {
	kernel *kernel
	job    *jobctl.Process
	fds    map[int]descriptor
	memory [256]byte // its address space
}

// boot starts the first process, with the console as descriptor 0.
func (k *kernel) boot(console *tty.Terminal, program func(*process)) error {
	job, err := k.table.Start(jobctl.Options{})
	if err != nil {
		return err
	}
	f, err := console.Open(job, 0)
	if err != nil {
		return err
	}
	k.start(&process{kernel: k, job: job, fds: map[int]descriptor{0: slave{f}}}, program)
	return nil
}

func (k *kernel) start(p *process, program func(*process)) {
	k.running.Go(func() {
		defer p.job.ExitAsZombie()
		defer p.closeAll()
		program(p)
	})
}

// resume is where signals take effect: a process does not get back from a system call
// while it is stopped, or at all once it has been killed.
func (p *process) resume() {
	await(func() bool { return !p.job.Stopped() }, p.job)
	if p.job.Killed() != 0 {
		p.exit()
	}
}

// result ends a system call, and gives the errno for the guest.
func (p *process) result(err error) error {
	p.resume()
	if err == nil {
		return nil
	}
	errno := syscall.EIO
	errors.As(err, &errno)
	return errno
}

// await returns when done holds. It looks again whenever one of the processes changes.
func await(done func() bool, processes ...*jobctl.Process) {
	changed := make(chan struct{}, 1)
	for _, p := range processes {
		defer p.Watch(func() {
			select {
			case changed <- struct{}{}:
			default:
			}
		})()
	}
	for !done() {
		<-changed
	}
}

func (p *process) exit() { runtime.Goexit() }

// fork runs program in a child that has copies of p's descriptors.
func (p *process) fork(program func(*process)) (jobctl.PID, error) {
	job, err := p.job.Fork(jobctl.Options{})
	if err != nil {
		return 0, p.result(err)
	}
	child := &process{kernel: p.kernel, job: job, fds: map[int]descriptor{}}
	for fd, d := range p.fds {
		if child.fds[fd], err = d.dup(job); err != nil {
			delete(child.fds, fd)
			child.closeAll()
			job.Exit()
			return 0, p.result(err)
		}
	}
	p.kernel.start(child, program)
	return job.PID(), p.result(nil)
}

// wait returns when the child has stopped or ended, as waitpid does with WUNTRACED.
func (p *process) wait(pid jobctl.PID) (stopped bool, err error) {
	child := p.kernel.table.Lookup(pid)
	if child == nil {
		return false, p.result(syscall.ECHILD)
	}
	await(func() bool {
		stopped = child.Stopped()
		return stopped || child.Zombie() || p.job.Killed() != 0
	}, child, p.job)
	if !stopped {
		err = child.Reap()
	}
	return stopped, p.result(err)
}

func (p *process) getpid() jobctl.PID                 { return p.job.PID() }
func (p *process) setsid() error                      { return p.result(p.job.Setsid()) }
func (p *process) setpgid(pid, pgid jobctl.PID) error { return p.result(p.job.Setpgid(pid, pgid)) }

func (p *process) kill(pid jobctl.PID, s jobctl.Signal) error { return p.result(p.job.Kill(pid, s)) }

func (p *process) sigaction(d jobctl.Disposition, signals ...jobctl.Signal) error {
	return p.result(p.job.SetDisposition(d, signals...))
}
