package jobctl

import (
	"fmt"
	"strconv"
	"syscall"
)

// A Disposition is what a process has asked to happen when a signal arrives.
type Disposition uint8

// The dispositions of sigaction(2).
const (
	Default Disposition = iota // the signal's usual effect (SIG_DFL)
	Ignore                     // nothing (SIG_IGN)
	Catch                      // a handler runs
)

var dispositionNames = [...]string{Default: "default", Ignore: "ignore", Catch: "catch"}

// String returns "default", "ignore" or "catch".
func (d Disposition) String() string {
	if d > Catch {
		return "disposition " + strconv.Itoa(int(d))
	}
	return dispositionNames[d]
}

// SetDisposition sets what p does with each of sigs, as sigaction(2) does. A pending
// signal that becomes ignored is discarded. It fails with EINVAL, and changes
// nothing, for SIGKILL, SIGSTOP or a number that is not a signal.
func (p *Process) SetDisposition(d Disposition, sigs ...Signal) error {
	if d > Catch {
		return fmt.Errorf("jobctl: sigaction: unknown disposition %d: %w", d, syscall.EINVAL)
	}
	if err := checkSignals("sigaction", sigs...); err != nil {
		return err
	}
	for _, s := range sigs {
		if fixedSignals.has(s) {
			return fmt.Errorf("jobctl: sigaction: %v cannot be caught or ignored: %w", s, syscall.EINVAL)
		}
	}
	return p.call("sigaction", func() error {
		for _, s := range sigs {
			p.ignored.put(s, d == Ignore)
			p.caught.put(s, d == Catch)
			if p.discards(s) {
				p.pending.put(s, false)
			}
		}
		return nil
	})
}

// Disposition returns what p does with sig.
func (p *Process) Disposition(sig Signal) Disposition {
	p.table.mu.Lock()
	defer p.table.unlock()
	switch {
	case p.ignored.has(sig):
		return Ignore
	case p.caught.has(sig):
		return Catch
	}
	return Default
}

// Block adds sigs to p's signal mask, so that they stay pending. As in
// sigprocmask(2), SIGKILL and SIGSTOP are silently left out.
func (p *Process) Block(sigs ...Signal) error { return p.mask(sigs, true) }

// Unblock takes sigs out of p's signal mask and delivers those that are pending.
func (p *Process) Unblock(sigs ...Signal) error { return p.mask(sigs, false) }

func (p *Process) mask(sigs []Signal, block bool) error {
	if err := checkSignals("sigprocmask", sigs...); err != nil {
		return err
	}
	return p.call("sigprocmask", func() error {
		for _, s := range sigs {
			p.blocked.put(s, block && !fixedSignals.has(s))
		}
		p.deliverPending()
		return nil
	})
}

// Blocked reports whether sig is in p's signal mask.
func (p *Process) Blocked(sig Signal) bool {
	p.table.mu.Lock()
	defer p.table.unlock()
	return p.blocked.has(sig)
}

// Pending returns, in numerical order, the signals that wait for p to unblock
// them or to be continued. A signal is pending at most once, real-time ones too.
func (p *Process) Pending() []Signal {
	p.table.mu.Lock()
	defer p.table.unlock()
	var sigs []Signal
	for s := SIGHUP; s.valid(); s++ {
		if p.pending.has(s) {
			sigs = append(sigs, s)
		}
	}
	return sigs
}

// discards reports whether delivering sig to p would do nothing.
func (p *Process) discards(sig Signal) bool {
	return p.ignored.has(sig) || ignoredByDefault.has(sig) && !p.caught.has(sig)
}
