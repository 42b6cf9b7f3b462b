// Package bridge decides how a terminal and a kernel pty are kept in step. It makes
// no system call: those are behind [Pty].
//
//	terminal  --- Follow:  flushes, signals, flow, settings, input -->  pty
//	terminal  <-- CatchUp: reads, output, flushes, flow, settings  ---  pty
//
// Output, flow control and the count of lent input are the same for every pty. A
// back end keeps the kernel's own discipline out of the way of input: framed
// where the program cannot see the kernel's settings, and extproc where it can.
//
// Everything here runs under the terminal's lock: see package relay.
package bridge

import (
	"time"

	"github.com/softty/softty/internal/base/relay"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// backEnd owns the kernel's settings, and decides how input is written.
type backEnd interface {
	// install gives the kernel its first settings. Nothing is lent.
	install() error
	// absorb tells the terminal of changes that were made to the kernel's settings.
	absorb()
	// beforeSettings recalls input that would be wrong under the next settings.
	beforeSettings(next termios.Termios)
	// follow updates the kernel's settings, and lends what input it can.
	follow()
	// tick does what only a timer or the pty's own events call for.
	tick()
	// write gives the terminal what fits of the program's output.
	write(p []byte) int
}

// Bridge joins a terminal to a pty. It implements [relay.Host].
type Bridge struct {
	term     relay.Terminal
	pty      Pty
	programs Programs
	dialect  *ldisc.Dialect

	back    backEnd
	in      input
	out     output
	dev     device
	status  Status          // read, but not yet acted on
	winsize termios.Winsize // as the kernel had it last
	down    bool            // the pty must not be used any more
}

// Config is what a Bridge is made of.
type Config struct {
	Pty      Pty
	Programs Programs
	Dialect  *ldisc.Dialect
	// Intercepted says that the programs' ioctls are answered by the terminal.
	Intercepted bool
}

// New returns a bridge, and has given the pty its settings and size.
func New(term relay.Terminal, c Config) (*Bridge, error) {
	b := &Bridge{term: term, pty: c.Pty, programs: c.Programs, dialect: c.Dialect}
	b.dev.fresh, _ = c.Pty.Attr() // a failure shows when they are set
	return b, b.use(!c.Intercepted)
}

func (b *Bridge) use(visible bool) error {
	if visible {
		b.back = &extproc{Bridge: b}
	} else {
		b.back = &framed{Bridge: b}
	}
	return b.back.install()
}

// Visible reports whether the kernel's settings are fit for a program to see.
func (b *Bridge) Visible() bool {
	_, visible := b.back.(*extproc)
	return visible
}

// SetVisible changes that, for an intercepted program whose ioctls must be left
// to the kernel. It reports false, having done nothing, if the terminal must first
// take some output: see [Bridge.AwaitOutput].
func (b *Bridge) SetVisible(visible bool) bool {
	if b.down || visible == b.Visible() {
		return true
	}
	if !b.OutputTaken() {
		return false
	}
	b.Recall()
	_ = b.use(visible) // it worked at the start, on the same descriptor
	return true
}

// Step is for each event of the pty, and each wake-up. touched says that the
// settings may have been set. It reports whether the terminal has taken output.
func (b *Bridge) Step(touched bool) (output bool) {
	if touched {
		b.status |= Touched
	}
	before := b.out.collected
	b.out.hasty = b.dev.lasting && len(b.out.barriers) == 0
	b.CatchUp()
	if b.out.hasty = false; b.down {
		return false
	}
	if b.in.looks.due(b.pty) {
		b.term.Refill()
	}
	b.back.tick()
	return b.out.collected > before
}

// Wake implements [relay.Host].
func (b *Bridge) Wake() { b.pty.WakeAt(longAgo) }

// CatchUp implements [relay.Host]. The order matters twice. A queue may be empty
// because the program has flushed it, so the status that says so is read second.
// And all output at hand goes to the terminal at the same instant as new settings,
// so nobody can see a password prompt while echo is on.
func (b *Bridge) CatchUp() {
	if b.down {
		return
	}
	b.measure()
	b.CatchUpUses()
	b.collect()
	b.back.absorb()
	b.obeyStatus()
	if b.out.ended {
		b.Close()
	}
}

func (b *Bridge) obeyStatus() {
	status := b.status
	b.status &= Touched
	if status&FlushedInput != 0 {
		b.term.Flush(termios.TCIFLUSH)
	}
	if status&(Stopped|Started) != 0 {
		action := termios.TCOON
		if b.out.stopped = status&Stopped != 0; b.out.stopped {
			action = termios.TCOOFF
		}
		b.term.Flow(action)
	}
}

// CatchUpSize implements [relay.Host]. The kernel reports no change of size.
func (b *Bridge) CatchUpSize() {
	if b.down {
		return
	}
	if w, err := b.pty.Winsize(); err == nil && w != b.winsize {
		b.winsize = w
		b.term.SetWinsize(w)
	}
}

// BeforeSettings implements [relay.Host].
func (b *Bridge) BeforeSettings(next termios.Termios) {
	if b.down {
		return
	}
	if canonical(next) != canonical(b.term.Effective()) {
		b.in.switched, b.in.endSent = true, b.in.endSent && !canonical(next)
	}
	b.back.beforeSettings(next)
}

// Follow implements [relay.Host].
func (b *Bridge) Follow(c relay.Changes) {
	if b.down {
		return
	}
	if b.term.Disconnected() {
		b.Close()
		return
	}
	// A signal's handler must find the old input gone, and must not lose its own
	// output. So the flushes come first, and the writer is held until it has the signal.
	if c.FlushInput || b.term.Lent() != b.in.ledger.total.places {
		b.flushInput()
	}
	if c.FlushOutput {
		b.flushOutput()
	}
	for _, s := range c.Signals {
		b.pty.Signal(s)
	}
	b.setStopped(b.holdsWriter())
	if w := b.term.Winsize(); w != b.winsize {
		b.winsize = w
		b.pty.SetWinsize(w) // the kernel sends SIGWINCH
	}
	b.back.follow()
	b.watchReads()
	if b.status != 0 || len(b.dev.uses) > 0 || b.out.behind(b.term) {
		b.Wake()
	}
}

// TakeAll has the terminal take the output that has been written, even if it is full.
// Writers are held until the next Follow, so that there is an end to it.
func (b *Bridge) TakeAll() {
	b.setStopped(true)
	b.term.Stretch(true)
	b.CatchUp()
	b.term.Stretch(false)
}

// HangUp is TakeAll and Close.
func (b *Bridge) HangUp() {
	b.TakeAll()
	b.Close()
}

// Close takes back the unread input, and leaves the pty alone from then on.
func (b *Bridge) Close() {
	if !b.down {
		b.Recall()
		b.down = true
		b.out.releaseAll()
		b.Wake()
	}
}

// Closed reports whether the bridge has ended: by Close, by a hangup, or because
// the slave has had its last close and the terminal has all its output.
func (b *Bridge) Closed() bool { return b.down }

// note keeps a status for CatchUp. A flush of output cannot wait for that: what is
// read after it is newer.
func (b *Bridge) note(s Status) {
	if s&(Stopped|Started) != 0 {
		b.status &^= Stopped | Started
	}
	b.status |= s &^ FlushedOutput
	if s&FlushedOutput != 0 {
		b.discardPending()
		b.term.Flush(termios.TCOFLUSH)
	}
}

// noteExcept takes the status after a call of our own, which has added own to it.
func (b *Bridge) noteExcept(own Status) { b.note(b.pty.Status() &^ own) }

// takeTouched reports whether the settings have been set since it last said so.
func (b *Bridge) takeTouched() bool {
	touched := b.status&Touched != 0
	b.status &^= Touched
	return touched
}

// spin asks done until it holds or limit has passed, and reports which. It is for
// what the kernel, or a reader that it has woken, finishes within microseconds.
func (b *Bridge) spin(limit time.Duration, done func() bool) bool {
	for began := b.pty.Now(); !done(); {
		waited := b.pty.Now().Sub(began)
		if waited >= limit {
			return false
		}
		b.pty.Yield(waited)
	}
	return true
}

// canonical reports whether settings give input that is edited and read by the line.
func canonical(a termios.Termios) bool {
	return a.Lflag&(termios.ICANON|termios.EXTPROC) == termios.ICANON
}
