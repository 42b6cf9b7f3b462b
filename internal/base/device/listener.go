package device

import (
	"slices"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// Listener follows a terminal from under its lock.
type Listener interface {
	// Hear is told of each change as it happens.
	Hear(Notice)
	// Settle comes whenever the lock is about to be released, so it must be cheap when
	// there is nothing to do.
	Settle()
}

// Deaf is a Listener that does nothing, for others to embed.
type Deaf struct{}

func (Deaf) Hear(Notice) {}
func (Deaf) Settle()     {}

// Notice is one change. The fields that its kind does not mention are zero.
type Notice struct {
	Kind   Kind
	Signal jobctl.Signal
	Fault  ldisc.Fault
	// Modem is the lines as they now are on the wire, and Changed those that differ.
	Modem, Changed termios.Modem
	// Keys is valid only during the call. WasStopped is the state of output before them.
	Keys       []byte
	WasStopped bool
	// ByKey says that input caused it, and not a program. A flush then spares the typeahead.
	ByKey bool
}

// Kind says what has happened.
type Kind uint8

// These are the events that package tty shows its users, and documents.
const (
	Signaled Kind = iota + 1
	AttrChanged
	Resized
	InputFlushed
	OutputFlushed
	OutputStopped
	OutputStarted
	ModemChanged
	BreakStarted
	BreakEnded
	HungUp
	Ready
)

// Only listeners hear of these.
const (
	AttrSet       Kind = iota + Ready + 1 // the settings were set, perhaps to what they were
	Feeding                               // input is about to be processed; this and the next may skip the device
	Typed                                 // Keys were written, and any START or STOP in them has acted
	FaultReceived                         // a break or a bad byte is about to be processed
	Requesting                            // a request that is no query is about to act
	Requested                             // it has acted
	Closing                               // the last close has begun
	LastClosed                            // it is over
	LineClosed                            // the line is closed for good
	CleanupBegan                          // what follows tidies up after a program, which did not ask for it
	CleanupEnded                          // that is over
	PortOpened                            // a real program has opened the terminal by its path
	PortClosed                            // the last such program has closed it
	StatusWanted                          // the line that STATUS prints is due
	LinesAssumed                          // the latest ModemChanged only corrects what was assumed
)

var words = map[Kind]string{
	Signaled: "signal", AttrChanged: "settings changed", Resized: "resized",
	InputFlushed: "input flushed", OutputFlushed: "output flushed",
	OutputStopped: "output stopped", OutputStarted: "output started", ModemChanged: "modem lines changed",
	BreakStarted: "break started", BreakEnded: "break ended", HungUp: "hung up", Ready: "ready",
	PortOpened: "opened", PortClosed: "closed",
}

// Words returns what users are shown for the kind, or "" if they never see it.
func (k Kind) Words() string { return words[k] }

// Listeners is a terminal's list. It is replaced and never changed, so a listener may
// leave while the list is being walked.
type Listeners []Listener

// With returns the list with one more.
func (all Listeners) With(l Listener) Listeners { return append(slices.Clip(all), l) }

// Without returns the list with one fewer. An empty list is nil.
func (all Listeners) Without(l Listener) (rest Listeners) {
	for _, other := range all {
		if other != l {
			rest = append(rest, other)
		}
	}
	return rest
}

// Find returns the first listener that is a T. So a feature keeps its state in its
// listener, and a terminal that never uses it has no field for it.
func Find[T Listener](all Listeners) (found T, ok bool) {
	for _, l := range all {
		if found, ok = l.(T); ok {
			break
		}
	}
	return found, ok
}

// Clock is a listener that gives the speeds in the settings another meaning.
type Clock interface {
	Listener
	WireSpeed(termios.Speed) termios.Speed
}
