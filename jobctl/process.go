package jobctl

import (
	"fmt"
	"sync/atomic"
	"syscall"
)

// A Process is one process of a [Table].
type Process struct {
	table    *Table
	pid      PID
	onSignal func(*Process, Delivery)
	started  bool // made by Table.Start

	// Written under table.mu, read without it.
	interrupts atomic.Uint64
	stops      atomic.Uint64
	killed     atomic.Uint32
	stopped    atomic.Bool
	exited     atomic.Bool

	// Guarded by table.mu.
	parent   *Process
	children list
	group    *group   // nil once removed from the table
	own      *group   // the group with p's id, if there has been one
	control  *control // see controlling
	user     Credentials
	execed   bool // has called exec since it was forked
	vforked  bool // made by vfork, and has not called exec
	zombie   bool // has exited, and is still in the table

	inParent, inGroup, inControl node

	ignored, caught, blocked, pending signalSet

	inbox     []Delivery
	reporting bool // a goroutine is emptying inbox
	watchers  map[*func()]struct{}
	changed   bool // is in table.changed
}

// call runs f with the table locked, as a system call made by p.
func (p *Process) call(name string, f func() error) error {
	p.table.mu.Lock()
	defer p.table.unlock()
	if p.Exited() {
		return fmt.Errorf("jobctl: %s: process %d has exited: %w", name, p.pid, syscall.ESRCH)
	}
	if err := f(); err != nil {
		return fmt.Errorf("jobctl: %s: %w", name, err)
	}
	return nil
}

// PID returns p's id.
func (p *Process) PID() PID { return p.pid }

// Parent returns p's parent, or nil if it has none.
func (p *Process) Parent() *Process {
	p.table.mu.Lock()
	defer p.table.unlock()
	return p.parent
}

// Stopped reports whether a signal has stopped p. It takes no lock.
func (p *Process) Stopped() bool { return p.stopped.Load() }

// Stops counts the times that p has stopped. It is for a device whose calls block:
// if the count changes during one, p may have been moved to the background, so the
// device must check access again even if p already runs. It takes no lock.
func (p *Process) Stops() uint64 { return p.stops.Load() }

// Killed returns the signal whose delivery terminates p, or 0 if there has been
// none. A killed process takes no more signals. It takes no lock.
func (p *Process) Killed() Signal { return Signal(p.killed.Load()) }

// Exited reports whether [Process.Exit] or [Process.ExitAsZombie] has been called.
// It takes no lock.
func (p *Process) Exited() bool { return p.exited.Load() }

func (p *Process) ending() bool { return p.Killed() != 0 || p.Exited() }

// Interrupts counts the events that break a blocked call: caught signals, a
// fatal signal, and exit. A call notes the count when it begins and gives up
// when it has changed. It takes no lock.
func (p *Process) Interrupts() uint64 { return p.interrupts.Load() }

// Fork creates a child of p. The child inherits p's group, session, controlling
// terminal, credentials, dispositions and signal mask, but no pending signal.
func (p *Process) Fork(o Options) (*Process, error) { return p.fork("fork", o, false) }

// Vfork is Fork, except that [Rules.VforkHoldsSignals] applies to the child until
// it calls Exec. Suspending the parent meanwhile is left to the host.
func (p *Process) Vfork(o Options) (*Process, error) { return p.fork("vfork", o, true) }

func (p *Process) fork(name string, o Options, vfork bool) (child *Process, err error) {
	if o.OnSignal == nil {
		o.OnSignal = p.onSignal
	}
	err = p.call(name, func() error {
		// Or a child could slip out of a signal that killed its whole group.
		if sig := p.Killed(); sig != 0 {
			return fmt.Errorf("process %d was killed by %v: %w", p.pid, sig, syscall.EINTR)
		}
		if child, err = p.table.create(o); err != nil {
			return err
		}
		child.user, child.vforked = p.user, vfork
		child.ignored, child.caught, child.blocked = p.ignored, p.caught, p.blocked
		child.join(p.group)
		child.setParent(p)
		child.setControl(p.control)
		return nil
	})
	return child, err
}

// Exec records that p has run a new program: caught signals return to their
// defaults, and its parent can no longer change its group.
func (p *Process) Exec() error {
	return p.call("exec", func() error {
		p.caught = signalSet{}
		p.execed, p.vforked = true, false
		return nil
	})
}

// AdoptOrphans gives p the job of init: from then on, the children of a process that
// exits become p's, zombies included. Without such a process they are left with no
// parent. It fails with EPERM if p has a parent.
func (p *Process) AdoptOrphans() error {
	return p.call("adopt orphans", func() error {
		// Otherwise p could become its own ancestor.
		if p.parent != nil {
			return fmt.Errorf("process %d has a parent: %w", p.pid, syscall.EPERM)
		}
		p.table.reaper = p
		return nil
	})
}
