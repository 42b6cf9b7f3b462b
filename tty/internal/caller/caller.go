// Package caller says what a process's signals have done to one of its calls. It never blocks,
// and never sends a signal.
package caller

import (
	"github.com/softty/softty/jobctl"
)

// View is one call's. The zero value is that of a call with no process, which nothing ends.
type View struct {
	p          *jobctl.Process
	interrupts uint64 // the process's count when the call began
	stops      uint64 // its count of stops at the last access check
}

// Begin starts a call by p, which may be nil.
func Begin(p *jobctl.Process) View {
	if p == nil {
		return View{}
	}
	return View{p: p, interrupts: p.Interrupts()}
}

// Signalled reports whether a signal, or an exit since it began, breaks the call.
func (v *View) Signalled() bool {
	return v.p != nil && (v.p.Interrupts() != v.interrupts || v.p.Killed() != 0)
}

// Interrupted also counts an earlier exit, after which only a close still works.
func (v *View) Interrupted() bool { return v.Signalled() || v.p != nil && v.p.Exited() }

// NoteStops marks the moment of an access check. A later stop makes the call check again.
func (v *View) NoteStops() {
	if v.p != nil {
		v.stops = v.p.Stops()
	}
}

// WasStopped reports whether the process is stopped, or has been since NoteStops.
func (v *View) WasStopped() bool { return v.p != nil && (v.p.Stopped() || v.p.Stops() != v.stops) }

// MayWait reports whether a wake-up is still to come: no signal has been and gone already.
func (v *View) MayWait() bool { return v.p == nil || !v.Interrupted() && v.p.Stops() == v.stops }
