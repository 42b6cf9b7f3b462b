package bridge

import (
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// Pty is a Linux pty, with its master in packet mode, as the host has it. No
// method blocks.
type Pty interface {
	// Read reads the master: a status if there is one, and otherwise output.
	Read() Packet
	// Status takes the status, if there is one, and no output.
	Status() Status
	// Write sends bytes towards the program's input queue. They arrive a little later.
	Write(p []byte) int

	// Unread counts the bytes in that queue. If a poll finds it readable, more may
	// be on their way. If not, all have arrived.
	Unread() (n int, readable bool)
	// ReadBack makes one read of that queue, as the program would, and discards what
	// it gets. It is not ok if the read would wait.
	ReadBack() (n int, ok bool)
	// Print writes as the program would.
	Print(p []byte) int
	// FlushInput and SetStopped are tcflush and tcflow, and cause a status as the
	// program's own would.
	FlushInput()
	SetStopped(bool)
	// Signal sends SIGINT, SIGQUIT or SIGTSTP to the foreground group.
	Signal(jobctl.Signal)

	// Uses takes the news of opens and closes. With sync, that covers every call that has
	// returned. Without, there will be a Step for the rest.
	Uses(sync bool) []Use
	// ReportReads says whether the program's reads are to cause a Step, as they do at first.
	ReportReads(bool)
	// EndExclusive is TIOCNXCL. A pty keeps that flag after its slave's last close.
	EndExclusive()

	Attr() (termios.Termios, error)
	// SetAttr returns what the pty makes of the settings. Reading that back instead
	// could mistake a change by the program for our own.
	SetAttr(termios.Termios) (termios.Termios, error)
	Winsize() (termios.Winsize, error)
	SetWinsize(termios.Winsize)

	Now() time.Time
	// Yield lets the kernel and the program get on. A long wait should sleep.
	Yield(waited time.Duration)
	// WakeAt asks for a call of [Bridge.Step] no later than that. Each call of Step
	// may cancel all earlier requests.
	WakeAt(time.Time)
}

// Packet is the result of one read. With no field set, the pty was empty.
type Packet struct {
	Output []byte // valid until the next read
	Full   bool   // the read was cut short, and may have left some
	Status Status
	Ended  bool // the pty is empty, and its slave has had its last close
}

// Status is what a program has done, in the bits of TIOCPKT. The kernel reports it
// ahead of any output that is waiting, even older output.
type Status uint8

// The bits of a Status.
const (
	FlushedInput  Status = 0x01
	FlushedOutput Status = 0x02
	Stopped       Status = 0x04
	Started       Status = 0x08
	// Touched says that settings were set, changed or not. The kernel says it only
	// if EXTPROC was on, before or after.
	Touched Status = 0x40
)

// Use is something that programs have done with the slave.
type Use uint8

// The uses.
const (
	Opened Use = iota
	LastClosed
)

// Programs is the processes that use the pty.
type Programs interface {
	// Activity says whether they might touch the settings at this moment.
	Activity() Activity
	// ClearCopies takes EXTPROC off the ptys that they have made.
	ClearCopies()
}

// Activity is how busy the programs are.
type Activity uint8

const (
	// Asleep means that all are waiting for something.
	Asleep Activity = iota
	// Running means that one is not.
	Running
	// Checking means that one is stty, which reads its settings back and fails if
	// they differ.
	Checking
)

var longAgo = time.Unix(1, 0)

// backoff is a series of looks for something that the kernel does not announce.
// They come ever less often and then end, so that waiting costs nothing.
type backoff struct {
	next  time.Time
	delay time.Duration // 0 once the series has ended
}

const firstLook, lastLook = time.Millisecond, 512 * time.Millisecond

func (b *backoff) restart(now time.Time) { *b = backoff{now.Add(firstLook), firstLook} }

// due reports whether it is time for a look, and asks to be woken for the next.
func (b *backoff) due(p Pty) bool {
	if b.delay == 0 {
		return false
	}
	now := p.Now()
	due := !now.Before(b.next)
	if due {
		if b.delay *= 2; b.delay > lastLook {
			b.delay = 0
			return true
		}
		b.next = now.Add(b.delay)
	}
	p.WakeAt(b.next)
	return due
}
