package jobctl

import (
	"fmt"
	"syscall"
)

// withSession runs f with the terminal's control locked, or with nil if no
// session owns the terminal. mine says whether it is p's controlling terminal.
func (t *Terminal) withSession(request string, p *Process, f func(c *control, mine bool) error) error {
	if p != nil && p.Exited() {
		return fmt.Errorf("jobctl: %s: process %d has exited: %w", request, p.pid, syscall.ESRCH)
	}
	c := t.lockControl()
	if c != nil {
		defer c.table.unlock()
		if c.session == nil {
			c = nil
		}
	}
	mine := p == nil || c != nil && c.table == p.table && p.controlling() == c
	if err := f(c, mine); err != nil {
		return fmt.Errorf("jobctl: %s: %w", request, err)
	}
	return nil
}

var errNoSession = fmt.Errorf("no session owns the terminal: %w", syscall.ENOTTY)

// Foreground returns the id of the foreground group, as tcgetpgrp (TIOCGPGRP)
// called by p does. It fails with ENOTTY unless the terminal is p's controlling
// terminal; but see [Rules.PublicForeground] and [Rules.VacantIsEACCES].
//
// A nil p stands for the host, which may always ask. If no session owns the
// terminal the host gets 0, unless one of those two switches makes that an error.
func (t *Terminal) Foreground(p *Process) (pgid PID, err error) {
	err = t.withSession("TIOCGPGRP", p, func(c *control, mine bool) error {
		switch {
		case c == nil && t.rules.PublicForeground:
			return errNoSession
		case !mine && !t.rules.PublicForeground:
			return errNotControlling
		case t.rules.VacantIsEACCES && (c == nil || c.foreground.members.empty()):
			return fmt.Errorf("there is no foreground group: %w", syscall.EACCES)
		case c != nil:
			pgid = c.foreground.id
		}
		return nil
	})
	return pgid, err
}

// Session returns the id of the session that owns the terminal, as tcgetsid
// (TIOCGSID) called by p does. It fails with ENOTTY if there is none, or if p is not
// nil and this is not its controlling terminal; but see [Rules.PublicSession] and
// [Rules.VacantIsEACCES].
func (t *Terminal) Session(p *Process) (sid PID, err error) {
	err = t.withSession("TIOCGSID", p, func(c *control, mine bool) error {
		switch {
		case !mine && !t.rules.PublicSession:
			return errNotControlling
		case c == nil && t.rules.VacantIsEACCES:
			return fmt.Errorf("no session owns the terminal: %w", syscall.EACCES)
		case c == nil:
			return errNoSession
		}
		sid = c.session.id
		return nil
	})
	return sid, err
}

// SetForeground puts a group in the foreground, as tcsetpgrp (TIOCSPGRP) called by
// p does. Call [Terminal.Access] with ModifyForeground first, since a background
// caller must be stopped instead.
//
// It fails with EINVAL if pgid cannot be an id, ENOTTY if p is not nil and this is
// not its controlling terminal, and EPERM if the session has no such group; but
// see [Rules.ForegroundByPID], [Rules.BadGroupIsEPERM] and [Rules.MissingGroupIsEINVAL].
func (t *Terminal) SetForeground(p *Process, pgid PID) error {
	return t.withSession("TIOCSPGRP", p, func(c *control, mine bool) error {
		owned := mine && c != nil
		invalid := pgid < 0 || pgid == 0 && !t.rules.ForegroundByPID
		if invalid && (owned || !t.rules.TerminalCheckedFirst) {
			errno := syscall.EINVAL
			if t.rules.BadGroupIsEPERM {
				errno = syscall.EPERM
			}
			return fmt.Errorf("%d is not a group id: %w", pgid, errno)
		}
		if !owned {
			return errNotControlling
		}
		g := c.table.groups[pgid]
		if g == nil && t.rules.ForegroundByPID {
			if !c.table.inUse(pgid) {
				return fmt.Errorf("nothing has id %d: %w", pgid, syscall.ESRCH)
			}
			if q := c.table.processes[pgid]; q != nil {
				g = q.ownGroup()
			}
		}
		if g == nil && t.rules.MissingGroupIsEINVAL {
			return fmt.Errorf("there is no group %d: %w", pgid, syscall.EINVAL)
		}
		if g == nil || g.session != c.session {
			return fmt.Errorf("the session has no group %d: %w", pgid, syscall.EPERM)
		}
		c.foreground = g
		return nil
	})
}
