// Package relay is the private contract between packages tty and wrap: the
// program's end of a terminal, for a host that passes it on to another driver.
//
// The terminal's lock guards the host too. So whatever the terminal does and what
// that means for the other driver happen at one instant, and neither side keeps a
// queue of news for the other. In return, a [Host] never blocks.
package relay

import (
	"context"
	"slices"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/internal/base/loan"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// Relay is an open file with no process. Its methods take the terminal's lock.
type Relay interface {
	// Do runs work under the lock, then Host.Follow, and then the terminal's handlers.
	Do(work func())

	// Forward is File.Ioctl for a program that speaks abi, whatever the dialect. A
	// request that has to wait when ctx has ended fails with os.ErrDeadlineExceeded.
	Forward(ctx context.Context, abi *termios.ABI, number uint32, arg []byte) error

	// AwaitDevice waits until the device has caught up with the requests, which a Forward
	// whose ctx has ended does not. It reports whether that came before the end of ctx.
	AwaitDevice(ctx context.Context) bool

	// Abandon makes Close, now or later, give up on output that a paced line has
	// yet to send.
	Abandon()

	// Close is File.Close, but leaves unread input for the terminal's next reader.
	// It returns how much output it gave up on, or the closing of the line discarded.
	Close() (unsent int)
}

// Host is called with the lock held.
type Host interface {
	// CatchUp tells the terminal what the program has done so far. It comes before
	// input is processed, and before any use of the settings or queues.
	CatchUp()
	// CatchUpSize does the same for the window size.
	CatchUpSize()
	// BeforeSettings announces new settings, as they will act.
	BeforeSettings(next termios.Termios)
	// Recall ends the loan, for a reader in this process.
	Recall()
	// Follow brings the other driver up to date. It comes whenever the lock is about
	// to be released, so it must be cheap when there is nothing to do.
	Follow(Changes)
	// AfterSending comes later still, when the line has sent what it can. It changes nothing.
	AfterSending()
	// InputLen is FIONREAD, with what the other driver holds.
	InputLen() int
	// Wake asks for a call of Relay.Do from a goroutine of the host's.
	Wake()
}

// Changes is what has happened since the last Follow, and has left no trace in the
// state. It happened before the input that is now there arrived.
type Changes struct {
	FlushInput, FlushOutput bool
	// Signals are those raised by keys and breaks, oldest first.
	Signals []jobctl.Signal
}

// maxSignals is how many signals wait before repeats are merged.
const maxSignals = 64

// Note adds what n means for the other driver.
func (c *Changes) Note(n device.Notice) {
	switch {
	case n.Kind == device.InputFlushed:
		c.FlushInput = true
	case n.Kind == device.OutputFlushed:
		c.FlushOutput = true
	case n.Signal == jobctl.SIGINT, n.Signal == jobctl.SIGQUIT, n.Signal == jobctl.SIGTSTP:
		if len(c.Signals) < maxSignals || !slices.Contains(c.Signals, n.Signal) {
			c.Signals = append(c.Signals, n.Signal)
		}
	}
}

// Terminal may be used only with the lock held.
type Terminal interface {
	loan.Lender

	// Attr returns the settings as they were set, and Effective as they act.
	Attr() termios.Termios
	Effective() termios.Termios
	// SetAttr ignores settings with a character that is neither a byte nor disabled.
	SetAttr(termios.Termios)
	Winsize() termios.Winsize
	SetWinsize(termios.Winsize)

	// Write queues what fits of the program's output.
	Write(p []byte) int
	Writable() bool
	Stopped() bool
	// Flow and Flush are the program's own calls. Follow is not told of the flush
	// of output, since what the other driver has by then is newer.
	Flow(termios.Flow)
	Flush(termios.Queue)
	// CountFlushed counts output that was discarded before it reached the terminal.
	CountFlushed(n int)

	// Sending says how far a paced or cabled line has got. It is not ok on any other line.
	Sending() (s Sending, ok bool)

	// InputLen returns how many bytes are readable, lent or not.
	InputLen() int
	// InputEnded reports whether the line has closed its input, and none is left.
	InputEnded() bool
	// Crowded reports whether the line waits for input to be read.
	Crowded() bool
	// Backlogged reports whether input waits behind the queue.
	Backlogged() bool
	// AwaitsReads reports whether a read by the program would let anything else happen.
	AwaitsReads() bool
	// Refill lets the line use the room that there is. Otherwise it waits for plenty.
	Refill()
	// Disconnected reports whether the Relay has been hung up or closed.
	Disconnected() bool

	Device
}

// Sending is the progress of a line that takes time to send.
type Sending struct {
	Sent    uint32 // all bytes so far; it wraps round
	Left    int    // bytes yet to be sent; 0 once the line is closed
	Stalled bool   // no more will be, until something else changes
}

// Device is for a terminal that programs open by a path, as they do a serial port.
type Device interface {
	// AwaitOpen lowers DTR and RTS, as they are before the first open.
	AwaitOpen()
	// Opened is any open. LastClosed is the last close, once the terminal has all that
	// was written before it.
	Opened()
	LastClosed()
	// Closing returns a channel that is closed when that output has been sent, or cannot
	// be for now. It returns nil if there is nothing to wait for.
	Closing() <-chan struct{}
	// IgnoreCarrier keeps a loss of carrier from hanging up.
	IgnoreCarrier(on bool)
	// Reconnect undoes a hangup, unless the line is closed, and reports which.
	Reconnect() bool
}
