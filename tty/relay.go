package tty

import (
	"fmt"
	"slices"
	"syscall"

	"github.com/softty/softty/jobctl"
)

// Relay is the program's end for a host that passes input on to another driver,
// as package wrap does with a kernel pty. Its File has no process.
type Relay struct {
	*File
	pending Delivery // guarded by the terminal's lock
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
// into p without regard to MIN and TIME. It never blocks. With an empty p it
// takes no input. Call it again after each event of [Terminal.Watch].
func (r *Relay) Take(p []byte) Delivery {
	t := r.t
	t.mu.Lock()
	defer t.unlock()
	d := r.pending
	r.pending = Delivery{}
	if d.Hangup = r.isClosed() || r.disconnected(); d.Hangup {
		return d
	}
	n, ok := t.ld.Take(p)
	d.N, d.EOF = n, ok && n == 0
	d.Ended = !ok && t.inputEnded && !t.ld.HasInput()
	t.refill()
	return d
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
