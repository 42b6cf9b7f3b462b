package ldisc

import (
	"bytes"
	"fmt"

	"github.com/softty/softty/termios"
)

// Event is something that happened in a [Discipline], as [Discipline.NextEvent]
// reports it. The first four ask the caller to send a signal to the terminal's
// foreground processes. The others are only news.
type Event uint8

// The events.
const (
	Interrupt     Event = iota + 1 // INTR or a break arrived: raise SIGINT
	Quit                           // QUIT was typed: raise SIGQUIT
	Suspend                        // SUSP was typed, or a read reached a DSUSP: raise SIGTSTP
	Status                         // STATUS was typed: raise SIGINFO
	InputFlushed                   // unread input was discarded
	OutputFlushed                  // unsent output was discarded
	AttrChanged                    // a key changed the settings, by setting or clearing FLUSHO or PENDIN
	StatusWanted                   // STATUS asks for a line about the foreground job: pass one to Write, or do nothing
)

var eventNames = [...]string{
	Interrupt: "interrupt", Quit: "quit", Suspend: "suspend", Status: "status",
	InputFlushed: "input flushed", OutputFlushed: "output flushed", AttrChanged: "settings changed",
	StatusWanted: "status wanted",
}

// String names the event.
func (e Event) String() string {
	if e == 0 || int(e) >= len(eventNames) {
		return fmt.Sprintf("Event(%d)", uint8(e))
	}
	return eventNames[e]
}

const maxEvents = 1024

// NextEvent removes and returns the oldest event, or returns false if there is
// none. Call it after each call that takes input, reads or flushes. Once 1,024
// events are waiting, a new one is dropped if one of its kind is among them.
func (d *Discipline) NextEvent() (Event, bool) {
	if d.events.Len() == 0 {
		return 0, false
	}
	e := Event(d.events.Bytes()[0])
	d.events.Skip(1)
	return e, true
}

// HasEvent reports whether [Discipline.NextEvent] would return one.
func (d *Discipline) HasEvent() bool { return d.events.Len() > 0 }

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

// Action is what became of a byte of input, as [Config.Trace] is told.
type Action uint8

// The actions.
const (
	Stored        Action = iota // queued as data
	EndedLine                   // queued, and finished the line
	EndedFile                   // finished the line without adding a byte (EOF)
	Erased                      // erased a character (ERASE)
	ErasedWord                  // erased a word (WERASE)
	Killed                      // erased the line (KILL)
	Reprinted                   // showed the line again (REPRINT)
	QuotedNext                  // made the next byte plain data (LNEXT)
	Signaled                    // raised a signal
	StoppedOutput               // paused output (STOP)
	StartedOutput               // resumed output (START)
	ToggledFlush                // began or ended the discarding of the program's output (DISCARD)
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
