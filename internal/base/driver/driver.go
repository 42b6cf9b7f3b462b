// Package driver is the private contract between packages tty and remote: a serial
// port's hardware, for a host that has it somewhere else.
//
// A reader of the Line cannot tell which output came before a change of speed or of DTR,
// nor make tcdrain wait. A [Driver] is given output and changes in one stream, under
// the terminal's lock, which guards it too. In return, it never blocks.
package driver

import (
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// State is what the terminal asks of the hardware.
type State struct {
	// Attr is the settings as they act, with the speed that the wire is to have.
	Attr termios.Termios
	// Lines is DTR and RTS as programs set them: a full input queue does not lower RTS.
	Lines termios.Modem
	Break bool
	// Open says that a program has the port open.
	Open bool
}

// Driver is called with the lock held.
//
// Before each Set and each Flush of input, it has been sent all output that was written
// earlier, as far as it has room and flow control allows. At the last close a low CTS
// holds nothing back, and the close does not wait for Drained.
type Driver interface {
	// Room returns how much Send can take. There is more when a change is to follow.
	Room(beforeChange bool) int
	Send(p []byte)
	// Set gives the first state, and then each new one.
	Set(State)
	// Flush follows the terminal's own flush of one queue: TCIFLUSH or TCOFLUSH.
	Flush(termios.Queue)
	// Unsent is added to TIOCOUTQ.
	Unsent() int
	// Drained reports whether tcdrain can return. It is asked only on behalf of a
	// call that wants to know, and only when the terminal has no output left.
	Drained() bool
	// Busy keeps a request that is no query from returning, once it has acted. A signal,
	// a deadline or a hangup ends that wait, and the request still succeeds.
	Busy() bool
	// Unthrottle says that there is room again, after Receive has left something.
	Unthrottle()
	// Closed says that the line has been closed.
	Closed()
}

// Terminal is the terminal as its Driver sees it.
type Terminal interface {
	// Do runs work under the lock, and then looks again at all that the Driver reports.
	// The other methods may be used only there.
	Do(work func())
	// Receive takes as much of p as there is room for, and returns how much. With a
	// fault, p is one byte.
	Receive(p []byte, fault ldisc.Fault) int
	// SetLines sets CTS, DSR, carrier and ring at one instant.
	SetLines(termios.Modem)
	// Unread returns how much input a program has yet to read, wherever it waits. It is
	// 0 only if there is none.
	Unread() int
	// Detach ends the calls of the Driver.
	Detach()
}
