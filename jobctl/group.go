package jobctl

import (
	"cmp"
	"fmt"
	"syscall"
)

// A group is a process group. It changes session only while it is empty. A
// terminal may still point to it after its last member has left.
type group struct {
	id      PID
	session *session
	members list
	stopped int // members that are stopped
	anchors int // living members whose parent is in another group of the session
}

func (g *group) orphaned() bool { return g.anchors == 0 }

type session struct {
	id      PID
	leader  *Process // nil once it has exited
	groups  int      // those that have members
	control *control // nil without a controlling terminal
	hungUp  *group   // the foreground group when a disconnect took the terminal away
}

// A brood is the living children that one parent has in one group. Counting broods lets
// a parent change group without visiting its children.
type brood struct {
	parent *Process
	group  *group
}

// PGID returns the id of p's process group. It is 0 once p has exited, unless p
// is a zombie.
func (p *Process) PGID() PID {
	p.table.mu.Lock()
	defer p.table.unlock()
	if p.group == nil {
		return 0
	}
	return p.group.id
}

// SID returns the id of p's session. It is 0 once p has exited, unless p is a zombie.
func (p *Process) SID() PID {
	p.table.mu.Lock()
	defer p.table.unlock()
	if p.group == nil {
		return 0
	}
	return p.group.session.id
}

// Getpgid is getpgid(2) called by p: it returns the group of process pid, or of p
// if pid is 0. It fails with ESRCH if there is no such process.
func (p *Process) Getpgid(pid PID) (pgid PID, err error) {
	err = p.askAbout("getpgid", pid, func(q *Process) { pgid = q.group.id })
	return pgid, err
}

// Getsid is getsid(2) called by p: it returns the session of process pid, or of p
// if pid is 0. It fails with ESRCH if there is no such process.
func (p *Process) Getsid(pid PID) (sid PID, err error) {
	err = p.askAbout("getsid", pid, func(q *Process) { sid = q.group.session.id })
	return sid, err
}

func (p *Process) askAbout(name string, pid PID, look func(*Process)) error {
	return p.call(name, func() error {
		q := p.table.processes[cmp.Or(pid, p.pid)]
		if q == nil {
			return fmt.Errorf("there is no process %d: %w", pid, syscall.ESRCH)
		}
		look(q)
		return nil
	})
}

// Orphaned reports whether p's group is orphaned: no living member has a parent
// in another group of the same session. It is false if p has exited.
func (p *Process) Orphaned() bool {
	p.table.mu.Lock()
	defer p.table.unlock()
	return !p.Exited() && p.group.orphaned()
}

// Setsid makes p the leader of a new session and group, with no controlling
// terminal. It fails with EPERM if a group already has p's id.
func (p *Process) Setsid() error {
	return p.call("setsid", func() error {
		if p.table.groups[p.pid] != nil {
			return fmt.Errorf("there is already a process group %d: %w", p.pid, syscall.EPERM)
		}
		if c := p.group.session.control; c != nil && !c.terminal.rules.ForegroundByPID {
			p.own = nil // the terminal must not follow the id into the new session
		}
		// No child is in the new session. This walk happens once in p's life.
		for child := range p.children.all {
			child.countTie(-1)
		}
		p.countTie(-1)
		p.leave()
		p.join(p.newSession())
		p.countTie(+1)
		for child := range p.children.all {
			child.countTie(+1)
		}
		p.setControl(nil)
		return nil
	})
}

// Setpgid is setpgid(2) called by p: it moves process pid (0: p) into group pgid
// (0: the group with that process's id). It fails with
//
//   - EINVAL if pgid is negative;
//   - ESRCH if the process is neither p nor a child of p;
//   - EACCES if it is a child that has called Exec;
//   - EPERM if it leads a session or is in another, or if pgid is neither its
//     own id nor a group of the session.
func (p *Process) Setpgid(pid, pgid PID) error {
	pid = cmp.Or(pid, p.pid)
	pgid = cmp.Or(pgid, pid)
	return p.call("setpgid", func() error {
		q, g := p.table.processes[pid], p.table.groups[pgid]
		switch {
		case pgid < 0:
			return fmt.Errorf("group id %d is negative: %w", pgid, syscall.EINVAL)
		case q == nil || q != p && q.parent != p:
			return fmt.Errorf("%d is neither the caller nor its child: %w", pid, syscall.ESRCH)
		case q.group.session != p.group.session:
			return fmt.Errorf("process %d is in another session: %w", pid, syscall.EPERM)
		case q != p && q.execed:
			return fmt.Errorf("process %d has called exec: %w", pid, syscall.EACCES)
		case q.leadsSession():
			return fmt.Errorf("process %d leads a session: %w", pid, syscall.EPERM)
		case pgid == pid:
			g = q.ownGroup()
		case g == nil || g.session != p.group.session:
			return fmt.Errorf("the session has no group %d: %w", pgid, syscall.EPERM)
		}
		q.move(g)
		return nil
	})
}

func (p *Process) leadsSession() bool { return p.group.session.id == p.pid }

// newSession returns the first, still empty, group of a session led by p.
func (p *Process) newSession() *group {
	if p.own == nil {
		p.own = &group{id: p.pid}
	}
	p.own.session = &session{id: p.pid, leader: p}
	return p.own
}

// ownGroup returns the group with p's id, which may be empty. It is always the
// same value, since a terminal can have it in the foreground while it is empty.
func (p *Process) ownGroup() *group {
	if p.own == nil {
		p.own = &group{id: p.pid, session: p.group.session}
	}
	return p.own
}

// move puts p into another group of its session.
func (p *Process) move(to *group) {
	from := p.group
	if from == to {
		return
	}
	p.countTie(-1)
	p.leave()
	p.join(to)
	p.countTie(+1)
	from.anchors += p.table.broods[brood{p, from}]
	to.anchors -= p.table.broods[brood{p, to}]
}

func (p *Process) join(g *group) {
	if g.members.empty() {
		p.table.groups[g.id] = g
		p.table.sessions[g.session.id] = g.session
		g.session.groups++
	}
	p.group = g
	g.members.add(&p.inGroup, p)
	if p.Stopped() {
		g.stopped++
	}
}

func (p *Process) leave() {
	g := p.group
	p.group = nil
	g.members.remove(&p.inGroup)
	if p.Stopped() {
		g.stopped--
	}
	if g.members.empty() {
		delete(p.table.groups, g.id)
		if g.session.groups--; g.session.groups == 0 {
			delete(p.table.sessions, g.session.id)
		}
	}
}

// parentCanControl reports whether p's parent is in another group of its session.
// While p lives, that keeps its group from being orphaned.
func (p *Process) parentCanControl() bool {
	return p.parent != nil && p.parent.group != p.group && p.parent.group.session == p.group.session
}

// countTie adds p's tie to its parent to the counts (+1), or takes it out (-1).
func (p *Process) countTie(delta int) {
	if p.parent == nil || p.zombie {
		return
	}
	if p.parentCanControl() {
		p.group.anchors += delta
	}
	b := brood{p.parent, p.group}
	if p.table.broods[b] += delta; p.table.broods[b] == 0 {
		delete(p.table.broods, b)
	}
}

func (p *Process) setParent(parent *Process) {
	p.countTie(-1)
	if p.parent != nil {
		p.parent.children.remove(&p.inParent)
	}
	p.parent = parent
	if parent != nil {
		parent.children.add(&p.inParent, p)
	}
	p.countTie(+1)
}
