package jobctl

import (
	"fmt"
	"io"
	"sync/atomic"
	"syscall"
)

// A Terminal is the job-control half of one terminal device: which session owns
// it and which group is in the foreground. It can serve the processes of any
// [Table], one table at a time.
//
// Each tty.Terminal makes and drives its own. You need to call its methods only if
// you are writing another terminal device.
type Terminal struct {
	rules  Rules
	device io.Closer
	// A terminal has no lock of its own. control is nil while it is free, is set
	// by compare-and-swap, and is cleared under the lock of the control's table.
	control atomic.Pointer[control]
	revoke  atomic.Pointer[func()]
}

// A control is one spell of a terminal as a controlling terminal. Processes point
// to the control, not the terminal, so one store takes it away from all of them.
type control struct {
	table      *Table
	terminal   *Terminal // nil once the spell is over
	session    *session  // nil if sessionless
	foreground *group    // nil if sessionless
	holders    list      // the processes that point here
}

var errNotControlling = fmt.Errorf("not the caller's controlling terminal: %w", syscall.ENOTTY)

// NewTerminal returns a terminal that no session owns. The device is only kept
// for [Terminal.Device], and may be nil.
func NewTerminal(rules Rules, device io.Closer) *Terminal {
	return &Terminal{rules: rules, device: device}
}

// Device returns the device given to [NewTerminal]. When a process opens /dev/tty,
// the device that it means is that of its [Process.Terminal].
func (t *Terminal) Device() io.Closer { return t.device }

// OnRevoke sets the function that is called when the device must hang up its open
// files; see [Rules.ExitRevokes].
func (t *Terminal) OnRevoke(f func()) {
	if f == nil {
		t.revoke.Store(nil)
		return
	}
	t.revoke.Store(&f)
}

// Terminal returns p's controlling terminal, or nil.
func (p *Process) Terminal() *Terminal {
	p.table.mu.Lock()
	defer p.table.unlock()
	if c := p.controlling(); c != nil {
		return c.terminal
	}
	return nil
}

// controlling returns the control through which p has a terminal, or nil.
func (p *Process) controlling() *control {
	if p.Exited() {
		return nil
	}
	if c := p.control; c != nil && c.terminal != nil {
		return c
	}
	if c := p.group.session.control; c != nil && c.terminal.rules.SessionWide {
		return c
	}
	return nil
}

// controlOf returns t's control if t is p's controlling terminal, or nil.
func (t *Terminal) controlOf(p *Process) *control {
	if c := p.controlling(); c != nil && c.terminal == t {
		return c
	}
	return nil
}

func (p *Process) setControl(c *control) {
	if old := p.control; old != nil {
		old.holders.remove(&p.inControl)
		if old.session == nil && old.holders.empty() && old.terminal != nil {
			old.end()
		}
	}
	p.control = c
	if c != nil {
		c.holders.add(&p.inControl, p)
	}
}

// lockControl returns t's control with its table locked, or nil if t is free.
func (t *Terminal) lockControl() *control {
	for {
		c := t.control.Load()
		if c == nil {
			return nil
		}
		c.table.mu.Lock()
		if t.control.Load() == c {
			return c
		}
		c.table.unlock()
	}
}

// end frees the terminal and takes it from every process.
func (c *control) end() {
	c.terminal.control.CompareAndSwap(c, nil)
	c.terminal = nil
	if c.session != nil {
		c.session.control = nil
	}
}

// Open records that p, which may be nil, has opened the terminal. Unless noctty
// is set, it becomes p's controlling terminal if [Terminal.Acquire] would succeed;
// but see [Rules.OpenNeverAcquires].
func (t *Terminal) Open(p *Process, noctty bool) {
	if p != nil && !noctty && !t.rules.OpenNeverAcquires {
		_ = t.Acquire(p, false) // an open succeeds either way
	}
}

// Acquire makes the terminal the controlling terminal of p's session (TIOCSCTTY),
// with p's group in the foreground. It fails with EPERM unless p is a
// session leader with no other terminal, and no other session owns this one. With
// steal set, a privileged p takes it from another session of its table.
func (t *Terminal) Acquire(p *Process, steal bool) error {
	if p == nil {
		return fmt.Errorf("jobctl: TIOCSCTTY: there is no calling process: %w", syscall.EPERM)
	}
	return p.call("TIOCSCTTY", func() error {
		switch has := p.controlling(); {
		case !t.rules.Sessionless && !p.leadsSession():
			return fmt.Errorf("process %d does not lead a session: %w", p.pid, syscall.EPERM)
		case has != nil && has.terminal == t:
			return nil
		case has != nil:
			return fmt.Errorf("process %d has a controlling terminal: %w", p.pid, syscall.EPERM)
		}
		if c := t.control.Load(); c != nil && c.table == p.table {
			if t.rules.Sessionless {
				p.setControl(c)
				return nil
			}
			if steal && p.user.Effective == 0 {
				c.end()
			}
		}
		c := &control{table: p.table, terminal: t}
		if !t.control.CompareAndSwap(nil, c) {
			return fmt.Errorf("another session owns the terminal: %w", syscall.EPERM)
		}
		if s := p.group.session; !t.rules.Sessionless {
			c.session, c.foreground = s, p.group
			s.control, s.hungUp = c, nil
		}
		p.setControl(c)
		return nil
	})
}

// Release makes p give up its controlling terminal (TIOCNOTTY). If p is the session
// leader the whole session loses it, and the foreground group gets SIGHUP and
// SIGCONT. It fails with ENOTTY if the terminal is not p's, and under
// [Rules.SessionWide] with EPERM if p is not the leader.
func (t *Terminal) Release(p *Process) error {
	if p == nil {
		return fmt.Errorf("jobctl: TIOCNOTTY: %w", errNotControlling)
	}
	return p.call("TIOCNOTTY", func() error {
		switch c := t.controlOf(p); {
		case c == nil:
			return errNotControlling
		case c.session == nil:
		case p.leadsSession():
			c.end()
			c.foreground.post(SIGHUP)
			c.foreground.post(SIGCONT)
		case t.rules.SessionWide:
			return fmt.Errorf("process %d does not lead its session: %w", p.pid, syscall.EPERM)
		}
		p.setControl(nil)
		return nil
	})
}

// LastClose records that the device's last open file has been closed; see
// [Rules.CloseReleases].
func (t *Terminal) LastClose() {
	if !t.rules.CloseReleases {
		return
	}
	c := t.lockControl()
	if c == nil {
		return
	}
	defer c.table.unlock()
	if t.rules.Sessionless {
		t.control.Store(nil) // the holders keep their /dev/tty
	} else {
		c.end()
	}
}

// Signal sends sig to the foreground group, if there is one, or under
// [Rules.Sessionless] to every process that has the terminal.
func (t *Terminal) Signal(sig Signal) {
	if c := t.lockControl(); c != nil {
		defer c.table.unlock()
		c.post(sig)
	}
}

func (c *control) post(sig Signal) {
	if c.session != nil {
		c.foreground.post(sig)
		return
	}
	for p := range c.holders.all {
		p.post(sig)
	}
}

// Hangup records a disconnect: the modem has lost carrier, or a pty's master has
// been closed. The session leader gets SIGHUP. [Rules.HangupContinues],
// [Rules.HangupSuspends] and [Rules.HangupReleases] decide what else happens.
func (t *Terminal) Hangup() {
	c := t.lockControl()
	if c == nil {
		return
	}
	defer c.table.unlock()
	if s := c.session; s == nil {
		c.post(SIGHUP)
	} else {
		s.leader.post(SIGHUP)
		if t.rules.HangupContinues {
			s.leader.post(SIGCONT)
		}
		if t.rules.HangupSuspends && c.foreground != s.leader.group {
			c.foreground.post(SIGTSTP)
		}
		if t.rules.HangupReleases {
			s.hungUp = c.foreground
		}
	}
	if t.rules.HangupReleases {
		c.end()
	}
}

func (s *session) leaderExits() {
	if c := s.control; c != nil {
		if revoke := c.terminal.revoke.Load(); revoke != nil && c.terminal.rules.ExitRevokes {
			c.table.later(*revoke)
		}
		c.end()
		c.foreground.post(SIGHUP)
	} else if s.hungUp != nil {
		s.hungUp.post(SIGHUP)
		s.hungUp.post(SIGCONT)
	}
	s.leader, s.hungUp = nil, nil
}
