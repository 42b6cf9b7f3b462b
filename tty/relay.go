package tty

import (
	"context"
	"fmt"
	"io"
	"slices"
	"syscall"
	"time"

	"github.com/softty/softty/internal/relay"
	"github.com/softty/softty/termios"
)

func init() {
	relay.Open = func(t io.Closer, mode relay.Mode) (relay.Relay, error) { return t.(*Terminal).openRelay(mode) }
}

// relayFile implements [relay.Relay], which documents it.
type relayFile struct {
	*File

	// The terminal's lock guards these.
	pending     relay.Delivery
	attr        termios.Termios // as the host last knew them
	beforeInput func()
}

// maxRelaySignals is how many signals wait before repeats are merged.
const maxRelaySignals = 64

func (t *Terminal) openRelay(mode relay.Mode) (relay.Relay, error) {
	f, err := t.Open(nil, NonBlock)
	if err != nil {
		return nil, err
	}
	r := &relayFile{File: f}
	t.mu.Lock()
	r.attr = t.ld.Attr()
	f.desc.flags, f.desc.processed = 0, mode == relay.Processed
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

func (r *relayFile) Take(p []byte) relay.Delivery {
	t := r.t
	t.mu.Lock()
	defer r.release()
	r.noteAttr()
	d := r.pending
	r.pending = relay.Delivery{}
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

func (r *relayFile) Give(report relay.Report) (n int) {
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

func (r *relayFile) Waiting() int {
	r.t.mu.Lock()
	defer r.t.mu.Unlock()
	return r.t.ld.InputLen()
}

func (r *relayFile) Writable() bool { return r.Poll()&Writable != 0 }

func (r *relayFile) Notify() {
	r.t.mu.Lock()
	r.t.unlockSettled()
}

func (r *relayFile) BeforeInput(catchUp func()) {
	r.t.mu.Lock()
	defer r.t.mu.Unlock()
	r.beforeInput = catchUp
}

func (r *relayFile) Forward(ctx context.Context, abi *termios.ABI, number uint32, arg []byte) error {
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
func (r *relayFile) release() {
	r.t.settle()
	r.t.mu.Unlock()
}

func (r *relayFile) noteAttr() {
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

func (r *relayFile) catchUp() {
	if catchUp := r.beforeInput; catchUp != nil {
		r.t.mu.Unlock()
		defer r.t.mu.Lock()
		catchUp()
	}
}

func (r *relayFile) note(e Event) {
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
