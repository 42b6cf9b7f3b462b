// Package device is the private contract between the core of a terminal and what is
// plugged into it. A [Device] carries the terminal's output away, a [Listener] follows what
// happens, and both reach the terminal only through its [Socket].
//
// The terminal's lock guards them all, so they need none of their own and must never
// block. This package holds no state, and knows no particular device.
package device

import "github.com/softty/softty/termios"

// Key keeps the contract out of the reach of other modules, which cannot name it.
type Key struct{ _ struct{} }

// Device is what a terminal's output goes to. A terminal has exactly one at a time. A new
// one embeds the one that it replaces, and so overrides only what it does differently.
type Device interface {
	// Listener tells the device what has happened, before the other listeners hear of
	// it. Settle is where it takes the output that is waiting.
	Listener
	Screen

	// Admit returns why that use is refused, or nil.
	Admit(Use) error
	// Unsent returns how much output it has taken and not yet sent.
	Unsent() int
	// Drained reports whether the last of that has left. It is asked only when the
	// terminal itself has nothing left to send.
	Drained() bool
	// Busy keeps a request that is no query from returning, once it has acted. A signal,
	// a deadline or a hangup ends that wait, and the request still succeeds.
	Busy() bool
	// Drive returns the modem lines as they are on the wire, given those that the
	// terminal wants and those that programs have set. They differ under flow control.
	Drive(wanted, set termios.Modem) termios.Modem
}

// Screen is the output that has been sent, and waits for the reader of the Line.
type Screen interface {
	// Read moves what it can of that into p, and Buffered returns how much there is.
	Read(p []byte) int
	Buffered() int
}

// Use is something that a [Device] can refuse.
type Use uint8

const (
	OpenFile Use = iota // a program opens the terminal
	ReadLine            // the host reads the screen
)

// Traits are what the core must know of a [Device] to treat it rightly.
type Traits uint8

const (
	// Serial output counts as sent only when the device has taken it. A last close waits
	// for that, and input never pauses for the screen's reader.
	Serial Traits = 1 << iota
	// TimedBreaks last as long as the program asks.
	TimedBreaks
	// KeepsOutput says that the device takes all that is left when it hears of Closing,
	// whatever CTS says, so that the close need not wait.
	KeepsOutput
)
