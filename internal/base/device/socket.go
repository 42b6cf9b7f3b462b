package device

import (
	"time"

	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// Socket is all that a device can reach of its terminal. Only Do may be called without
// the lock.
type Socket interface {
	Host
	Status
	Output
	Input

	// Device returns the one that is plugged in.
	Device() Device
	// Plug replaces the terminal's device by the one that build makes around it. It fails
	// with EBUSY if that is Serial already.
	Plug(traits Traits, build func(replaced Device) Device) error
	// Unplug puts the replaced device back.
	Unplug(replaced Device)
}

// Host runs work at the right moment.
type Host interface {
	// Do runs work under the lock, and then settles the terminal.
	Do(work func())
	// Wake makes every blocked call look again, as it must when Device.Admit changes its mind.
	Wake()
	// Post has work run once the lock is released, before the terminal's handlers.
	Post(work func())
	// PostLast has it run after them. It replaces what PostLast was given earlier.
	PostLast(work func())
}

// Status is the state of the terminal.
type Status interface {
	// Attr returns the settings as they were set, and Effective as they act.
	Attr() termios.Termios
	Effective() termios.Termios
	Framing() Framing
	Winsize() termios.Winsize
	// Modem returns the lines as they were set, and Lines as they are on the wire.
	Modem() termios.Modem
	Lines() termios.Modem
	Stopped() bool
	Breaking() bool
	// NeedsCarrier reports whether losing carrier would hang the terminal up.
	NeedsCarrier() bool
	// InUse reports whether a program has the terminal open.
	InUse() bool
	// Closed reports whether the line is closed.
	Closed() bool
}

// Framing is how characters are to look on a wire.
type Framing struct {
	Cflag          termios.ControlFlag
	Ispeed, Ospeed termios.Speed
	SendsEven      bool // PARODD applies to input alone
}

// Output is the side that a device sends from.
type Output interface {
	// Sendable returns how many queued bytes flow control would let go. Urgent returns how
	// many of them are a START or STOP, which go ahead of the rest.
	Sendable() int
	Urgent() int
	// Transmit moves output into p and counts it as sent. It stops after a byte that
	// needs a pause.
	Transmit(p []byte) (n int, pause time.Duration)
	// CountLost counts output that was taken and never sent.
	CountLost(n int)
	// NoteLines says that Device.Drive now gives another answer.
	NoteLines()
}

// Input is the side that a device delivers to.
type Input interface {
	// CatchUp learns what a real program on the terminal has done. Call it before Receive.
	// CatchUpFully also takes all of the program's output, beyond the queue's limit.
	CatchUp()
	CatchUpFully()
	// Room returns how much more can wait behind the input queue, out of MaxWaiting. It
	// is negative while some of the Reserve is used.
	Room() int
	// Receive takes all of an arrival, which must fit unless it is lossy. It returns how
	// many bytes were lost to a full input queue.
	Receive(Arrival) (overruns int)
	// CountErrors counts damage that the hardware reports without saying which byte it hit.
	CountErrors(parity, framing, overruns uint32)
	// SetFarLines sets those of CTS, DSR, carrier and ring that are in mask, at one instant.
	SetFarLines(mask, lines termios.Modem)
	// Unread returns how much input a program has yet to read, wherever it waits.
	Unread() int
}

// MaxWaiting is how much input a device may leave behind a full input queue, and Reserve
// how much more if that is START and STOP. Together they stay within what the
// discipline's Lookahead remembers.
const MaxWaiting, Reserve = 60 << 10, 4 << 10

// Arrival is some good bytes, or one with a fault.
type Arrival struct {
	Data  []byte
	Fault ldisc.Fault
	// Lossy bytes do not wait for room, but meet the dialect's rule for overflow.
	Lossy bool
}
