package bridge

import "github.com/softty/softty/termios"

// device is the state of a pty that programs open by its path, as a serial port.
type device struct {
	on      bool
	inUse   bool
	written bool  // since the last close
	uses    []Use // taken from the pty, but not yet acted on

	fresh termios.Termios // the settings of a new pty, which vhangup brings back

	lasting, carrierCounts bool // see SetLasting
}

// BecomeDevice makes the programs' opens and closes count. None has the pty open.
func (b *Bridge) BecomeDevice() {
	b.dev.on = true
	b.term.AwaitOpen()
}

// SetLasting is for a device that outlives its programs. Losing carrier hangs them up
// only if carrierCounts, and never does anything while there are none.
func (b *Bridge) SetLasting(carrierCounts bool) {
	first := !b.dev.lasting
	if b.dev.lasting, b.dev.carrierCounts = true, carrierCounts; first {
		_ = b.back.install() // it worked at the start, on the same descriptor
	}
	b.setInUse(b.dev.inUse)
}

func (b *Bridge) setInUse(inUse bool) {
	if b.dev.inUse = inUse; b.dev.lasting {
		b.term.IgnoreCarrier(!inUse || !b.dev.carrierCounts)
	}
}

// Closing is [relay.Device.Closing].
func (b *Bridge) Closing() <-chan struct{} { return b.term.Closing() }

// Leave is for a bridge that has ended. It makes a last close of that, and returns
// what [Bridge.Closing] does.
func (b *Bridge) Leave() <-chan struct{} {
	if b.dev.inUse {
		b.setInUse(false)
		b.term.LastClosed()
	}
	return b.term.Closing()
}

// DiscardRest is for a bridge that has ended. It discards the output that the terminal
// never took, and returns how much that was.
func (b *Bridge) DiscardRest() int {
	n := len(b.out.pending)
	b.out.pending = nil
	b.pty.SetStopped(true)
	for {
		p := b.pty.Read()
		if n += len(p.Output); len(p.Output) == 0 && p.Status == 0 || n > kernelHolds {
			return n
		}
	}
}

// Reconnect is for a bridge that a hangup has ended, and reports whether the terminal
// can be used again.
func (b *Bridge) Reconnect() bool { return b.term.Reconnect() }

// Restart then goes on with a new pty, and reports whether it could.
func (b *Bridge) Restart(pty Pty) bool {
	if !b.Reconnect() {
		return false
	}
	b.Leave()
	visible := b.Visible()
	b.dev.uses = nil
	*b = Bridge{term: b.term, pty: pty, programs: b.programs, dialect: b.dialect, dev: b.dev}
	b.down = b.use(visible) != nil
	return !b.down
}

// CatchUpUses is the part of CatchUp that tells the terminal of opens and closes.
func (b *Bridge) CatchUpUses() {
	d := &b.dev
	if !d.on || b.down {
		return
	}
	d.uses = append(d.uses, b.pty.Uses(false)...)
	for b.takeOpens(); len(d.uses) > 0; b.takeOpens() {
		// The close waits for all that was written, so the terminal must have it.
		b.out.hasty = false
		b.term.Stretch(true)
		b.collect()
		b.term.Stretch(false)
		b.back.absorb()
		b.obeyStatus()
		b.pty.EndExclusive()
		d.uses, d.written = d.uses[1:], false
		b.setInUse(false)
		b.term.LastClosed()
	}
}

// takeOpens acts on the opens that come before the next last close.
func (b *Bridge) takeOpens() {
	for d := &b.dev; len(d.uses) > 0 && d.uses[0] == Opened; d.uses = d.uses[1:] {
		b.setInUse(true)
		b.term.Opened()
	}
}

// beforeOutput keeps output from overtaking the news of its writer's open.
func (b *Bridge) beforeOutput() {
	if d := &b.dev; d.on && !d.inUse {
		d.uses = append(d.uses, b.pty.Uses(true)...)
		b.takeOpens()
	}
}

// holdsWriter reports whether the kernel must refuse the program's writes. A pty takes
// none while it is stopped, but a serial port fills its queue first. Where programs use
// the kernel's own tcflow, they would be restarted by that.
func (b *Bridge) holdsWriter() bool {
	return b.term.Stopped() && (!b.dev.on || b.Visible() || !b.term.Writable())
}
