package tty

import (
	"fmt"
	"io"
	"sync"
	"syscall"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// Config describes a new [Terminal]. The zero value gives a new Linux pty.
type Config struct {
	// Dialect is the system to follow; nil means Linux. New copies it.
	Dialect *Dialect
	// Attr is the settings to start with; nil means the dialect's Initial.
	Attr *termios.Termios
	// Winsize is the window size to start with.
	Winsize termios.Winsize
	// MaxCanon is the longest line that the user can type, in bytes. It is at most
	// [ldisc.MaxLine], and 0 means the dialect's limit.
	MaxCanon int
	// Width, if set, makes the erase key remove a whole Chinese character or emoji, and
	// clear all its columns. Give it a function such as runewidth.StringWidth;
	// [ldisc.Config] has the details.
	Width func(char string) int

	// OnSignal is told of every signal that the terminal raises, with or without
	// job control. It runs as a [Terminal.Watch] handler does.
	OnSignal func(jobctl.Signal)

	// Paced sends output no faster than the terminal's speed, as a serial line does.
	// Output delays, drains, breaks and flow control then take their real time too.
	Paced bool
	// Overrun loses input that the queue has no room for, as a real serial line does, by
	// the dialect's rule for what to drop. Without it, that input waits: see [Line.Write].
	Overrun bool
	// AllowInject enables [File.Inject] (TIOCSTI).
	AllowInject bool
	// Console is the console that [File.RedirectConsole] can take over.
	Console *Console

	// Trace gets a line of text for each key, settings change and signal. Its
	// Write must not call the Terminal.
	Trace io.Writer
	// TraceSecrets shows keys typed while ECHO is off, not only their number.
	TraceSecrets bool
}

// Terminal is one terminal device, with its settings, window size and queues. The user's
// end is its [Line], and programs [Terminal.Open] it to get a [File].
type Terminal struct {
	dialect  *Dialect
	onSignal func(jobctl.Signal)

	mu sync.Mutex // guards everything below, and the state of each File
	ld *ldisc.Discipline
	// The effective modes that the device itself obeys.
	cflag termios.ControlFlag
	lflag termios.LocalFlag

	line    Line
	winsize termios.Winsize
	modem   termios.Modem // as set; see modemLines

	waiters  *waiter
	watchers *watcherList
	events   []Event // to deliver when the lock is released
	seen     observed

	// typed is the first run of the input that waits for room: kept in ahead, or a blocked write's.
	// A reader that makes room feeds it in, which saves waking a writer for each queueful.
	ahead *typeahead
	typed []byte
	// flushedOutside counts what was discarded before or after the discipline had it.
	flushedOutside uint64
	// Each kind of transfer has one call at a time, so that calls do not mix.
	typing, reading, writing bool
	// impatient says that waiting for the screen's reader has not helped.
	impatient bool

	traffic traffic
	lifeState
	inputEnded bool

	wide                              bool // Config.Width is set, which needs IUTF8
	softCarrier, overrun, allowInject bool

	rare *rareState
}

// rareState has a place for each feature that most terminals never use, which keeps an
// idle one small. Each type is defined beside its feature, and only that code changes it.
type rareState struct {
	jobState
	async   asyncState
	console *Console
	relay   *relayEnd
	trace   *tracer
	reset   resetState

	// A pty's.
	pty     *ptyState
	packet  packetState
	vhangup vhangupState

	// A serial port's.
	serial     *serialPort
	breaks     breakState
	modemWaits modemWaits
	pps        ppsState
	counts     *Counts // all but the traffic
	uart       *uart   // nil until TIOCSSERIAL
}

// rarely returns t.rare, making it if need be.
func (t *Terminal) rarely() *rareState {
	if t.rare == nil {
		t.rare = new(rareState)
	}
	return t.rare
}

// New returns a terminal that no program has open yet. Its user counts as connected: the
// modem lines carrier, CTS and DSR are high.
func New(c Config) (*Terminal, error) {
	t := &Terminal{
		dialect:     linux,
		onSignal:    c.OnSignal,
		winsize:     c.Winsize,
		modem:       farLines&^termios.TIOCM_RNG | ownLines,
		overrun:     c.Overrun,
		allowInject: c.AllowInject,
		wide:        c.Width != nil,
	}
	t.line.t = t
	if c.Dialect != nil {
		if c.Dialect.ABI == nil {
			return nil, fmt.Errorf("dialect %q has no ABI; start from one of the five: %w", c.Dialect.Name, syscall.EINVAL)
		}
		t.dialect = new(*c.Dialect)
	}
	if c.Attr != nil {
		if err := checkAttr(c.Attr); err != nil {
			return nil, err
		}
	}
	config := ldisc.Config{Dialect: &t.dialect.Dialect, Attr: c.Attr, MaxCanon: c.MaxCanon, Width: c.Width}
	if c.Trace != nil {
		t.rarely().trace = newTracer(c.Trace, c.TraceSecrets)
		config.Trace = t.rare.trace.step
	}
	var err error
	if t.ld, err = ldisc.New(config); err != nil {
		return nil, err
	}
	t.noteModes()
	if c.Console != nil {
		t.rarely().console = c.Console
	}
	if c.Paced {
		t.serial().paced = true
	}
	if t.dialect.ResetsAttr {
		t.rarely().reset.to = new(t.ld.Attr())
	}
	if c.Trace != nil {
		t.rare.trace.attr = t.ld.Attr()
	}
	t.seen = t.observe()
	return t, nil
}

// Line returns the terminal's keyboard and screen.
func (t *Terminal) Line() *Line { return &t.line }

// Dialect returns a copy of the terminal's dialect.
func (t *Terminal) Dialect() *Dialect { return new(*t.dialect) }

// Close hangs up and closes the line and every File. Blocked calls return.
func (t *Terminal) Close() error {
	t.mu.Lock()
	defer t.unlock()
	t.closed = true
	t.closeLine()
	return nil
}

// Dropped counts the bytes that never reached their reader, because a queue was full or
// was flushed, say. The count for output includes what a serial line sent during a break.
func (t *Terminal) Dropped() ldisc.Dropped {
	t.mu.Lock()
	defer t.mu.Unlock()
	d := t.ld.Dropped()
	d.Flushed += t.flushedOutside
	if t.rare != nil {
		d.Output += t.rare.breaks.lost
	}
	return d
}

// InputLen returns how many bytes a program could read now. Unlike [File.InputLen] it
// needs no open file.
func (t *Terminal) InputLen() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.catchUpQuietly()
	return t.ld.InputLen()
}

// Unfinished returns a copy of the line being edited, which no read can see yet.
func (t *Terminal) Unfinished() []byte {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.catchUpQuietly()
	return t.ld.Unfinished()
}
