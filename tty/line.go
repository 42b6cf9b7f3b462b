package tty

import (
	"fmt"
	"os"
	"syscall"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/wait"
)

// Line is the user's end of a [Terminal], which a pty calls its master: Write is the
// keyboard and Read is the screen.
//
// If your type embeds *Line and replaces Read or Write, io.Copy goes round your method, by
// the promoted [Line.WriteTo] or [Line.ReadFrom]. Embed an io.ReadWriteCloser instead, or
// give io.Copy struct{ io.ReadWriter }{yours}.
type Line struct {
	t         *Terminal
	deadlines wait.Deadlines
	framer    framer // nil unless reads are framed
	nonblock  bool
}

// Read returns what the screen should show: echo and processed output. It
// returns io.EOF when the last File has been closed and all output has been read.
// See also [Line.SetPacketMode].
func (l *Line) Read(p []byte) (int, error) {
	l.t.mu.Lock()
	defer l.t.unlock()
	return l.begin().read(p)
}

// Write types p, as one paste. What the input queue has no room for waits behind it,
// unprocessed, up to [Dialect.Typeahead] bytes; beyond that Write itself waits. ^S and
// ^Q act even while they wait. With [Config.Overrun] nothing waits.
//
// It does not wait for a screen that is stopped or unread: past about 280 KiB
// the echo is dropped and counted. Before that happens, a reader that has only
// fallen behind gets 200 ms to catch up.
func (l *Line) Write(p []byte) (int, error) {
	l.t.mu.Lock()
	defer l.t.unlock()
	return l.begin().write(p)
}

// SendBreak delivers a break, the signal that a serial line sends by holding its data wire low.
// Like a key, it takes its turn behind input that waits,
// unless IGNBRK or BRKINT is set: then it acts at once.
func (l *Line) SendBreak() error { return l.SendFault(ldisc.Break, 0) }

// SendFault delivers the byte c with a parity or framing error. Like a key, it takes
// its turn behind input that waits.
func (l *Line) SendFault(fault ldisc.Fault, c byte) error {
	if fault < ldisc.Break || fault > ldisc.FramingError {
		return fmt.Errorf("there is no %v: %w", fault, syscall.EINVAL)
	}
	l.t.mu.Lock()
	defer l.t.unlock()
	return l.begin().writeFault(fault, c)
}

// Close hangs the terminal up for good, as closing a pty's master does. Queued
// input and output are discarded; Files read io.EOF and their writes fail with EIO.
func (l *Line) Close() error {
	l.t.mu.Lock()
	defer l.t.unlock()
	if l.t.lineClosed {
		return os.ErrClosed
	}
	l.t.closeLine()
	return nil
}

// CloseWrite ends the input without hanging up, as the end of a pipe would. Once all
// that was typed has been processed, an unfinished line becomes readable, and after it
// every read returns io.EOF. It waits for a Write that is in progress.
func (l *Line) CloseWrite() error {
	t := l.t
	t.mu.Lock()
	defer t.unlock()
	for {
		if err := l.begin().check(l.deadlines.Write); err != nil {
			return err
		}
		if !t.backlog.Offering() {
			break
		}
		t.wait(typeTurn, l.deadlines.Write.Time())
	}
	t.catchUp()
	t.writeClosed = true
	t.noteInputEnd()
	t.wakeAll()
	return nil
}

// Signal raises SIGINT, SIGQUIT or SIGTSTP (TIOCSIG), whatever the settings are. Unlike
// the key, it is not echoed, discards nothing and does not wait behind other input.
// Any other signal fails with EINVAL.
func (l *Line) Signal(s jobctl.Signal) error {
	return l.do(func() error { return l.signal(int32(s)) })
}

func (l *Line) signal(number int32) error {
	switch number {
	case int32(jobctl.SIGINT), int32(jobctl.SIGQUIT), int32(jobctl.SIGTSTP):
		l.t.raise(jobctl.Signal(number))
		return nil
	}
	return fmt.Errorf("the line can send SIGINT, SIGQUIT or SIGTSTP, not signal %d: %w", number, syscall.EINVAL)
}

// Flush is tcflush from this end, so its queues are the reverse of a File's. TCIFLUSH
// discards what Read could return now. TCOFLUSH discards what Write has taken that is
// still waiting for room in the input queue.
func (l *Line) Flush(q termios.Queue) error { return l.do(func() error { return l.flush(q) }) }

func (l *Line) flush(q termios.Queue) error {
	t := l.t
	if err := checkQueue(q); err != nil {
		return err
	}
	if t.topUp(); q != termios.TCIFLUSH {
		t.discardTypeahead()
	}
	if q != termios.TCOFLUSH {
		var unread [512]byte
		for t.device.Buffered() > 0 {
			t.counts.Amend().Flushed += uint64(t.device.Read(unread[:]))
			t.impatient = false
		}
	}
	return nil
}

// ptyReadBuffer is the most that a pty's master reports as readable.
const ptyReadBuffer = 4095

// Buffered returns how many bytes of output are ready for Read (FIONREAD on a
// master). As on a pty it is at most 4,095, though more may follow them.
func (l *Line) Buffered() int {
	l.t.mu.Lock()
	defer l.t.mu.Unlock()
	return l.buffered()
}

func (l *Line) buffered() int { return min(l.t.device.Buffered(), ptyReadBuffer) }

// do runs a request on a line that is still open.
func (l *Line) do(request func() error) error {
	l.t.mu.Lock()
	defer l.t.unlock()
	if l.t.lineClosed {
		return os.ErrClosed
	}
	l.t.catchUp()
	return request()
}

// SetNonblock makes Read and Write fail with EAGAIN where they would wait.
func (l *Line) SetNonblock(on bool) {
	_ = l.set(func() { l.nonblock = on }) // a closed line has no mode
}

// SetDeadline sets both deadlines, as on a net.Conn. The zero time clears them.
func (l *Line) SetDeadline(at time.Time) error {
	return l.set(func() { l.deadlines.Set(at) })
}

// SetReadDeadline makes blocked and later reads fail from that time on.
func (l *Line) SetReadDeadline(at time.Time) error { return l.set(func() { l.deadlines.Read.Set(at) }) }

// SetWriteDeadline makes blocked and later writes fail from that time on.
func (l *Line) SetWriteDeadline(at time.Time) error {
	return l.set(func() { l.deadlines.Write.Set(at) })
}

func (l *Line) set(change func()) error {
	l.t.mu.Lock()
	defer l.t.mu.Unlock()
	if l.t.lineClosed {
		return os.ErrClosed
	}
	change()
	l.t.wakeAll()
	return nil
}
