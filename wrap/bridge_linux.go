package wrap

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/relay"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// bridge joins a terminal to a kernel pty whose own discipline EXTPROC has
// turned off.
//
//	terminal  --- forward: flushes, settings, signals, input -->  pty
//	terminal  <-- sync:    flushes, output, flow, settings   ---  pty
//
// Neither direction ever blocks. Whichever goroutine learns of work does it,
// under mu: the terminal's callers, through its events, or one of the two that
// wait on the master.
type bridge struct {
	term      *tty.Terminal
	relay     relay.Relay
	pty       *kernelPty
	intercept bool

	unwatch  func()
	awaited  chan struct{} // asks awaitReads to begin
	finished chan struct{} // closed when everything has been released

	mu       sync.Mutex // guards what follows, and every use of the pty
	running  bool       // the child has started
	down     bool       // the pty must not be used any more
	status   byte       // packet bits that have been read but not acted on
	in       input
	out      output
	settings settings
}

// newBridge returns a bridge on a new pty, and the slave for the child.
func newBridge(t *tty.Terminal, intercept bool) (*bridge, *os.File, error) {
	k, slave, err := openPty()
	if err != nil {
		return nil, nil, err
	}
	mode := relay.Processed
	if intercept {
		mode = relay.Plain
	}
	end, err := relay.Open(t, mode)
	if err != nil {
		k.close()
		_ = slave.Close()
		return nil, nil, fmt.Errorf("wrap: cannot open the terminal: %w", err)
	}
	b := &bridge{
		term: t, relay: end, pty: k, intercept: intercept,
		awaited: make(chan struct{}, 1), finished: make(chan struct{}),
	}
	b.in.eofIsNUL = t.Dialect().EOFIsNUL
	b.do(func() {
		b.unwatch = t.Watch(b.handle)
		end.BeforeInput(b.beforeInput)
		b.pushWinsize()
		err = b.pushAttr(end.Take(nil).Effective)
	})
	if err != nil {
		b.release()
		_ = slave.Close()
		return nil, nil, fmt.Errorf("wrap: cannot set up the kernel pty: %w", err)
	}
	return b, slave, nil
}

// run serves the child until the last close of the slave, or a hangup.
func (b *bridge) run() {
	b.do(func() { b.running = true })
	var reads sync.WaitGroup
	reads.Go(b.awaitReads)
	for b.awaitOutput() {
	}
	b.release()
	reads.Wait()
	close(b.finished)
}

// awaitOutput works at each change of the master, until it is interrupted. It
// reports whether to go on.
func (b *bridge) awaitOutput() bool {
	_ = b.pty.master.SetReadDeadline(time.Time{}) // only this goroutine closes the master
	down := false
	err := b.pty.conn.Read(func(uintptr) bool {
		for more := true; more; {
			b.mu.Lock()
			if !b.down {
				b.step()
			}
			more, down = b.behind(), b.down
			b.mu.Unlock()
			b.relay.Notify()
			runtime.Gosched() // the screen's reader can run here, without waking a thread
		}
		return down
	})
	return errors.Is(err, os.ErrDeadlineExceeded)
}

// awaitReads hands over more input as the child reads. Each such read makes the
// master writable anew.
func (b *bridge) awaitReads() {
	for range b.awaited {
		_ = b.pty.conn.Write(func(uintptr) bool { // it fails only when the master is closed
			waiting := false
			b.do(func() {
				b.in.waiting = false
				b.forward()
				waiting = b.in.waiting
			})
			return !waiting
		})
	}
}

// do runs work under the lock, unless the bridge is down, and reports which.
func (b *bridge) do(work func()) bool {
	b.mu.Lock()
	up := !b.down
	if up {
		work()
		if b.down || b.behind() {
			b.pty.interruptReader()
		}
	}
	b.mu.Unlock()
	b.relay.Notify()
	return up
}

func (b *bridge) isDown() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.down
}

// behind reports whether there is work that the master will not announce again.
func (b *bridge) behind() bool {
	o := &b.out
	switch {
	case b.down:
		return false
	case b.status != 0:
		return true
	case o.blocked:
		return b.relay.Writable()
	}
	return !o.dry || len(o.pending()) > 0
}

func (b *bridge) step() {
	b.sync()
	b.forward()
}

func (b *bridge) handle(e tty.Event) {
	switch e.Kind {
	case tty.Resized:
		b.do(b.pushWinsize)
	case tty.ModemChanged, tty.BreakStarted, tty.BreakEnded, tty.OutputStopped:
	default:
		b.do(b.forward)
	}
}

func (b *bridge) beforeInput() {
	b.do(func() {
		b.step()
		b.out.typedLast = true
		b.watchUnreported()
	})
}

// sync tells the terminal what the child has done.
//
// The kernel reports a status ahead of output written before it. So all the
// output at hand goes to the terminal under the old settings, and at the same
// instant as the new ones: nobody can see a password prompt while echo is on.
func (b *bridge) sync() {
	b.collect()
	report := relay.Report{Change: b.fetchAttr()}
	if report.Change != nil {
		report.Winsize = b.fetchWinsize()
	}
	status := b.status
	b.status &= unix.TIOCPKT_IOCTL // fetchAttr leaves it if the settings are still changing
	report.FlushInput = status&unix.TIOCPKT_FLUSHREAD != 0
	report.FlushOutput = status&unix.TIOCPKT_FLUSHWRITE != 0
	report.Stop = status&unix.TIOCPKT_STOP != 0
	report.Start = status&unix.TIOCPKT_START != 0
	report.Output = b.out.pending()
	b.out.stopped = report.Stop || b.out.stopped && !report.Start

	if status != 0 || report.Change != nil || len(report.Output) > 0 {
		b.out.given(b.relay.Give(report))
	}
	if report.FlushInput {
		b.flushInput() // of what we handed over before we knew
	}
	if report.Change != nil {
		b.reviseInput()
	}
	b.out.releaseBarriers()
	if b.out.ended && len(b.out.pending()) == 0 {
		b.down = true
	}
}

// take is Relay.Take, and passes on to the child all but the input itself.
func (b *bridge) take(p []byte) relay.Delivery {
	d := b.relay.Take(p)
	if d.Hangup {
		b.down = true
		return d
	}
	if d.FlushInput {
		b.flushInput()
	}
	if d.FlushOutput {
		b.flushOutput()
	}
	if len(p) > 0 {
		b.in.piece, b.in.owesEOF = p[:d.N], d.EOF
	}
	if b.out.stopped && !d.Stopped {
		b.restartOutput()
	}
	if d.AttrChanged || b.settings.stale {
		b.sync()
		_ = b.pushAttr(d.Effective) // it worked at the start, on the same descriptor
		b.reviseInput()
	}
	for _, s := range d.Signals {
		// SIGINFO is the only other, and Linux has none.
		if number, ok := keySignals[s]; ok {
			_ = unix.IoctlSetInt(b.pty.fd, unix.TIOCSIG, int(number))
		}
	}
	return d
}

var keySignals = map[jobctl.Signal]unix.Signal{
	jobctl.SIGINT: unix.SIGINT, jobctl.SIGQUIT: unix.SIGQUIT, jobctl.SIGTSTP: unix.SIGTSTP,
}

func canonical(a termios.Termios) bool { return a.Lflag&termios.ICANON != 0 }

// childExited lets the pty show its last close.
func (b *bridge) childExited() {
	b.do(func() {
		b.relay.Give(relay.Report{Winsize: b.fetchWinsize()})
		b.pty.releaseSlave()
		b.step()
	})
}

// awaitLastOutput returns once the terminal has all the child's output and, if
// the slave has had its last close, has sent it.
func (b *bridge) awaitLastOutput() {
	<-b.outputTaken()
	if b.isDown() {
		<-b.finished
	}
}

// hangUp makes run return, without waiting for a paced line.
func (b *bridge) hangUp() {
	_ = b.relay.SetWriteDeadline(time.Unix(1, 0)) // the relay may be closed already
	b.do(func() {
		b.sync()
		b.down = true
	})
}

func (b *bridge) release() {
	b.mu.Lock()
	b.down = true
	b.settings.stopTimer()
	b.out.abandonBarriers()
	clear(b.in.buf[:])
	b.mu.Unlock()
	close(b.awaited)
	b.unwatch()
	b.pty.close()
	_ = b.relay.Close() // what a paced line could not send, the terminal has counted
}
