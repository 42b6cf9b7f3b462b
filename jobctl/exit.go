package jobctl

import (
	"fmt"
	"syscall"
)

// Exit ends p and removes it from its table at once. To keep it until its parent
// has waited for it, as a kernel does, call [Process.ExitAsZombie] instead.
//
// An exit has these effects on other processes:
//
//   - If p leads a session, the session loses its terminal, and the group that
//     was in the foreground gets SIGHUP.
//   - p's children pass to the process that called [Process.AdoptOrphans].
//   - If a group becomes orphaned while one of its members is stopped, its members
//     get SIGHUP and then SIGCONT, since no shell is left to continue them.
//   - p's parent gets SIGCHLD.
//
// Exit statuses and wait(2) belong to the host. Exit does nothing if p has
// exited already.
func (p *Process) Exit() {
	p.table.mu.Lock()
	defer p.table.unlock()
	if p.Exited() {
		return
	}
	parent := p.parent
	p.exit()
	p.remove()
	if parent != nil {
		parent.post(SIGCHLD)
	}
}

// ExitAsZombie is [Process.Exit], except that p stays in the table as a zombie
// until [Process.Reap]. A shell relies on that: the first process of "true | cat"
// may exit before the second has joined its group.
//
// A zombie keeps its id, parent, group and session. Others can join its group,
// put that group in the foreground, and send it signals, which have no effect. It
// has no terminal, can make no calls, and does not save its group from being orphaned.
//
// A zombie that nobody will wait for is reaped at once. That is so if its parent
// has set SIGCHLD to [Ignore], or has exited and no process adopts orphans. A
// process made by [Table.Start] counts as the host's child, and waits for Reap.
func (p *Process) ExitAsZombie() {
	p.table.mu.Lock()
	defer p.table.unlock()
	if !p.Exited() {
		p.exit()
		p.offerToParent()
	}
}

// Zombie reports whether p has exited and waits for [Process.Reap].
func (p *Process) Zombie() bool {
	p.table.mu.Lock()
	defer p.table.unlock()
	return p.zombie
}

// Reap removes the zombie p from its table. Call it when wait(2) returns p's
// status. It fails with ECHILD if p is not a zombie, so of two callers that race
// for one status only one succeeds.
func (p *Process) Reap() error {
	p.table.mu.Lock()
	defer p.table.unlock()
	if !p.zombie {
		return fmt.Errorf("jobctl: reap: process %d is not a zombie: %w", p.pid, syscall.ECHILD)
	}
	p.remove()
	return nil
}

// exit turns p into a zombie, and tells everyone but its parent.
func (p *Process) exit() {
	t := p.table
	p.exited.Store(true)
	p.interrupts.Add(1)
	p.setStopped(false)
	p.pending = signalSet{}
	p.markChanged()
	if t.reaper == p {
		t.reaper = nil
	}
	if p.leadsSession() {
		p.group.session.leaderExits()
	}
	p.setControl(nil)

	var loosened []*group
	for child := range p.children.all {
		// Linux looks at a zombie child's group too, even if that was orphaned before.
		if child.parentCanControl() {
			loosened = append(loosened, child.group)
		}
		child.setParent(t.reaper)
		if child.zombie {
			child.offerToParent()
		}
	}
	if p.parentCanControl() {
		loosened = append(loosened, p.group)
	}
	p.countTie(-1)
	p.zombie = true
	t.zombies++

	for _, g := range loosened {
		// A group listed twice has no stopped member the second time.
		if g.orphaned() && g.stopped > 0 {
			g.hangUp(t.rules())
		}
	}
}

// hangUp signals a group that has been orphaned with a stopped member.
func (g *group) hangUp(r Rules) {
	for q := range g.members.all {
		if q.Stopped() || r.OrphanHangupReachesAll {
			q.post(SIGHUP)
		}
	}
	g.post(SIGCONT)
}

// offerToParent tells a zombie's parent of it, or reaps it if nobody will.
func (p *Process) offerToParent() {
	switch {
	case p.started:
	case p.parent == nil || p.parent.ignored.has(SIGCHLD):
		p.remove()
	default:
		p.tellParent()
	}
}

// remove takes a zombie out of the table.
func (p *Process) remove() {
	p.setParent(nil)
	p.leave()
	p.own, p.zombie = nil, false
	p.table.zombies--
	delete(p.table.processes, p.pid)
}
