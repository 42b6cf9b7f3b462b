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
// For a full-screen program, [Terminal.Render] draws the output as an xterm would:
//
//	screen := term.Render()
//	term.Start(exec.Command("less", "notes"), wrap.Config{})
//	screen.Expect("first line")
//	screen.Press("down")
//	screen.ExpectGone("first line")
//	screen.Golden("testdata/scrolled.golden")
//
// The program is a command ([Terminal.Start]), a function that wants an *os.File
// ([Terminal.GoFile]), or one that takes any reader and writer ([Terminal.Go]). The last
// works on every platform, and inside a bubble of testing/synctest, where timeouts and
// MIN and TIME take no real time. After [Terminal.Wait] another program can follow, on the same
// screen, and [Terminal.ExpectRestored] checks that one has left the terminal as it found it.
//
// Every wait ends within [Terminal.Timeout]. A failure stops the test, and prints
// what was typed and shown. When the test ends, the terminal is closed and its
// program is stopped.
package ttytest

import (
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

const (
	defaultTimeout = 10 * time.Second
	lookInterval   = 2 * time.Millisecond
)

// Terminal is a terminal under test. Its methods can fail the test, so call them
// from the test's own goroutine.
type Terminal struct {
	// Timeout limits each wait. New sets it to ten seconds.
	Timeout time.Duration

	tb          testing.TB
	config      tty.Config
	line        line
	device      *tty.Terminal // nil on a kernel pty
	deviceUsed  bool
	typed       keyLog
	afterEsc    bool
	selfSignals []jobctl.Signal

	reader, helpers sync.WaitGroup

	// mu guards what follows, and the program's result. The test's goroutine may read
	// line, program, display and recording without it, since no other sets them.
	mu        sync.Mutex
	changed   sync.Cond // is broadcast at every change that a wait could be for
	changes   uint64
	closed    bool
	program   *program // the latest; nil until one is started
	screen    screen
	keysTurn  bool       // answers must wait
	answered  bool       // since the last keys
	display   *Display   // nil until Render
	recording *recording // nil until Record
	signals   map[jobctl.Signal]signalCount
}

type signalCount struct{ raised, expected int }

// New makes a terminal that lasts until the test ends. A window size of zero
// becomes 24 rows of 80 columns.
func New(tb testing.TB, c tty.Config) *Terminal {
	tb.Helper()
	t := newTerminal(tb, c)
	var err error
	if t.device, err = tty.New(t.config); err != nil {
		tb.Fatalf("ttytest: %v", err)
	}
	t.device.Watch(t.observe)
	t.begin(softLine{t.device.Line(), t.device})
	return t
}

func newTerminal(tb testing.TB, c tty.Config) *Terminal {
	if c.Winsize == (termios.Winsize{}) {
		c.Winsize = termios.Winsize{Rows: 24, Cols: 80}
	}
	t := &Terminal{Timeout: defaultTimeout, tb: tb, config: c, signals: map[jobctl.Signal]signalCount{}}
	t.changed.L = &t.mu
	return t
}

// begin puts the terminal on a line until the test ends.
func (t *Terminal) begin(l line) {
	t.update(func() { t.line = l })
	t.read()
	t.tb.Cleanup(func() {
		t.tb.Helper()
		t.close()
		t.update(func() { t.closed = true })
		t.reader.Wait()
		t.helpers.Wait()
		if t.recording != nil {
			if err := t.recording.save(); err != nil {
				t.tb.Errorf("ttytest: cannot save the recording: %v", err)
			}
		}
	})
}

func (t *Terminal) read() {
	l := t.line
	t.update(func() { t.screen.ended = nil })
	t.reader.Go(func() { t.readScreen(l) })
}

// Device returns the terminal itself, so that you can open it, watch its events or send it
// a break. Do not read its Line, since Expect would miss what you took.
func (t *Terminal) Device() *tty.Terminal {
	t.tb.Helper()
	t.needSoftware("Device")
	t.update(func() { t.deviceUsed = true })
	return t.device
}

// Resize changes the size of the window, and of the [Display] if there is one. A
// command gets SIGWINCH.
func (t *Terminal) Resize(rows, cols int) {
	t.tb.Helper()
	if err := checkSize(rows, cols); err != nil {
		t.fail("%v", err)
	}
	t.typed.append(fmt.Sprintf("(resized to %d rows, %d columns)", rows, cols))
	size := termios.Winsize{Rows: uint16(rows), Cols: uint16(cols)}
	t.update(func() { t.follow(size) }) // first, since the program draws at once
	t.line.resize(size)
}

// follow gives the display and the recording the window's size, under the lock.
func (t *Terminal) follow(size termios.Winsize) {
	rows, cols := int(size.Rows), int(size.Cols)
	if checkSize(rows, cols) != nil {
		return
	}
	if t.display != nil {
		t.display.xterm.Resize(rows, cols)
	}
	t.recording.addSize(size)
}

// ExpectEcho waits until the ECHO flag is on, or off.
func (t *Terminal) ExpectEcho(on bool) {
	t.tb.Helper()
	done := func() bool { return t.echoes() == on }
	if t.device == nil { // a kernel pty reports no change
		again := time.AfterFunc(lookInterval, t.wake)
		defer again.Stop()
		done = func() bool {
			again.Reset(lookInterval)
			return t.echoes() == on
		}
	}
	t.expect("echo to be "+onOff(on), done, t.programEnded)
}

func (t *Terminal) echoes() bool { return t.line.attr().Lflag&termios.ECHO != 0 }

// ExpectSignal waits until the terminal has raised sig. Each signal raised
// satisfies one call.
func (t *Terminal) ExpectSignal(sig jobctl.Signal) {
	t.tb.Helper()
	t.needSoftware("ExpectSignal")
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
		t.mu.Lock()
		p := t.program
		t.mu.Unlock()
		if e.Signal == jobctl.SIGINT && p != nil && p.interrupt != nil {
			p.interrupt()
		}
		t.update(func() {
			count := t.signals[e.Signal]
			count.raised++
			t.signals[e.Signal] = count
		})
	case tty.AttrChanged:
		t.wake()
	case tty.Resized: // perhaps by the program, or through Device
		t.update(func() { t.follow(t.line.size()) })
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
