package jobctl

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
)

// A chaos applies random operations, many of them invalid, to one table. Ids come
// from a small range so that they collide and are reused.
type chaos struct {
	table Table
	terms []*Terminal
}

const chaosIDs = 14

func newChaos(r *rand.Rand) *chaos {
	all := []Rules{Linux(), HPUX(), Illumos(), V7(), MacOS()}
	c := new(chaos)
	for range 3 {
		c.terms = append(c.terms, NewTerminal(all[r.IntN(len(all))], nil))
	}
	return c
}

func exitWhenKilled(p *Process, d Delivery) {
	switch {
	case d.Effect != Terminate:
	case p.PID()%2 == 0:
		p.Exit()
	default:
		p.ExitAsZombie()
	}
}

func (c *chaos) step(r *rand.Rand) {
	id := func() PID { return PID(r.IntN(chaosIDs) + 1) }
	sigs := []Signal{SIGHUP, SIGINT, SIGKILL, SIGCHLD, SIGCONT, SIGSTOP, SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU}
	sig, term := sigs[r.IntN(len(sigs))], c.terms[r.IntN(len(c.terms))]
	p := c.table.Lookup(id())
	if p == nil {
		if r.IntN(10) == 0 {
			_, _ = c.table.Start(Options{PID: id(), OnSignal: exitWhenKilled})
		}
		return
	}
	fork := func() { _, _ = p.Fork(Options{PID: id()}) }
	ops := []func(){
		fork, fork, fork, fork, p.Exit, p.ExitAsZombie, term.Hangup, term.LastClose,
		func() { _ = p.Reap() },
		func() { _, _ = p.Getsid(id()) },
		func() { _, _ = p.Vfork(Options{PID: id()}) },
		func() { _ = p.Exec() },
		func() { _ = p.Setsid() },
		func() { _ = p.Setpgid(0, 0) },
		func() { _ = p.Setpgid(0, id()) },
		func() { _ = p.Setpgid(id(), p.PGID()) },
		func() { _ = p.AdoptOrphans() },
		func() { _ = p.SetDisposition(Disposition(r.IntN(3)), sig) },
		func() { _ = p.Block(sig) },
		func() { _ = p.Unblock(sig) },
		func() { _ = p.Kill(id()-chaosIDs/2, sig) },
		func() { p.Watch(func() { p.Terminal() }) },
		func() { term.Signal(sig) },
		func() { term.Open(p, false) },
		func() { _ = term.Acquire(p, true) },
		func() { _ = term.Release(p) },
		func() { _ = term.SetForeground(p, id()) },
		func() { _, _ = term.Access(p, Op(r.IntN(4)), true) },
	}
	ops[r.IntN(len(ops))]()
}

// violation recomputes from the definitions all that the table keeps by counting.
func (c *chaos) violation() error {
	t := &c.table
	groups, sessions, broods := map[PID]*group{}, map[PID]*session{}, map[brood]int{}
	living := 0
	for _, p := range t.processes {
		if err := c.processViolation(p); err != nil {
			return fmt.Errorf("process %d: %w", p.pid, err)
		}
		groups[p.group.id], sessions[p.group.session.id] = p.group, p.group.session
		if p.Exited() {
			continue
		}
		if living++; p.parent != nil {
			broods[brood{p.parent, p.group}]++
		}
	}
	if living != t.Len() {
		return fmt.Errorf("%d processes live, but Len is %d", living, t.Len())
	}
	if !maps.Equal(groups, t.groups) || !maps.Equal(sessions, t.sessions) || !maps.Equal(broods, t.broods) {
		return fmt.Errorf("the indexes do not match the processes")
	}
	for id, g := range groups {
		var stopped, anchors int
		for p := range g.members.all {
			if t.processes[p.pid] != p || p.PGID() != id || p.SID() != g.session.id {
				return fmt.Errorf("group %d has a stray member %d", id, p.pid)
			}
			if p.Stopped() {
				stopped++
			}
			if q := p.parent; q != nil && !p.Exited() && q.PGID() != id && q.SID() == p.SID() {
				anchors++
			}
		}
		if stopped != g.stopped || anchors != g.anchors {
			return fmt.Errorf("group %d: counts %d, %d; want %d, %d", id, g.stopped, g.anchors, stopped, anchors)
		}
	}
	for _, term := range c.terms {
		ctl := term.control.Load()
		if ctl == nil || term.rules.Sessionless {
			continue
		}
		s := ctl.session
		if s.control != ctl || s.leader == nil || s.leader.Terminal() != term ||
			ctl.foreground.session != s && !term.rules.ForegroundByPID {
			return fmt.Errorf("session %d and its terminal disagree", s.id)
		}
	}
	return nil
}

func (c *chaos) processViolation(p *Process) error {
	term := p.Terminal()
	switch {
	case p.ending() != p.Zombie():
		return fmt.Errorf("is dead but listed, or a zombie but alive")
	case p.Zombie() && (term != nil || p.Stopped() || !p.children.empty() || p.parent == nil && !p.started):
		return fmt.Errorf("is a zombie with a terminal, a stop or children, or with nobody to reap it")
	case !slices.Contains(slices.Collect(p.group.members.all), p):
		return fmt.Errorf("is missing from its group")
	case p.parent != nil && (p.parent.Exited() || !slices.Contains(slices.Collect(p.parent.children.all), p)):
		return fmt.Errorf("is not a child of its parent")
	case !p.Stopped() && p.pending.without(p.blocked).lowest() != 0:
		return fmt.Errorf("runs with a deliverable signal")
	case p.reporting || len(p.inbox) > 0:
		return fmt.Errorf("has unreported deliveries")
	case term != nil && !term.rules.Sessionless && term.control.Load().session != p.group.session:
		return fmt.Errorf("has another session's terminal")
	}
	return nil
}

// finish ends every process and checks that nothing is left.
func (c *chaos) finish(t *testing.T, r *rand.Rand) {
	for _, i := range r.Perm(chaosIDs) {
		if p := c.table.Lookup(PID(i + 1)); p != nil {
			p.Exit()
			_ = p.Reap() // if it was a zombie
			require.Equal(t, []any{(*Process)(nil), list{}, node{}, node{}, node{}, 0},
				[]any{p.parent, p.children, p.inParent, p.inGroup, p.inControl, len(p.watchers)})
		}
		require.NoError(t, c.violation())
	}
	require.Empty(t, c.table.processes)
	require.Nil(t, c.table.reaper)
	for _, term := range c.terms {
		require.Nil(t, term.control.Load())
	}
}

func TestRandomOperationsKeepTheInvariants(t *testing.T) {
	for seed := range testenv.Size[uint64](t, 50, 200) {
		r := rand.New(rand.NewPCG(seed, 0))
		c := newChaos(r)
		for i := range 1000 {
			c.step(r)
			require.NoError(t, c.violation(), "seed %d, step %d", seed, i)
		}
		c.finish(t, r)
	}
}

func TestConcurrentTablesSharingTerminals(t *testing.T) {
	for seed := range uint64(10) {
		r := rand.New(rand.NewPCG(seed, 0))
		a := newChaos(r)
		b := &chaos{terms: a.terms}
		var wg sync.WaitGroup
		for i, c := range []*chaos{a, a, a, b, b} {
			wg.Go(func() {
				r := rand.New(rand.NewPCG(seed, uint64(i+1)))
				for range 5000 {
					c.step(r)
				}
			})
		}
		wg.Wait()
		require.NoError(t, b.violation(), "seed %d", seed)
		for id := range PID(chaosIDs) {
			if p := b.table.Lookup(id + 1); p != nil {
				p.Exit()
			}
		}
		a.finish(t, r)
	}
}
