package tty

import (
	"context"
	"fmt"
	"slices"
	"syscall"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// Relay is the program's end for a host that passes input on to another driver,
// as package wrap does with a kernel pty. Its File has no process.
//
// Take, Give and Waiting never block and never run a handler, so the host may
// hold a lock of its own across them, even one that its handlers take. It calls
// Notify once it has released that lock.
type Relay struct {
	*File

	// The terminal's lock guards these.
	pending     Delivery
	attr        termios.Termios // as the host last knew them
	beforeInput func()
}

// RelayMode says what a Relay's Write is given.
type RelayMode uint8

const (
	// RelayPlain is a program's output as it wrote it.
	RelayPlain RelayMode = iota
	// RelayProcessed is output that a Linux pty has already processed. The
	// terminal follows its column and adds only what Linux ignores.
	RelayProcessed
)

// Delivery is what a Relay has to pass on. The flushes and signals happened
// before the data arrived, so a ^C never flushes the line typed after it.
type Delivery struct {
	// FlushInput and FlushOutput report flushes that the Relay did not ask for.
	FlushInput, FlushOutput bool
	// Signals are those raised by keys and breaks, oldest first.
	Signals []jobctl.Signal
	// N is the number of bytes taken: at most one line in canonical mode.
	N int
	// EOF says that the program should read 0 bytes.
	EOF bool
	// Ended says that the line has closed its input, and nothing is left.
	Ended bool
	// Hangup says that the Relay is disconnected or closed.
	Hangup bool
	// More says that another Take would find input.
	More bool
	// Stopped says that output is suspended.
	Stopped bool
	// AttrChanged reports a change of settings that did not come from Give.
	AttrChanged bool
	// Effective is the settings as they act: see [ldisc.Discipline.Effective].
	Effective termios.Termios
}

// Report is what the program did on the other driver. It takes effect at one
// instant, in the order of the fields.
type Report struct {
	// FlushInput and FlushOutput are calls of tcflush.
	FlushInput, FlushOutput bool
	// Output is what the program wrote.
	Output []byte
	// Stop and Start are TCOOFF and TCOON.
	Stop, Start bool
	// Change, if not nil, edits the settings. It must not call the Terminal.
	Change func(*termios.Termios)
	// Winsize, if not nil, is the new window size.
	Winsize *termios.Winsize
}

// maxRelaySignals is how many signals wait before repeats are merged.
const maxRelaySignals = 64

// OpenRelay opens the terminal for a Relay, without waiting for carrier. A
// terminal has one at a time; a second fails with EBUSY.
func (t *Terminal) OpenRelay(mode RelayMode) (*Relay, error) {
	if mode > RelayProcessed {
		return nil, fmt.Errorf("there is no relay mode %d: %w", mode, syscall.EINVAL)
	}
	f, err := t.Open(nil, NonBlock)
	if err != nil {
		return nil, err
	}
	r := &Relay{File: f}
	t.mu.Lock()
	r.attr = t.ld.Attr()
	f.desc.flags, f.desc.processed = 0, mode == RelayProcessed
	taken := t.rarely().relay != nil
	if !taken {
		t.rare.relay = r
	}
	t.unlock()
	if taken {
		_ = f.Close() // the other Relay keeps this from being a last close
		return nil, fmt.Errorf("the terminal already has a relay: %w", syscall.EBUSY)
	}
	return r, nil
}

// Take returns what has happened since the last call, and moves readable input
// into p without regard to MIN and TIME. With an empty p it takes no input. Call
// it again after each event of [Terminal.Watch].
func (r *Relay) Take(p []byte) Delivery {
	t := r.t
	t.mu.Lock()
	defer r.release()
	r.noteAttr()
	d := r.pending
	r.pending = Delivery{}
	d.Effective, d.Stopped = t.ld.Effective(), t.ld.Stopped()
	if d.Hangup = r.isClosed() || r.disconnected(); d.Hangup {
		return d
	}
	n, ok := t.ld.Take(p)
	d.N, d.EOF = n, ok && n == 0
	d.Ended = !ok && t.inputEnded && !t.ld.HasInput()
	t.refill()
	d.More = t.ld.HasInput()
	return d
}

// Give applies a report, and returns how much of its Output fitted. None does
// while a flush of output waits for Take, since it may be older than the flush.
// A change that leaves a character neither a byte nor disabled is ignored.
func (r *Relay) Give(report Report) (n int) {
	t := r.t
	t.mu.Lock()
	defer r.release()
	if r.isClosed() || r.disconnected() {
		return 0
	}
	r.noteAttr()
	if report.FlushInput {
		t.ld.Flush(termios.TCIFLUSH)
	}
	if report.FlushOutput {
		t.ld.Flush(termios.TCOFLUSH)
	}
	if len(report.Output) > 0 && !t.writing && !r.pending.FlushOutput {
		n = r.put(report.Output)
	}
	if report.Stop {
		t.ld.Flow(termios.TCOOFF)
	}
	if report.Start {
		t.ld.Flow(termios.TCOON)
	}
	if report.Change != nil {
		a := t.ld.Attr()
		if report.Change(&a); checkAttr(&a) == nil {
			t.setAttr(a)
		}
	}
	if report.Winsize != nil {
		t.resize(*report.Winsize)
	}
	t.collectFor(r.File)
	r.attr = t.ld.Attr()
	return n
}

// Waiting returns how many bytes of input are there for Take.
func (r *Relay) Waiting() int {
	r.t.mu.Lock()
	defer r.t.mu.Unlock()
	return r.t.ld.InputLen()
}

// Notify runs the handlers for the events that Take and Give have caused.
func (r *Relay) Notify() {
	r.t.mu.Lock()
	r.t.unlockSettled()
}

// BeforeInput has catchUp called, with no lock held, before the line's input
// is processed. That is the host's chance to Give what the program has already
// done, such as turning echo off.
func (r *Relay) BeforeInput(catchUp func()) {
	r.t.mu.Lock()
	defer r.t.mu.Unlock()
	r.beforeInput = catchUp
}

// Forward is [File.Ioctl] for a program that speaks abi, whatever the dialect.
// Take reports its flushes and changes of settings. A request that is waiting
// when ctx ends fails with os.ErrDeadlineExceeded.
func (r *Relay) Forward(ctx context.Context, abi *termios.ABI, number uint32, arg []byte) error {
	f, err := r.Dup(nil)
	if err != nil {
		return err
	}
	// Neither error matters: they arise only once the Relay itself is closed.
	defer func() { _ = f.Close() }()
	defer context.AfterFunc(ctx, func() { _ = f.SetWriteDeadline(time.Unix(1, 0)) })()
	return f.ioctl(abi, number, arg)
}

// release is unlock, but leaves the events for the next call that delivers.
func (r *Relay) release() {
	r.t.settle()
	r.t.mu.Unlock()
}

func (r *Relay) noteAttr() {
	if a := r.t.ld.Attr(); a != r.attr {
		r.attr, r.pending.AttrChanged = a, true
	}
}

// beforeInput lets a Relay's host catch up. It releases the lock meanwhile.
func (t *Terminal) beforeInput() {
	if t.rare != nil && t.rare.relay != nil {
		t.rare.relay.catchUp()
	}
}

func (r *Relay) catchUp() {
	if catchUp := r.beforeInput; catchUp != nil {
		r.t.mu.Unlock()
		defer r.t.mu.Lock()
		catchUp()
	}
}

func (r *Relay) note(e Event) {
	d := &r.pending
	switch e.Kind {
	case InputFlushed:
		d.FlushInput = true
	case OutputFlushed:
		d.FlushOutput = true
	case Signaled:
		if len(d.Signals) < maxRelaySignals || !slices.Contains(d.Signals, e.Signal) {
			d.Signals = append(d.Signals, e.Signal)
		}
	}
}
