package jobctl

import (
	"fmt"
	"math"
	"sync"
	"syscall"
)

// A PID identifies a process, a process group or a session.
type PID int32

// A Table is the set of processes of one system. The zero Table is empty,
// follows Linux, and is ready to use. It must not be copied after first use.
type Table struct {
	// Rules are the system's rules. A table reads only OrphanHangupReachesAll; the
	// other switches act through each [Terminal]. If Rules is wholly zero, the table
	// follows [Linux]. Set it before the first Start, or let package tty do that:
	// see its Dialect.NewTable.
	Rules Rules

	// mu guards the fields below, and every Process, group, session and control
	// of the table. It is released by unlock.
	mu        sync.Mutex
	processes map[PID]*Process
	groups    map[PID]*group   // those that have members
	sessions  map[PID]*session // those that have members
	broods    map[brood]int    // how many children a parent has in a group
	reaper    *Process
	zombies   int
	lastPID   PID
	calls     []func()   // due when mu is released
	changed   []*Process // whose watchers are due
}

func (t *Table) rules() Rules {
	if t.Rules == (Rules{}) {
		return Linux()
	}
	return t.Rules
}

// Options describe a new process.
type Options struct {
	// PID is the process's id; zero picks an unused one. An id that a process,
	// group or session still has is refused with EEXIST.
	PID PID

	// OnSignal receives the signals that take effect on the process. If it is
	// nil, a child shares its parent's.
	//
	// Calls for one process come in order and one at a time, normally before the
	// call that sent the signal returns. Equal deliveries that are waiting for
	// an earlier call to finish merge, as pending signals do. OnSignal may use
	// the table and its terminals, but must not block: other callbacks wait for it.
	OnSignal func(*Process, Delivery)
}

// Start creates a process with no parent, as the leader of a new session. It has
// no controlling terminal, default dispositions, and user id 0.
func (t *Table) Start(o Options) (*Process, error) {
	t.mu.Lock()
	defer t.unlock()
	p, err := t.create(o)
	if err != nil {
		return nil, fmt.Errorf("jobctl: start: %w", err)
	}
	p.started = true
	p.join(p.newSession())
	return p, nil
}

// Lookup returns the process with the given id, which may be a zombie, or nil.
func (t *Table) Lookup(pid PID) *Process {
	t.mu.Lock()
	defer t.unlock()
	return t.processes[pid]
}

// Len returns the number of processes that have not exited. Zombies do not count.
func (t *Table) Len() int {
	t.mu.Lock()
	defer t.unlock()
	return len(t.processes) - t.zombies
}

// create enters a process that has no group or parent yet.
func (t *Table) create(o Options) (*Process, error) {
	pid := o.PID
	switch {
	case pid < 0:
		return nil, fmt.Errorf("id %d is negative: %w", pid, syscall.EINVAL)
	case pid == 0:
		pid = t.unusedPID()
	case t.inUse(pid):
		return nil, fmt.Errorf("id %d is in use: %w", pid, syscall.EEXIST)
	}
	if t.processes == nil {
		t.processes = make(map[PID]*Process)
		t.groups = make(map[PID]*group)
		t.sessions = make(map[PID]*session)
		t.broods = make(map[brood]int)
	}
	p := &Process{table: t, pid: pid, onSignal: o.OnSignal}
	t.processes[pid] = p
	return p, nil
}

func (t *Table) inUse(pid PID) bool {
	return t.processes[pid] != nil || t.groups[pid] != nil || t.sessions[pid] != nil
}

// unusedPID counts upward, so that an id is reused as late as possible.
func (t *Table) unusedPID() PID {
	for {
		t.lastPID = t.lastPID%math.MaxInt32 + 1
		if !t.inUse(t.lastPID) {
			return t.lastPID
		}
	}
}
