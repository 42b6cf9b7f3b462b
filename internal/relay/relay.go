// Package relay is the private contract between packages tty and wrap: the
// program's end of a terminal, for a host that passes input on to another driver.
package relay

import (
	"context"
	"io"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// Open opens a *tty.Terminal for a Relay, without waiting for carrier. A terminal
// has one at a time; a second fails with EBUSY. Package tty sets it, so that none
// of this is in its API.
var Open func(terminal io.Closer, mode Mode) (Relay, error)

// Relay is an open file with no process.
//
// Take, Give and Waiting never block and never run a handler, so the host may
// hold a lock of its own across them, even one that its handlers take. It calls
// Notify once it has released that lock.
type Relay interface {
	// Take returns what has happened since the last call, and moves readable input
	// into p without regard to MIN and TIME. With an empty p it takes no input. Call
	// it again after each event of Terminal.Watch.
	Take(p []byte) Delivery

	// Give applies a report, and returns how much of its Output fitted. None does
	// while a flush of output waits for Take, since it may be older than the flush.
	// A change that leaves a character neither a byte nor disabled is ignored.
	Give(report Report) (n int)

	// Waiting returns how many bytes of input are there for Take.
	Waiting() int

	// Notify runs the handlers for the events that Take and Give have caused.
	Notify()

	// BeforeInput has catchUp called, with no lock held, before the line's input
	// is processed. That is the host's chance to Give what the program has already
	// done, such as turning echo off.
	BeforeInput(catchUp func())

	// Forward is File.Ioctl for a program that speaks abi, whatever the dialect.
	// Take reports its flushes and changes of settings. A request that is waiting
	// when ctx ends fails with os.ErrDeadlineExceeded.
	Forward(ctx context.Context, abi *termios.ABI, number uint32, arg []byte) error

	// Writable reports whether the terminal has room for output.
	Writable() bool

	// SetWriteDeadline and Close are those of a tty.File.
	SetWriteDeadline(at time.Time) error
	Close() error
}

// Mode says what a Report's Output is.
type Mode uint8

const (
	// Plain is a program's output as it wrote it.
	Plain Mode = iota
	// Processed is output that a Linux pty has already processed. The
	// terminal follows its column and adds only what Linux ignores.
	Processed
)

// Delivery is what a Relay has to pass on. The flushes and signals happened
// before the data arrived, so a ^C never flushes the line typed after it.
type Delivery struct {
	// FlushInput and FlushOutput report flushes that the Relay did not ask for.
	FlushInput, FlushOutput bool
	// Signals are those raised by keys and breaks, oldest first.
	Signals []jobctl.Signal
	// N is the number of bytes taken: at most one line in canonical mode.
	N int
	// EOF says that the program should read 0 bytes.
	EOF bool
	// Ended says that the line has closed its input, and nothing is left.
	Ended bool
	// Hangup says that the Relay is disconnected or closed.
	Hangup bool
	// More says that another Take would find input.
	More bool
	// Stopped says that output is suspended.
	Stopped bool
	// AttrChanged reports a change of settings that did not come from Give.
	AttrChanged bool
	// Effective is the settings as they act: without what the dialect lacks.
	Effective termios.Termios
}

// Report is what the program did on the other driver. It takes effect at one
// instant, in the order of the fields.
type Report struct {
	// FlushInput and FlushOutput are calls of tcflush.
	FlushInput, FlushOutput bool
	// Output is what the program wrote.
	Output []byte
	// Stop and Start are TCOOFF and TCOON.
	Stop, Start bool
	// Change, if not nil, edits the settings. It must not call the Terminal.
	Change func(*termios.Termios)
	// Winsize, if not nil, is the new window size.
	Winsize *termios.Winsize
}
