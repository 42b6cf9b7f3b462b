package jobctl

import (
	"fmt"
	"maps"
	"slices"
	"syscall"
)

// Credentials are the user ids of a process. An effective id of 0 is privileged.
type Credentials struct {
	Real, Effective, Saved uint32
}

// Credentials returns p's user ids.
func (p *Process) Credentials() Credentials {
	p.table.mu.Lock()
	defer p.table.unlock()
	return p.user
}

// SetCredentials replaces p's user ids. Whether p may do so is for the host to decide.
func (p *Process) SetCredentials(c Credentials) {
	p.table.mu.Lock()
	defer p.table.unlock()
	p.user = c
}

// Privileged reports whether p's effective user id is 0.
func (p *Process) Privileged() bool { return p.Credentials().Effective == 0 }

// actsFor reports whether c has the rights of user uid.
func (c Credentials) actsFor(uid uint32) bool {
	return c.Effective == 0 || c.Effective == uid || c.Real == uid
}

// Kill is kill(2) called by p. A positive pid names a process, 0 p's group, -1
// every process but p and the one that adopts orphans, and any other negative
// number a group. A sig of 0 makes the checks and sends nothing.
//
// p may signal a process if it is privileged, if its real or effective user id is
// the target's real or saved one, or if sig is SIGCONT and they share a session.
// Kill fails with ESRCH if there is no target, and EPERM if none may be signalled.
func (p *Process) Kill(pid PID, sig Signal) error {
	if sig != 0 {
		if err := checkSignals("kill", sig); err != nil {
			return err
		}
	}
	return p.call("kill", func() error {
		targets := p.killTargets(pid)
		if len(targets) == 0 {
			return fmt.Errorf("nothing matches id %d: %w", pid, syscall.ESRCH)
		}
		targets = slices.DeleteFunc(targets, func(q *Process) bool { return !p.maySignal(q, sig) })
		if len(targets) == 0 {
			return fmt.Errorf("%d belongs to another user: %w", pid, syscall.EPERM)
		}
		for _, q := range targets {
			q.post(sig)
		}
		return nil
	})
}

// SignalGroup sends sig to those members of group pgid that p may signal. Unlike
// [Process.Kill] it is not a call that p makes, so it works after p has exited. It is for
// a device that goes on sending a signal which p asked for, such as SIGIO.
func (p *Process) SignalGroup(pgid PID, sig Signal) {
	p.table.mu.Lock()
	defer p.table.unlock()
	if g := p.table.groups[pgid]; g != nil {
		for q := range g.members.all {
			if p.maySignal(q, sig) {
				q.post(sig)
			}
		}
	}
}

func (p *Process) killTargets(pid PID) (targets []*Process) {
	t := p.table
	switch {
	case pid == 0:
		return slices.Collect(p.group.members.all)
	case pid == -1:
		for _, id := range slices.Sorted(maps.Keys(t.processes)) {
			if q := t.processes[id]; q != p && q != t.reaper {
				targets = append(targets, q)
			}
		}
	case t.processes[pid] != nil:
		return []*Process{t.processes[pid]}
	case t.groups[-pid] != nil:
		return slices.Collect(t.groups[-pid].members.all)
	}
	return targets
}

func (p *Process) maySignal(q *Process, sig Signal) bool {
	return p.user.actsFor(q.user.Real) || p.user.actsFor(q.user.Saved) ||
		sig == SIGCONT && p.group != nil && p.group.session == q.group.session
}

// SignalTarget returns process pid if p may make it the receiver of a terminal's
// SIGIO, by the rule of HP-UX's FIOSSAIOOWN: p is privileged, or the target is p,
// a descendant of p, or has any user id equal to p's real or effective one. It
// fails with ESRCH or EPERM.
func (p *Process) SignalTarget(pid PID) (target *Process, err error) {
	err = p.call("set SIGIO owner", func() error {
		q := p.table.processes[pid]
		if q == nil {
			return fmt.Errorf("there is no process %d: %w", pid, syscall.ESRCH)
		}
		if !p.maySignal(q, SIGIO) && !p.user.actsFor(q.user.Effective) && !q.descendsFrom(p) {
			return fmt.Errorf("process %d belongs to another user: %w", pid, syscall.EPERM)
		}
		target = q
		return nil
	})
	return target, err
}

func (p *Process) descendsFrom(ancestor *Process) bool {
	for p != nil && p != ancestor {
		p = p.parent
	}
	return p != nil
}
