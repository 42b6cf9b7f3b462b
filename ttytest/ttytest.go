// Package ttytest tests programs that talk to a terminal. The test plays the
// user: it types, and waits for text, settings and signals.
//
//	term := ttytest.New(t, tty.Config{})
//	term.Start(exec.Command("./login"), wrap.Config{}) // or term.Go(login)
//	term.Expect("Name: ")
//	term.Type("guest\r")
//	term.Expect("Password: ")
//	term.TypeSecret("sesame\r")
//	term.Expect("Welcome, guest")
//
// Every wait ends within [Terminal.Timeout]. A failure stops the test, and prints
// what was typed and shown with the control bytes visible. When the test ends,
// the terminal is closed and its program is stopped.
//
// All but [Terminal.Start] works on every platform, and inside a bubble of
// testing/synctest, where timeouts and MIN and TIME take no real time.
package ttytest

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

const (
	defaultTimeout = 10 * time.Second
	lookInterval   = 10 * time.Millisecond
)

// Terminal is a terminal under test. Its methods can fail the test, so call them
// from the test's own goroutine.
type Terminal struct {
	// Timeout limits each wait. New sets it to ten seconds.
	Timeout time.Duration

	tb      testing.TB
	device  *tty.Terminal
	typed   keyLog
	program *program // nil until Go or Start

	mu      sync.Mutex // guards what follows, and the program's result
	changed sync.Cond  // is broadcast at every change that a wait could be for
	changes uint64
	screen  screen
	signals map[jobctl.Signal]signalCount
}

type signalCount struct{ raised, expected int }

// New makes a terminal that lasts until the test ends. A window size of zero
// becomes 24 rows of 80 columns.
func New(tb testing.TB, c tty.Config) *Terminal {
	tb.Helper()
	if c.Winsize == (termios.Winsize{}) {
		c.Winsize = termios.Winsize{Rows: 24, Cols: 80}
	}
	device, err := tty.New(c)
	if err != nil {
		tb.Fatalf("ttytest: %v", err)
	}
	t := &Terminal{Timeout: defaultTimeout, tb: tb, device: device, signals: map[jobctl.Signal]signalCount{}}
	t.changed.L = &t.mu
	device.Watch(t.observe)
	var reader sync.WaitGroup
	reader.Go(t.readScreen)
	tb.Cleanup(func() {
		tb.Helper()
		t.close()
		reader.Wait()
	})
	return t
}

// Device returns the terminal itself, to open, resize or send a break to. Leave
// the reading of its Line to this package.
func (t *Terminal) Device() *tty.Terminal { return t.device }

// Type types keys, as one paste. Enter is "\r", and ^C is "\x03". It fails if the
// input queue stays full.
func (t *Terminal) Type(keys string) {
	t.tb.Helper()
	t.typed.add(keys)
	t.write(keys)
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
	t.write(keys)
}

func (t *Terminal) write(keys string) {
	t.tb.Helper()
	n, err := t.send(keys)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = fmt.Errorf("the input queue was still full after %v", t.Timeout)
	}
	if err != nil {
		t.fail("typed only %d of %d bytes: %v", n, len(keys), err)
	}
}

func (t *Terminal) send(keys string) (int, error) {
	line := t.device.Line()
	// If the line is closed, Write says so.
	_ = line.SetWriteDeadline(time.Now().Add(t.Timeout))
	defer func() { _ = line.SetWriteDeadline(time.Time{}) }()
	return line.Write([]byte(keys))
}

// ExpectEcho waits until the ECHO flag is on, or off.
func (t *Terminal) ExpectEcho(on bool) {
	t.tb.Helper()
	done := func() bool { return t.echoes() == on }
	if t.program != nil && t.program.child != nil {
		// After "stty sane" the kernel reports no change of a command's settings.
		// Typing, even of nothing, makes wrap look for one.
		again := time.AfterFunc(lookInterval, t.wake)
		defer again.Stop()
		done = func() bool {
			_, _ = t.send("") // on a closed line the settings are final
			again.Reset(lookInterval)
			return t.echoes() == on
		}
	}
	t.expect("echo to be "+onOff(on), done, t.programEnded)
}

func (t *Terminal) echoes() bool { return t.device.Attr().Lflag&termios.ECHO != 0 }

// ExpectSignal waits until the terminal has raised sig. Each signal raised
// satisfies one call.
func (t *Terminal) ExpectSignal(sig jobctl.Signal) {
	t.tb.Helper()
	t.expect(sig.String(), func() bool {
		t.mu.Lock()
		defer t.mu.Unlock()
		count := t.signals[sig]
		if count.expected == count.raised {
			return false
		}
		count.expected++
		t.signals[sig] = count
		return true
	}, t.programEnded)
}

func (t *Terminal) observe(e tty.Event) {
	switch e.Kind {
	case tty.Signaled:
		t.update(func() {
			count := t.signals[e.Signal]
			count.raised++
			t.signals[e.Signal] = count
		})
	case tty.AttrChanged:
		t.wake()
	}
}

func (t *Terminal) wake() { t.update(func() {}) }

// update makes a change under the lock, and wakes whatever waits.
func (t *Terminal) update(change func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	change()
	t.changes++
	t.changed.Broadcast()
}

var errTimeout = errors.New("timeout")

// await calls done, without the lock, after each change until it is true.
// It gives up at the timeout, or when hopeless, called under the lock, says why.
func (t *Terminal) await(done func() bool, hopeless func() error) error {
	var late error
	timer := time.AfterFunc(t.Timeout, func() { t.update(func() { late = errTimeout }) })
	defer timer.Stop()
	t.mu.Lock()
	for {
		// The reasons to give up are read first, so that done has the last word.
		seen, err := t.changes, hopeless()
		if err == nil {
			err = late
		}
		t.mu.Unlock()
		if done() {
			return nil
		}
		if err != nil {
			return err
		}
		t.mu.Lock()
		for t.changes == seen {
			t.changed.Wait()
		}
	}
}

// expect is await that fails the test.
func (t *Terminal) expect(what string, done func() bool, hopeless func() error) {
	t.tb.Helper()
	switch err := t.await(done, hopeless); {
	case errors.Is(err, errTimeout):
		t.fail("waited %v for %s", t.Timeout, what)
	case err != nil:
		t.fail("expected %s, but %v", what, err)
	}
}
