package tty

import (
	"sync"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/backlog"
	"github.com/softty/softty/tty/internal/tally"
	"github.com/softty/softty/tty/internal/wait"
)

// Terminal is one terminal device, with its settings, window size and queues. The user's
// end is its [Line], and programs [Terminal.Open] it to get a [File].
type Terminal struct {
	dialect  *Dialect
	onSignal func(jobctl.Signal)

	mu sync.Mutex // guards everything below, the collaborators, and the state of each File

	// The collaborators. The last four are nil until they are needed.
	ld        *ldisc.Discipline
	device    device.Device
	listeners device.Listeners
	watchers  *watcherList
	jobs      *jobControl
	relay     *relayEnd

	line    Line
	backlog backlog.Queue
	counts  tally.Counters
	waiters wait.List
	outbox  *outbox // nil while there is nothing to deliver
	seen    observed

	// The effective modes that the core itself obeys.
	cflag     termios.ControlFlag
	lflag     termios.LocalFlag
	firstAttr *termios.Termios // nil unless a hangup or the last close is to bring them back
	winsize   termios.Winsize
	modem     termios.Modem // as set; see modemLines
	lifeState

	traits   device.Traits // of the device
	plugged  bool          // some device has replaced the first, which need not be settled and refuses no read
	breaking bool
	// Files read, and write, one call at a time, so that calls do not mix.
	reading, writing bool
	// impatient says that waiting for the screen's reader has not helped.
	impatient bool
	// writeClosed is set by CloseWrite, and inputEnded once all before it has been processed.
	writeClosed, inputEnded bool

	softCarrier    bool
	carrierIsClock bool // it pulses, and losing it means nothing
	keyByKey       bool // listeners hear of each key's events before the next key
	wide           bool // Config.Width is set, which needs IUTF8
	overrun        bool
	allowInject    bool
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
	d, outside := t.ld.Dropped(), t.counts.Incidents()
	d.Flushed += outside.Flushed
	d.Output += outside.Lost
	return d
}

// InputLen returns how many bytes a program could read now. Unlike [File.InputLen] it
// needs no open file.
func (t *Terminal) InputLen() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.catchUpQuietly()
	t.retypeQuietly()
	return t.ld.InputLen()
}

// Unfinished returns a copy of the line being edited, which no read can see yet.
func (t *Terminal) Unfinished() []byte {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.catchUpQuietly()
	return t.ld.Unfinished()
}
