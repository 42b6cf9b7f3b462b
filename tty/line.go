package tty

import (
	"fmt"
	"io"
	"os"
	"syscall"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// Line is the user's end of a [Terminal], which a pty calls its master: Write is the
// keyboard and Read is the screen.
//
// If your type embeds *Line and replaces Read or Write, io.Copy goes round your method, by
// the promoted [Line.WriteTo] or [Line.ReadFrom]. Embed an io.ReadWriteCloser instead, or
// give io.Copy struct{ io.ReadWriter }{yours}.
type Line struct {
	t         *Terminal
	deadlines deadlines
	nonblock  bool
}

// lineCall is one call on the far end, made through the Line or through a [Master].
type lineCall struct {
	t         *Terminal
	deadlines *deadlines
	master    *call // nil for the Line, which has no process
}

func (l *Line) begin() lineCall { return lineCall{t: l.t, deadlines: &l.deadlines} }

// check returns what ends any call.
func (c lineCall) check(deadline time.Time) error {
	switch {
	case c.t.lineClosed, c.master != nil && c.master.f.closed:
		return os.ErrClosed
	case c.master != nil && c.t.rare.pty.hungUp:
		return errRestart
	case expired(deadline):
		return os.ErrDeadlineExceeded
	}
	return nil
}

// wait is [Terminal.wait], and returns what a signal does to the call.
func (c lineCall) wait(want condition, deadline time.Time) error {
	if c.master == nil {
		c.t.wait(want, deadline)
		return nil
	}
	c.master.wait(want, deadline)
	return c.master.checkSignals()
}

// Read returns what the screen should show: echo and processed output. It
// returns io.EOF when the last File has been closed and all output has been read.
// See also [Line.SetPacketMode].
func (l *Line) Read(p []byte) (int, error) {
	l.t.mu.Lock()
	defer l.t.unlock()
	return l.begin().read(p)
}

func (c lineCall) read(p []byte) (int, error) {
	t := c.t
	for {
		if err := c.check(c.deadlines.read); err != nil || len(p) == 0 {
			return 0, err
		}
		if t.cabled() {
			return 0, errCabled
		}
		var n int
		if t.inPacketMode() {
			n = t.readPacket(p)
		} else {
			n = t.readScreen(p)
		}
		switch {
		case n > 0:
			return n, nil
		case t.screenEnded():
			return 0, io.EOF
		case t.line.nonblock:
			return 0, syscall.EAGAIN
		}
		if err := c.wait(hasOutput, c.deadlines.read); err != nil {
			return 0, err
		}
	}
}

var errCabled = fmt.Errorf("a cable is taking the line's output: %w", syscall.EBUSY)

func (t *Terminal) cabled() bool {
	s := t.serialOrNil()
	return s != nil && s.cable != nil
}

func (t *Terminal) readScreen(p []byte) (n int) {
	if s := t.serialOrNil(); s != nil {
		n = s.wire.Take(p)
	} else {
		n = t.ld.ReadOutput(p)
		t.traffic.sent += uint32(n)
	}
	if n > 0 {
		t.impatient = false
	}
	return n
}

// screenLen returns how much output has been sent and not yet read.
func (t *Terminal) screenLen() int {
	if s := t.serialOrNil(); s != nil {
		return s.wire.Len()
	}
	return t.ld.SentLen()
}

// screenReadable reports whether Line.Read would return bytes.
func (t *Terminal) screenReadable() bool { return t.screenLen() > 0 || t.packetStatus() != 0 }

// deserted reports whether the last File has been closed.
func (t *Terminal) deserted() bool { return t.used && t.opens == 0 }

func (t *Terminal) screenEnded() bool {
	return t.deserted() && t.ld.SentLen() == 0 && t.isDrained() && t.screenLen() == 0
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
		if err := l.begin().check(l.deadlines.write); err != nil {
			return err
		}
		if !t.typing {
			break
		}
		t.wait(typeTurn, l.deadlines.write)
	}
	if t.catchUp(); t.ahead == nil {
		t.endInput()
	} else {
		t.ahead.ending = true
		t.wakeAll()
	}
	return nil
}

// writeClosed reports whether CloseWrite has been called.
func (t *Terminal) writeClosed() bool { return t.inputEnded || t.ahead != nil && t.ahead.ending }

func (t *Terminal) endInput() {
	t.inputEnded = true
	t.ld.FinishLine()
	t.wakeAll()
	t.emit(Event{Kind: Ready})
}

// Signal raises SIGINT, SIGQUIT or SIGTSTP (TIOCSIG), whatever the settings are. Unlike
// the key, it is not echoed, discards nothing and does not wait behind other input.
// Any other signal fails with EINVAL.
func (l *Line) Signal(s jobctl.Signal) error {
	return l.do(func() error { return l.t.signalFromLine(int32(s)) })
}

func (t *Terminal) signalFromLine(number int32) error {
	switch number {
	case int32(jobctl.SIGINT), int32(jobctl.SIGQUIT), int32(jobctl.SIGTSTP):
		t.raise(jobctl.Signal(number))
		return nil
	}
	return fmt.Errorf("the line can send SIGINT, SIGQUIT or SIGTSTP, not signal %d: %w", number, syscall.EINVAL)
}

// Flush is tcflush from this end, so its queues are the reverse of a File's. TCIFLUSH
// discards what Read could return now. TCOFLUSH discards what Write has taken that is
// still waiting for room in the input queue.
func (l *Line) Flush(q termios.Queue) error { return l.do(func() error { return l.t.flushLine(q) }) }

func (t *Terminal) flushLine(q termios.Queue) error {
	if err := checkQueue(q); err != nil {
		return err
	}
	if t.topUp(); q != termios.TCIFLUSH {
		t.discardTypeahead()
	}
	if q != termios.TCOFLUSH {
		var unread [512]byte
		for t.screenLen() > 0 {
			t.flushedOutside += uint64(t.readScreen(unread[:]))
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
	return l.t.buffered()
}

func (t *Terminal) buffered() int { return min(t.screenLen(), ptyReadBuffer) }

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
	return l.set(func() { l.deadlines = deadlines{at, at} })
}

// SetReadDeadline makes blocked and later reads fail from that time on.
func (l *Line) SetReadDeadline(at time.Time) error { return l.set(func() { l.deadlines.read = at }) }

// SetWriteDeadline makes blocked and later writes fail from that time on.
func (l *Line) SetWriteDeadline(at time.Time) error { return l.set(func() { l.deadlines.write = at }) }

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
