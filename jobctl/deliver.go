package jobctl

import "strconv"

// An Effect is what a delivered signal does to a process.
type Effect uint8

// The effects. A signal that is ignored has none, and is not reported.
const (
	// Caught asks the host to run the process's handler.
	Caught Effect = iota + 1
	// Stop says that the process has stopped. Package tty holds up its reads,
	// writes and settings changes; the host suspends whatever else it does.
	Stop
	// Continue says that a stopped process runs again. If it catches SIGCONT, a
	// Caught delivery follows.
	Continue
	// Terminate asks the host to end the process, and then to call [Process.Exit]
	// or [Process.ExitAsZombie].
	Terminate
)

var effectNames = [...]string{Caught: "caught", Stop: "stop", Continue: "continue", Terminate: "terminate"}

// String returns "caught", "stop", "continue" or "terminate".
func (e Effect) String() string {
	if e < Caught || e > Terminate {
		return "effect " + strconv.Itoa(int(e))
	}
	return effectNames[e]
}

// A Delivery is a signal that has taken effect.
type Delivery struct {
	Signal Signal
	Effect Effect
}

// Signal sends sig to p from the system, with no permission check. It does
// nothing if p has exited or sig is not a signal.
func (p *Process) Signal(sig Signal) {
	p.table.mu.Lock()
	defer p.table.unlock()
	p.post(sig)
}

// post generates sig for p.
func (p *Process) post(sig Signal) {
	if !sig.valid() || p.ending() {
		return
	}
	switch {
	case sig == SIGKILL:
		p.terminate(sig)
		return
	case sig == SIGCONT:
		// Continuing is a side effect of sending: no mask or disposition prevents it.
		p.pending = p.pending.without(stopSignals)
		if p.Stopped() {
			p.setStopped(false)
			p.report(Delivery{sig, Continue})
			p.tellParent()
		}
	case stopSignals.has(sig):
		p.pending.put(SIGCONT, false)
	}
	// A blocked signal is kept even if ignored: a handler may be set before it is unblocked.
	if p.blocked.has(sig) || !p.discards(sig) {
		p.pending.put(sig, true)
	}
	p.deliverPending()
}

// deliverPending acts on p's unblocked signals for as long as p runs.
func (p *Process) deliverPending() {
	for !p.Stopped() && !p.ending() {
		sig := p.pending.without(p.blocked).lowest()
		if sig == 0 {
			return
		}
		p.pending.put(sig, false)
		switch {
		case p.discards(sig):
		case p.caught.has(sig):
			p.interrupts.Add(1)
			p.report(Delivery{sig, Caught})
		case !stopSignals.has(sig):
			p.terminate(sig)
		case sig == SIGSTOP || !p.group.orphaned(): // no shell would continue an orphan
			p.setStopped(true)
			p.report(Delivery{sig, Stop})
			p.tellParent()
		}
	}
}

func (p *Process) terminate(sig Signal) {
	// A lock-free reader must never see p running again before it sees it killed.
	p.killed.Store(uint32(sig))
	p.interrupts.Add(1)
	p.setStopped(false)
	p.report(Delivery{sig, Terminate})
}

func (p *Process) setStopped(stopped bool) {
	switch {
	case p.stopped.Swap(stopped) == stopped:
	case stopped:
		p.stops.Add(1)
		p.group.stopped++
	default:
		p.group.stopped--
	}
}

// tellParent sends SIGCHLD. That signal neither stops nor continues a process,
// so the recursion ends with the parent.
func (p *Process) tellParent() {
	if p.parent != nil {
		p.parent.post(SIGCHLD)
	}
}

func (g *group) post(sig Signal) {
	for p := range g.members.all {
		p.post(sig)
	}
}
