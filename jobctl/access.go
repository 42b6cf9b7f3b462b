package jobctl

import (
	"fmt"
	"strconv"
	"syscall"
)

// An Op is a kind of access to a terminal.
type Op uint8

// The kinds of access that a background process may be denied.
const (
	Read             Op = iota
	Write               // denied only if the terminal has the setting TOSTOP
	Modify              // an ioctl that changes the terminal
	ModifyForeground    // tcsetpgrp, which is checked as Modify is; see [Rules.OrphanIsENOTTY]
)

var opNames = [...]string{Read: "read", Write: "write", Modify: "modify", ModifyForeground: "modify foreground"}

// String returns "read", "write", "modify" or "modify foreground".
func (op Op) String() string {
	if op > ModifyForeground {
		return "operation " + strconv.Itoa(int(op))
	}
	return opNames[op]
}

// Signal returns the signal that denies op: SIGTTIN for Read, otherwise SIGTTOU.
func (op Op) Signal() Signal {
	if op == Read {
		return SIGTTIN
	}
	return SIGTTOU
}

// A Caller is what [CheckAccess] needs to know about a process.
type Caller struct {
	// Background: the terminal is the caller's controlling terminal, and has a
	// foreground group that is not the caller's.
	Background bool
	Ignoring   bool // it ignores the operation's signal, [Op.Signal]
	Blocking   bool // it blocks that signal
	Orphaned   bool // its group is orphaned
	Vforked    bool // it was made by vfork and has not called exec
}

var (
	errHeld        = fmt.Errorf("jobctl: background read by a process that cannot take SIGTTIN: %w", syscall.EIO)
	errOrphan      = fmt.Errorf("jobctl: terminal access from an orphaned background group: %w", syscall.EIO)
	errOrphanNoTTY = fmt.Errorf("jobctl: TIOCSPGRP from an orphaned background group: %w", syscall.ENOTTY)
)

// CheckAccess decides whether a process may use a terminal. It is for hosts with a
// process table of their own; tostop says whether the terminal has the setting TOSTOP.
//
// If it returns an error, fail the process's call with it. If it returns a signal,
// send that to the caller's group, which normally stops, and check again when the
// caller is continued; but if a handler catches the signal, the call is interrupted.
// If it returns neither, let the call proceed.
func CheckAccess(r Rules, c Caller, op Op, tostop bool) (Signal, error) {
	if op > ModifyForeground {
		return 0, fmt.Errorf("jobctl: unknown operation %d: %w", op, syscall.EINVAL)
	}
	held := c.Ignoring || c.Blocking || c.Vforked && r.VforkHoldsSignals
	switch {
	case !c.Background || r.exempts(op, tostop):
		return 0, nil
	case held && op == Read:
		return 0, errHeld
	case held:
		return 0, nil
	case c.Orphaned && op == ModifyForeground && r.OrphanIsENOTTY:
		return 0, errOrphanNoTTY
	case c.Orphaned:
		return 0, errOrphan
	}
	return op.Signal(), nil
}

// exempts reports whether op is allowed to anyone.
func (r Rules) exempts(op Op, tostop bool) bool {
	switch op {
	case Write:
		return r.Sessionless || !tostop
	case Modify, ModifyForeground:
		return r.Sessionless || !tostop && r.ModifyNeedsTOSTOP
	}
	return r.Sessionless
}

// Access decides by [CheckAccess] whether p may use the terminal, and sends the
// signal if there is one. When signalled is true, wait while p is stopped and then
// ask again; but if [Process.Interrupts] has changed, end p's call with EINTR.
//
// A nil p is always allowed. A background process that has been killed cannot
// stop, so it gets EINTR instead of the signal.
func (t *Terminal) Access(p *Process, op Op, tostop bool) (signalled bool, err error) {
	if p == nil || t.rules.exempts(op, tostop) {
		return false, nil
	}
	p.table.mu.Lock()
	defer p.table.unlock()
	c := t.controlOf(p)
	if c == nil {
		return false, nil
	}
	sig, err := CheckAccess(t.rules, Caller{
		Background: c.foreground != p.group,
		Ignoring:   p.ignored.has(op.Signal()),
		Blocking:   p.blocked.has(op.Signal()),
		Orphaned:   p.group.orphaned(),
		Vforked:    p.vforked,
	}, op, tostop)
	if sig == 0 {
		return false, err
	}
	if by := p.Killed(); by != 0 {
		return false, fmt.Errorf("jobctl: process %d was killed by %v: %w", p.pid, by, syscall.EINTR)
	}
	p.group.post(sig)
	return true, nil
}
