package jobctl

import "slices"

// Callbacks are collected while the table is locked, and run by unlock.

// later runs f once the table is unlocked.
func (t *Table) later(f func()) { t.calls = append(t.calls, f) }

// unlock releases the table, then runs the callbacks that became due under it.
func (t *Table) unlock() {
	calls, changed := t.calls, t.changed
	t.calls, t.changed = nil, nil
	for _, p := range changed {
		p.changed = false
		for w := range p.watchers {
			calls = append(calls, *w)
		}
		if p.Exited() {
			p.watchers = nil
		}
	}
	t.mu.Unlock()
	for _, f := range calls {
		f()
	}
}

// Watch arranges for f to be called after every change of [Process.Interrupts],
// [Process.Stopped], [Process.Killed] or [Process.Exited], on the goroutine that
// caused it. Changes made by one call are reported once. f must not block, and
// may still be called while or just after cancel runs.
func (p *Process) Watch(f func()) (cancel func()) {
	p.table.mu.Lock()
	defer p.table.unlock()
	if f == nil || p.Exited() {
		return func() {}
	}
	if p.watchers == nil {
		p.watchers = make(map[*func()]struct{})
	}
	p.watchers[&f] = struct{}{}
	return func() {
		p.table.mu.Lock()
		defer p.table.unlock()
		delete(p.watchers, &f)
	}
}

func (p *Process) markChanged() {
	if !p.changed && len(p.watchers) > 0 {
		p.changed = true
		p.table.changed = append(p.table.changed, p)
	}
}

// report queues d for the host. One goroutine at a time empties the inbox, so
// that a stop and a continue from different goroutines cannot swap places. A
// repeat replaces its older copy, which bounds the inbox and keeps the last word.
func (p *Process) report(d Delivery) {
	p.markChanged()
	if p.onSignal == nil {
		return
	}
	if i := slices.Index(p.inbox, d); i >= 0 {
		p.inbox = slices.Delete(p.inbox, i, i+1)
	}
	p.inbox = append(p.inbox, d)
	if !p.reporting {
		p.reporting = true
		p.table.later(p.emptyInbox)
	}
}

func (p *Process) emptyInbox() {
	for d, ok := p.nextDelivery(); ok; d, ok = p.nextDelivery() {
		p.onSignal(p, d)
	}
}

func (p *Process) nextDelivery() (Delivery, bool) {
	p.table.mu.Lock()
	defer p.table.unlock()
	if len(p.inbox) == 0 {
		p.reporting = false
		return Delivery{}, false
	}
	d := p.inbox[0]
	p.inbox = slices.Delete(p.inbox, 0, 1)
	return d, true
}
