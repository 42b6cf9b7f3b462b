// Package sigio decides when a terminal raises SIGIO, and for whom. It never locks or blocks,
// and never touches a queue.
package sigio

import (
	"slices"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/jobctl"
)

// Target is who gets SIGIO.
type Target struct {
	Owner *jobctl.Process
	Group jobctl.PID // if not 0, it gets SIGIO in the owner's name
}

// Signal delivers SIGIO. The caller does not hold the terminal's lock.
func (t Target) Signal() {
	if t.Group != 0 {
		t.Owner.SignalGroup(t.Group, jobctl.SIGIO)
	} else if t.Owner != nil {
		t.Owner.Signal(jobctl.SIGIO)
	}
}

// Switch says whether SIGIO is on, and who gets it.
type Switch struct {
	On bool
	Target
	wantsRoom bool
	closed    bool
}

// AwaitRoom asks for SIGIO when a write that has just failed could go on. s may be nil.
func (s *Switch) AwaitRoom() {
	if s != nil {
		s.wantsRoom = true
	}
}

// Close says that its open file has gone. s may be nil.
func (s *Switch) Close() {
	if s != nil {
		s.closed = true
	}
}

// Due reports whether SIGIO is to be raised now, for one open file.
func (s *Switch) Due(arrived, writable bool) bool {
	room := s.wantsRoom && writable
	if room {
		s.wantsRoom = false
	}
	return s.On && (arrived || room)
}

// Input is what an arrival changes.
type Input struct {
	Some           bool
	Readable, Room int
	Editing        bool // there is an unfinished line
}

// Terminal is what Files looks at.
type Terminal interface {
	Input() Input
	Writable() bool
	Raise(Target)
}

// Files is the [device.Listener] that raises SIGIO for a terminal's programs.
type Files struct {
	terminal Terminal
	whole    Switch
	files    []*Switch
	seen     Input
}

// New returns one with everything off.
func New(terminal Terminal) *Files { return &Files{terminal: terminal} }

// Whole returns the switch of a terminal that has only one. It raises SIGIO when input goes
// from none to some, and lasts until the last close.
func (f *Files) Whole() *Switch { return &f.whole }

// Add follows the switch of one open file. That raises SIGIO at each arrival of input and when
// a failed write can go on, and lasts until a hangup.
func (f *Files) Add(s *Switch) {
	if !slices.Contains(f.files, s) {
		f.files = append(f.files, s)
	}
}

// Sync comes before a switch is changed, so that what has arrived before raises nothing new.
func (f *Files) Sync() {
	f.Settle()
	f.seen = f.terminal.Input()
}

func (f *Files) Hear(n device.Notice) {
	switch n.Kind {
	case device.Feeding: // a read may just have emptied the queue
		f.Settle()
	case device.LastClosed:
		f.whole = Switch{}
		fallthrough
	case device.HungUp:
		for _, s := range f.files {
			*s = Switch{}
		}
		f.files = nil
	default:
	}
}

func (f *Files) Settle() {
	if !f.whole.On && len(f.files) == 0 {
		return
	}
	was, now := f.seen, f.terminal.Input()
	f.seen = now
	arrived := now.Some && !was.Some
	if f.whole.On && arrived {
		f.terminal.Raise(f.whole.Target)
	}
	// An end of file is not counted as readable, but takes up room.
	arrived = arrived || now.Readable > was.Readable || now.Room < was.Room && now.Some && !now.Editing
	f.files = slices.DeleteFunc(f.files, func(s *Switch) bool { return s.closed })
	for _, s := range f.files {
		if s.Due(arrived, f.terminal.Writable()) {
			f.terminal.Raise(s.Target)
		}
	}
}
