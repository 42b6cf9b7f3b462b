package bridge

import (
	"slices"

	"github.com/softty/softty/internal/base/relay"
)

// kernelHolds is more than a pty can hold of a program's output.
const kernelHolds = 128 << 10

// output is the program's output on its way to the terminal.
type output struct {
	pending   []byte // read, and refused by the terminal
	collected uint64 // all bytes read so far
	barriers  []barrier
	sendWaits []sendWait

	dry     bool // the last read found the kernel empty
	ended   bool // and the slave closed
	stopped bool // the kernel holds the program's writes, as after TCOOFF

	// hasty ends collect at a read that has emptied the pty's queue, since the next would
	// wait for the kernel's worker. There will be a Step for any more.
	hasty     bool
	emptied   bool // the last read was one
	announced bool // collect has ended so
}

// A barrier waits for the terminal to have taken limit bytes in all.
type barrier struct {
	limit  uint64
	passed chan struct{}
}

// behind reports whether there is work that the pty will not announce again.
func (o *output) behind(term relay.Terminal) bool { return !o.dry && !o.announced && term.Writable() }

// collect gives the terminal as much output as it takes, and notes the status.
func (b *Bridge) collect() {
	o := &b.out
	o.dry, o.announced = false, false
	for first, limit := o.collected, o.collected+kernelHolds; !o.dry; {
		if len(o.pending) > 0 {
			o.pending = o.pending[b.back.write(o.pending):]
		}
		if len(o.pending) > 0 || o.collected >= limit {
			b.note(b.pty.Status())
			break
		}
		if o.announced = o.hasty && o.collected > first && o.emptied; o.announced {
			break
		}
		b.readPacket()
	}
	o.releaseBarriers()
}

// readPacket is for when nothing is pending.
func (b *Bridge) readPacket() {
	o, p := &b.out, b.pty.Read()
	if b.note(p.Status); len(p.Output) > 0 {
		b.beforeOutput()
	}
	o.pending, o.emptied = p.Output, len(p.Output) > 0 && !p.Full
	o.collected += uint64(len(p.Output))
	o.dry, o.ended = len(p.Output) == 0 && p.Status == 0, p.Ended
	if o.dry {
		for i := range o.barriers {
			o.barriers[i].limit = min(o.barriers[i].limit, o.collected)
		}
	}
}

func (b *Bridge) discardPending() {
	b.term.CountFlushed(len(b.out.pending))
	b.out.pending = nil
}

// flushOutput discards what is held up behind the terminal's own queue, and leaves
// the writer stopped. If nothing is held up, then what the kernel has was written
// just now, and stays.
func (b *Bridge) flushOutput() {
	o := &b.out
	if o.dry {
		return
	}
	b.setStopped(true)
	for limit := o.collected + kernelHolds; !o.dry && o.collected < limit; b.readPacket() {
		b.discardPending()
	}
	o.releaseBarriers()
}

func (b *Bridge) setStopped(stopped bool) {
	if stopped != b.out.stopped {
		b.out.stopped = stopped
		b.pty.SetStopped(stopped)
		b.noteExcept(Stopped | Started)
	}
}

// OutputTaken reports whether the terminal has all that the program has written.
func (b *Bridge) OutputTaken() bool {
	b.CatchUp()
	return b.down || b.out.dry
}

// OutputHeld returns how much output has been read from the kernel, but not yet
// taken by the terminal.
func (b *Bridge) OutputHeld() int { return len(b.out.pending) }

// AwaitOutput returns a channel that is closed once the terminal has taken, or a
// flush has discarded, all that the program has written so far.
func (b *Bridge) AwaitOutput() <-chan struct{} {
	passed := make(chan struct{})
	if b.OutputTaken() {
		close(passed)
	} else {
		b.out.barriers = append(b.out.barriers, barrier{b.out.collected + kernelHolds, passed})
	}
	return passed
}

// Forget is for a caller of AwaitOutput that has given up.
func (b *Bridge) Forget(passed <-chan struct{}) {
	b.out.barriers = slices.DeleteFunc(b.out.barriers, func(w barrier) bool { return w.passed == passed })
}

func (o *output) releaseBarriers() {
	taken := o.collected - uint64(len(o.pending))
	for len(o.barriers) > 0 && o.barriers[0].limit <= taken {
		close(o.barriers[0].passed)
		o.barriers = o.barriers[1:]
	}
}

func (o *output) releaseAll() {
	for _, w := range o.barriers {
		close(w.passed)
	}
	o.barriers = nil
}
