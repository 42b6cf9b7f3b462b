package kernel

import (
	"os"
	"slices"
	"sync/atomic"

	"github.com/softty/softty/wrap/internal/bridge"
	"github.com/softty/softty/wrap/internal/proc"
)

// Programs is the processes that use a pty, and their descendants, as far as they are
// found under one root. It implements [bridge.Programs]. Only SetRoot is safe beside the
// other methods.
type Programs struct {
	Pty  *Pty
	root atomic.Int64 // 0 if there is none
	copies
}

// SetRoot names the process to look under, or none with 0. If it is this one, only its
// descendants count.
func (p *Programs) SetRoot(pid int) { p.root.Store(int64(pid)) }

// candidates returns the processes under the root, whether they use the pty or not.
func (p *Programs) candidates() []proc.ID {
	switch root := proc.ID(p.root.Load()); int(root) {
	case 0:
		return nil
	case os.Getpid():
		return root.Tree()[1:]
	default:
		return root.Tree()
	}
}

// includes reports whether a candidate uses the pty, or descends from one that does.
func (p *Programs) includes(id proc.ID) bool {
	for self := os.Getpid(); id > 1 && int(id) != self; {
		s := id.Stat()
		if s.Parent == self && s.OnlyForked {
			return false // until its exec, whatever we start has all our descriptors
		}
		if p.Pty.Controls(s) || p.hasOpen(id) {
			return true
		}
		id = proc.ID(s.Parent)
	}
	return false
}

func (p *Programs) hasOpen(id proc.ID) bool {
	fds, _ := id.Descriptors()
	return slices.ContainsFunc(fds, func(fd int) bool {
		node, err := id.Node(fd)
		return err == nil && p.Pty.IsNode(&node)
	})
}

// Activity implements [bridge.Programs].
func (p *Programs) Activity() (most bridge.Activity) {
	for _, id := range p.candidates() {
		if a := activityOf(id); a > most && p.includes(id) {
			most = a
		}
	}
	return most
}

func activityOf(id proc.ID) bridge.Activity {
	for _, thread := range id.Threads() {
		switch s := thread.Stat(); {
		case s.Name == "stty" && (s.Runnable() || s.State == 'S'):
			return bridge.Checking
		case s.Runnable():
			return bridge.Running
		}
	}
	return bridge.Asleep
}
