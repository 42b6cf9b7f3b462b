package ldisc

import (
	"bytes"
	"fmt"

	"github.com/softty/softty/termios"
)

// Event is something that the owner of a [Discipline] must act on or may report.
type Event uint8

// The events.
const (
	Interrupt     Event = iota + 1 // raise SIGINT
	Quit                           // raise SIGQUIT
	Suspend                        // raise SIGTSTP
	Status                         // raise SIGINFO
	InputFlushed                   // unread input was discarded
	OutputFlushed                  // unsent output was discarded
	AttrChanged                    // a key set or cleared FLUSHO or PENDIN
)

var eventNames = [...]string{
	Interrupt: "interrupt", Quit: "quit", Suspend: "suspend", Status: "status",
	InputFlushed: "input flushed", OutputFlushed: "output flushed", AttrChanged: "settings changed",
}

// String names the event.
func (e Event) String() string {
	if e == 0 || int(e) >= len(eventNames) {
		return fmt.Sprintf("Event(%d)", uint8(e))
	}
	return eventNames[e]
}

const maxEvents = 1024

// NextEvent removes and returns the oldest event. Once 1,024 are waiting, a
// new one merges with an earlier one of its kind, as a pending signal does.
func (d *Discipline) NextEvent() (Event, bool) {
	if d.events.Len() == 0 {
		return 0, false
	}
	e := Event(d.events.Bytes()[0])
	d.events.Skip(1)
	return e, true
}

func (d *Discipline) emit(e Event) {
	if d.events.Len() < maxEvents || bytes.IndexByte(d.events.Bytes(), byte(e)) < 0 {
		d.events.Push(byte(e))
	}
}

// Step tells [Config.Trace] about one byte of input.
type Step struct {
	Byte   byte // as it arrived
	Action Action
	// Secret says that ECHO was off, so the byte may belong to a password.
	Secret bool
}

// Action is what became of a byte of input.
type Action uint8

// The actions.
const (
	Stored        Action = iota // queued as data
	EndedLine                   // queued, and finished the line
	EndedFile                   // finished the line without being delivered
	Erased                      // ERASE
	ErasedWord                  // WERASE
	Killed                      // KILL
	Reprinted                   // REPRINT
	QuotedNext                  // LNEXT
	Signaled                    // raised a signal
	StoppedOutput               // STOP
	StartedOutput               // START
	ToggledFlush                // DISCARD
	Ignored                     // dropped by a mode such as IGNCR
	Overflowed                  // lost to a full line or queue
)

var actionNames = [...]string{
	Stored: "stored", EndedLine: "ends the line", EndedFile: "end of file",
	Erased: "erase", ErasedWord: "erase word", Killed: "kill line", Reprinted: "reprint",
	QuotedNext: "literal next", Signaled: "signal", StoppedOutput: "stop output",
	StartedOutput: "start output", ToggledFlush: "toggle discard", Ignored: "ignored",
	Overflowed: "lost to overflow",
}

// String describes the action in a few words.
func (a Action) String() string {
	if int(a) >= len(actionNames) {
		return fmt.Sprintf("Action(%d)", uint8(a))
	}
	return actionNames[a]
}

func (d *Discipline) report(c byte, a Action) {
	if d.trace != nil {
		d.trace(Step{Byte: c, Action: a, Secret: !d.lflag(termios.ECHO)})
	}
}
