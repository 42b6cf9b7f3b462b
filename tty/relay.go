package tty

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"syscall"
	"time"

	"github.com/softty/softty/internal/base/loan"
	"github.com/softty/softty/internal/base/relay"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// relayEnd implements [relay.Relay] and [relay.Terminal], which document it.
type relayEnd struct {
	loan.Lender
	t       *Terminal
	file    *File
	host    relay.Host
	changes relay.Changes
	queued  int // the output that waited when the line was last seen open
	deviceState
}

// maxRelaySignals is how many signals wait before repeats are merged.
const maxRelaySignals = 64

var longAgo = time.Unix(1, 0)

// OpenRelay is for package wrap, which puts a real process on the terminal with
// it. Other modules cannot use it.
func (t *Terminal) OpenRelay(newHost func(relay.Terminal) (relay.Host, error)) (relay.Relay, error) {
	if newHost == nil {
		return nil, fmt.Errorf("a relay needs a host; use package wrap: %w", syscall.EINVAL)
	}
	f, err := t.Open(nil, NonBlock)
	if err != nil {
		return nil, err
	}
	r := &relayEnd{Lender: t.ld.Lender(loan.Key{}), t: t, file: f}
	t.mu.Lock()
	f.desc.flags, f.desc.relayed = 0, true
	if t.relay() != nil {
		err = fmt.Errorf("the terminal already has a kernel pty: %w", syscall.EBUSY)
	} else if r.host, err = newHost(r); err == nil {
		t.rarely().relay = r
	}
	t.unlock()
	if err != nil {
		_ = r.Close() // nothing has been written
		return nil, err
	}
	return r, nil
}

func (t *Terminal) relay() *relayEnd {
	if t.rare == nil {
		return nil
	}
	return t.rare.relay
}

// catchUp learns what a relay's program has done.
func (t *Terminal) catchUp() {
	if r := t.relay(); r != nil {
		r.host.CatchUp()
		r.settle()
	}
}

// catchUpQuietly is for a query, which promises to run no handler. It leaves the
// events to the host.
func (t *Terminal) catchUpQuietly() {
	if r := t.relay(); r != nil {
		r.host.CatchUp()
		if t.settle(); t.mustDeliver() {
			r.host.Wake()
		}
	}
}

// recall takes back the input that a relay's program has not read.
func (t *Terminal) recall() {
	if r := t.relay(); r != nil {
		r.host.CatchUp()
		r.host.Recall()
	}
}

// settle lets the host follow, and a blocked Line.Write use the room that the
// program's reads have made.
func (r *relayEnd) settle() {
	t := r.t
	for first := true; ; first = false {
		fed := !t.lineClosed && (first || !t.raised()) && t.refill()
		if happened := t.collect(); !first && !fed && !happened {
			if !t.lineClosed {
				r.queued = t.ld.OutputLen()
			}
			return
		}
		changes := r.changes
		r.changes = relay.Changes{}
		r.host.Follow(changes)
	}
}

func (r *relayEnd) note(e Event) {
	c := &r.changes
	switch {
	case e.Kind == InputFlushed:
		c.FlushInput = true
	case e.Kind == OutputFlushed:
		c.FlushOutput = true
	case e.Signal == jobctl.SIGINT, e.Signal == jobctl.SIGQUIT, e.Signal == jobctl.SIGTSTP:
		if len(c.Signals) < maxRelaySignals || !slices.Contains(c.Signals, e.Signal) {
			c.Signals = append(c.Signals, e.Signal)
		}
	}
}

func (r *relayEnd) Do(work func()) {
	r.t.mu.Lock()
	defer r.t.unlock()
	work()
}

func (r *relayEnd) Forward(ctx context.Context, abi *termios.ABI, number uint32, arg []byte) error {
	f := &File{t: r.t, desc: r.file.desc} // for a deadline of its own; it is not counted as an open
	if ctx.Err() != nil {
		f.deadlines.write = longAgo
	} else {
		defer context.AfterFunc(ctx, func() { _ = f.SetWriteDeadline(longAgo) })() // a closed terminal ends it too
	}
	return f.ioctl(abi, number, arg)
}

func (r *relayEnd) Abandon() {
	r.Do(func() {
		r.file.deadlines.write = longAgo
		r.t.wakeAll()
	})
}

func (r *relayEnd) Close() (unsent int) {
	r.Do(func() { r.IgnoreCarrier(false) })
	err := r.file.Close()
	r.Do(func() {
		if r.t.lineClosed || errors.Is(err, os.ErrDeadlineExceeded) {
			unsent = r.queued
		}
	})
	return unsent
}

// Unlent gives a blocked reader in this process the first claim.
func (r *relayEnd) Unlent() (loan.Piece, bool) {
	if r.t.reading {
		return loan.Piece{}, false
	}
	return r.Lender.Unlent()
}

func (r *relayEnd) Attr() termios.Termios      { return r.t.ld.Attr() }
func (r *relayEnd) Effective() termios.Termios { return r.t.ld.Effective() }

func (r *relayEnd) SetAttr(a termios.Termios) {
	if checkAttr(&a) == nil {
		r.t.setAttr(a)
	}
}

func (r *relayEnd) Winsize() termios.Winsize     { return r.t.winsize }
func (r *relayEnd) SetWinsize(w termios.Winsize) { r.t.replaceWinsize(w) }

func (r *relayEnd) Write(p []byte) int {
	if r.t.writing {
		return 0
	}
	return r.t.ld.Write(p)
}

func (r *relayEnd) WriteProcessed(p []byte, skipped termios.OutputFlag) int {
	if r.t.writing {
		return 0
	}
	return r.Lender.WriteProcessed(p, skipped)
}

func (r *relayEnd) Writable() bool           { return r.t.ld.Writable() && !r.t.writing }
func (r *relayEnd) Stopped() bool            { return r.t.ld.Stopped() }
func (r *relayEnd) Flow(action termios.Flow) { r.t.ld.Flow(action) }
func (r *relayEnd) CountFlushed(n int)       { r.t.flushedOutside += uint64(n) }

func (r *relayEnd) Flush(q termios.Queue) {
	r.t.collect()
	earlier := r.changes.FlushOutput
	r.t.ld.Flush(q)
	r.t.collect()
	r.changes.FlushOutput = earlier
}

func (r *relayEnd) InputLen() int { return r.t.ld.InputLen() }

func (r *relayEnd) InputEnded() bool { return r.t.inputEnded && !r.t.reading && !r.t.ld.HasInput() }

func (r *relayEnd) Refill() {
	if len(r.t.typed) > 0 && !r.t.lineClosed {
		r.t.feedTyped()
	}
}

func (r *relayEnd) Crowded() bool {
	return len(r.t.typed) > 0 || r.t.ld.Throttled() || r.t.ld.InputRoom() == 0
}

func (r *relayEnd) Backlogged() bool { return len(r.t.typed) > 0 }

func (r *relayEnd) AwaitsReads() bool {
	return r.t.lflag&termios.ICANON != 0 || r.t.inputEnded || r.Lent() < r.t.ld.InputLen() || r.Crowded()
}

func (r *relayEnd) Disconnected() bool { return r.file.isClosed() || r.file.disconnected() }
