package tty

import (
	"fmt"
	"io"
	"os"
	"syscall"
	"time"
)

// Line is the far end of a [Terminal], where a pty has its master: Write is the
// keyboard and Read is the screen.
type Line struct {
	t         *Terminal
	deadlines deadlines
	nonblock  bool
}

// Read returns what the screen should show: echo and processed output. It
// returns io.EOF when the last File has been closed and all output has been read.
func (l *Line) Read(p []byte) (int, error) {
	t := l.t
	t.mu.Lock()
	defer t.unlock()
	for {
		if err := l.check(l.deadlines.read); err != nil || len(p) == 0 {
			return 0, err
		}
		s := t.serialOrNil()
		var n int
		switch {
		case s == nil:
			n = t.ld.ReadOutput(p)
		case s.cable != nil:
			return 0, fmt.Errorf("a cable is taking the line's output: %w", syscall.EBUSY)
		default:
			n = s.wire.Take(p)
		}
		switch {
		case n > 0:
			t.impatient = false
			return n, nil
		case t.screenEnded():
			return 0, io.EOF
		case l.nonblock:
			return 0, syscall.EAGAIN
		}
		t.wait(hasOutput, l.deadlines.read)
	}
}

// screenReady reports whether Line.Read would return at once.
func (t *Terminal) screenReady() bool {
	if s := t.serialOrNil(); s != nil {
		return s.wire.Len() > 0 || t.screenEnded()
	}
	return t.ld.SentLen() > 0 || t.screenEnded()
}

func (t *Terminal) screenEnded() bool {
	if !t.used || t.opens > 0 || t.ld.SentLen() > 0 || !t.isDrained() {
		return false
	}
	s := t.serialOrNil()
	return s == nil || s.wire.Len() == 0
}

func (l *Line) check(deadline time.Time) error {
	switch {
	case l.t.lineClosed:
		return os.ErrClosed
	case expired(deadline):
		return os.ErrDeadlineExceeded
	}
	return nil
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

// CloseWrite ends the input without hanging up, as the end of a pipe would. An
// unfinished line becomes readable, and after it every read returns io.EOF.
// It waits for a Write that is in progress.
func (l *Line) CloseWrite() error {
	t := l.t
	t.mu.Lock()
	defer t.unlock()
	for {
		if err := l.check(l.deadlines.write); err != nil {
			return err
		}
		if !t.typing {
			break
		}
		t.wait(typeTurn, l.deadlines.write)
	}
	t.catchUp()
	t.inputEnded = true
	t.ld.FinishLine()
	t.wakeAll()
	t.emit(Event{Kind: Ready})
	return nil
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
