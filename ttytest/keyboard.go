package ttytest

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/softty/softty/termios"
)

// maxReplies bounds the answers to queries that wait for room in the input queue.
const maxReplies = 1 << 20

// Type types keys, as one paste. Enter is "\r", and ^C is "\x03". It fails if the
// input queue stays full.
func (t *Terminal) Type(keys string) {
	t.tb.Helper()
	t.typed.add(keys)
	t.write(keys, false)
}

// TypeSecret waits until echo is off, and then types keys. A failure shows only
// their number.
//
// Many programs print a prompt first and turn echo off afterwards. Keys typed in
// between are shown, or flushed, so a test that uses Type there fails at random.
func (t *Terminal) TypeSecret(keys string) {
	t.tb.Helper()
	t.ExpectEcho(false)
	t.typed.addSecret(len(keys))
	t.write(keys, true)
}

func (t *Terminal) write(keys string, secret bool) {
	t.tb.Helper()
	if t.afterEsc {
		t.awaitRead()
		time.Sleep(escPause)
		t.afterEsc = false
	}
	if t.recording != nil {
		secret = secret || t.line.attr().Lflag&(termios.ECHO|termios.ICANON) == termios.ICANON
		t.update(func() { t.recording.addKeys(keys, secret) })
	}
	n, err := t.send(keys)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = fmt.Errorf("the input queue was still full after %v", t.Timeout)
	}
	if err != nil {
		t.fail("typed only %d of %d bytes: %v", n, len(keys), err)
	}
}

// readPatience is how long a key waits for the program to read what came before it.
const readPatience = time.Second

func (t *Terminal) awaitRead() {
	for end := time.Now().Add(readPatience); t.line.inputLen() != 0 && time.Now().Before(end); {
		time.Sleep(lookInterval)
	}
}

func (t *Terminal) send(keys string) (int, error) {
	if t.display != nil {
		if t.await(t.takeTurn, never) != nil {
			return 0, os.ErrDeadlineExceeded
		}
		// Long text may have to wait for room, and the program for an answer meanwhile.
		endTurn := func() { t.update(func() { t.keysTurn = false }) }
		defer endTurn()
		if len(keys) > 1024 {
			endTurn()
		}
	}
	// If the line is closed, Write says so.
	_ = t.line.SetWriteDeadline(time.Now().Add(t.Timeout))
	defer func() { _ = t.line.SetWriteDeadline(time.Time{}) }()
	return t.line.Write([]byte(keys))
}

// takeTurn lets keys come only after the screen's answers have been read, as a person's
// do. Programs such as survey drop whatever arrives in one read with an answer.
func (t *Terminal) takeTurn() bool {
	t.mu.Lock()
	sending, answered := len(t.display.xterm.Replies) > 0, t.answered
	t.keysTurn = !sending
	t.answered = answered && sending
	t.mu.Unlock()
	if !sending && answered {
		t.awaitRead()
	}
	return !sending
}

// sendReplies has a goroutine of its own, so that the screen is read even while the
// program's input is full.
func (t *Terminal) sendReplies() {
	t.mu.Lock()
	defer t.mu.Unlock()
	for !t.closed {
		if t.display == nil || len(t.display.xterm.Replies) == 0 || t.keysTurn {
			t.changed.Wait()
			continue
		}
		x, l := t.display.xterm, t.line
		replies := x.Replies
		t.mu.Unlock()
		_, _ = l.Write(replies) // it fails only with the line, or with the test
		t.mu.Lock()
		x.Replies, t.answered = x.Replies[len(replies):], true
		t.changes++
		t.changed.Broadcast()
	}
}
