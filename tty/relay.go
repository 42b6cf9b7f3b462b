package tty

import (
	"context"
	"errors"
	"fmt"
	"os"
	"syscall"
	"time"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/internal/base/loan"
	"github.com/softty/softty/internal/base/relay"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/serial"
)

// relayEnd implements [relay.Relay] and [relay.Terminal], which document it.
type relayEnd struct {
	loan.Lender
	socket  // for what a relay shares with a device
	file    *File
	host    relay.Host
	changes relay.Changes
	queued  int // the output that waited when the line was last seen open
	deviceState
}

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
	r := &relayEnd{Lender: t.ld.Lender(loan.Key{}), socket: socket{t}, file: f}
	t.mu.Lock()
	f.desc.flags, f.desc.relayed = 0, true
	if t.relay != nil {
		err = fmt.Errorf("the terminal already has a kernel pty: %w", syscall.EBUSY)
	} else if r.host, err = newHost(r); err == nil {
		t.relay = r
		t.listen(r)
	}
	t.unlock()
	if err != nil {
		_ = r.Close() // nothing has been written
		return nil, err
	}
	return r, nil
}

func (r *relayEnd) detach() {
	r.t.relay = nil
	r.t.unlisten(r)
}

// catchUp learns what a relay's program has done.
func (t *Terminal) catchUp() {
	if t.relay != nil {
		t.relay.catchUp()
	}
}

func (r *relayEnd) catchUp() {
	r.host.CatchUp()
	r.followHost()
}

// sendOutput keeps a request on a serial line from overtaking output that is still in the
// program's pty. A cable carries that only once the lock is released.
func (r *relayEnd) sendOutput() {
	if t := r.t; t.isSerial() {
		if r.catchUp(); t.ld.OutputLen() > 0 {
			t.breathe()
		}
	}
}

// catchUpQuietly is for a query, which promises to run no handler. It leaves the
// events to the host.
func (t *Terminal) catchUpQuietly() {
	if r := t.relay; r != nil {
		r.host.CatchUp()
		if t.settle(); t.outbox != nil {
			r.host.Wake()
		}
	}
}

// recall takes back the input that a relay's program has not read.
func (r *relayEnd) recall() {
	r.host.CatchUp()
	r.host.Recall()
}

// follow lets the host follow, and a blocked Line.Write use the room that the
// program's reads have made. r may be nil.
func (r *relayEnd) follow() {
	if r != nil {
		r.followHost()
	}
}

func (r *relayEnd) followHost() {
	t := r.t
	for first := true; ; first = false {
		happened := t.collect() // a loan may have raised a signal, which raised would collect unseen
		fed := !t.lineClosed && (first || !t.raised()) && t.refill()
		if happened = t.collect() || happened; !first && !fed && !happened {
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

func (r *relayEnd) Hear(n device.Notice) { r.changes.Note(n) }

// within runs work on a File whose waits end with ctx. It is not counted as an open.
func (r *relayEnd) within(ctx context.Context, work func(*File) error) error {
	f := &File{t: r.t, desc: r.file.desc}
	if ctx.Err() != nil {
		f.deadlines.Write.Set(longAgo)
	} else {
		defer context.AfterFunc(ctx, func() { _ = f.SetWriteDeadline(longAgo) })() // a closed terminal ends it too
	}
	return work(f)
}

func (r *relayEnd) Forward(ctx context.Context, abi *termios.ABI, number uint32, arg []byte) error {
	return r.within(ctx, func(f *File) error { return f.ioctl(abi, number, arg) })
}

func (r *relayEnd) AwaitDevice(ctx context.Context) bool {
	err := r.within(ctx, func(f *File) error {
		c := f.begin()
		r.t.mu.Lock()
		defer r.t.unlock()
		return c.awaitDevice()
	})
	return err == nil
}

func (r *relayEnd) Abandon() {
	r.Do(func() {
		r.file.deadlines.Write.Set(longAgo)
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

func (r *relayEnd) SetAttr(a termios.Termios) {
	if checkAttr(&a) == nil {
		r.t.setAttr(a)
		r.t.ld.InputLen() // typeahead is retyped now, or the host would see PENDIN come and go, and undo a later change
	}
}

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
func (r *relayEnd) Flow(action termios.Flow) { r.t.ld.Flow(action) }
func (r *relayEnd) CountFlushed(n int)       { r.t.counts.Amend().Flushed += uint64(n) }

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
	if r.Backlogged() && !r.t.lineClosed {
		r.t.feedTypeahead()
	}
}

func (r *relayEnd) Crowded() bool {
	return r.Backlogged() || r.t.ld.Throttled() || r.t.ld.InputRoom() == 0
}

func (r *relayEnd) Backlogged() bool { return r.t.backlog.HasBytes() }

func (r *relayEnd) AwaitsReads() bool {
	return r.t.lflag&termios.ICANON != 0 || r.t.inputEnded || r.Lent() < r.t.ld.InputLen() || r.Crowded()
}

func (r *relayEnd) Disconnected() bool { return r.file.isClosed() || r.file.disconnected() }

func (r *relayEnd) Sending() (s relay.Sending, ok bool) {
	t := r.t
	port, ok := t.device.(*serial.Port)
	if !ok {
		return s, false
	}
	if s.Sent, s.Stalled = t.counts.Sent, port.Stalled(); !t.lineClosed {
		s.Left = t.ld.SentLen() + t.ld.OutputLen()
	}
	return s, true
}
