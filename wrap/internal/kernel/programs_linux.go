package kernel

import (
	"fmt"
	"os"
	"slices"
	"sync/atomic"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/wrap/internal/bridge"
	"github.com/softty/softty/wrap/internal/proc"
)

// Programs is a process and its descendants. It implements [bridge.Programs]. Only
// SetRoot and DropRoot are safe beside the other methods.
type Programs struct {
	root atomic.Int64 // 0 if there is none

	news  *ptyNews // nil until the first look
	epoch uint64   // of the last search
	inner []innerPty
}

// innerPty is a pty that one of the programs has made.
type innerPty struct {
	holder proc.ID
	fd     int // of the master, in holder; -1 if that cannot be seen
	index  int
}

// SetRoot names the first process. If it is this one, only its descendants count.
func (p *Programs) SetRoot(pid int) { p.root.Store(int64(pid)) }

// DropRoot forgets that process, unless another has taken its place.
func (p *Programs) DropRoot(pid int) { p.root.CompareAndSwap(int64(pid), 0) }

func (p *Programs) list() []proc.ID {
	switch root := proc.ID(p.root.Load()); int(root) {
	case 0:
		return nil
	case os.Getpid():
		return root.Tree()[1:]
	default:
		return root.Tree()
	}
}

// Activity implements [bridge.Programs].
func (p *Programs) Activity() (most bridge.Activity) {
	for _, id := range p.list() {
		for _, thread := range id.Threads() {
			switch s := thread.Stat(); {
			case s.Name == "stty" && (s.Runnable() || s.State == 'S'):
				return bridge.Checking
			case s.Runnable():
				most = bridge.Running
			}
		}
	}
	return most
}

// ClearCopies implements [bridge.Programs]. It looks at each known pty every time,
// because a program on it may restore settings that it saved before the cure.
func (p *Programs) ClearCopies() {
	if p.news == nil {
		p.news = joinNews()
	}
	if epoch := p.news.epoch(); epoch != p.epoch && p.root.Load() != 0 {
		p.epoch = epoch
		p.search()
	}
	p.inner = slices.DeleteFunc(p.inner, func(pty innerPty) bool { return !pty.clear() })
}

// Close releases what the looks have needed.
func (p *Programs) Close() {
	if p.news != nil {
		p.news.leave()
	}
}

// search adds to the known ptys, whose holders may have left the tree as daemons.
func (p *Programs) search() {
	for _, id := range p.list() {
		for _, pty := range ptysOf(id) {
			if !slices.Contains(p.inner, pty) {
				p.inner = append(p.inner, pty)
			}
		}
	}
}

func ptysOf(id proc.ID) (found []innerPty) {
	fds, err := id.Descriptors()
	if err == nil {
		for _, fd := range fds {
			if index, ok := masterIndex(id, fd); ok {
				found = append(found, innerPty{id, fd, index})
			}
		}
		return found
	}
	// A set-gid screen shows no descriptors, but its children show their terminals.
	own := id.Stat().Terminal
	for _, child := range id.Children() {
		if index, ok := slaveIndex(child.Stat().Terminal); ok && child.Stat().Terminal != own {
			found = append(found, innerPty{child, -1, index})
		}
	}
	return found
}

func slaveIndex(device uint64) (index int, ok bool) {
	const major = 136
	return int(unix.Minor(device)), unix.Major(device) == major
}

// masterIndex returns the number of the pty whose master a descriptor is, unless
// it is that of a nested softty.
func masterIndex(id proc.ID, fd int) (index int, ok bool) {
	if node, err := id.Node(fd); err != nil || !proc.IsDevice(&node, 5, 2) {
		return 0, false
	}
	info, ok := id.MasterInfo(fd)
	return info.Index, ok && info.Flags&oursFlag == 0
}

// clear takes EXTPROC off the pty, and reports whether it is still there.
func (pty innerPty) clear() bool {
	var index int
	var ok bool
	if pty.fd >= 0 {
		index, ok = masterIndex(pty.holder, pty.fd)
	} else {
		index, ok = slaveIndex(pty.holder.Stat().Terminal)
	}
	if !ok || index != pty.index {
		return false
	}
	// The master is better: closing a slave that nobody else has open shows on it.
	fd, err := pty.holder.Borrow(pty.fd)
	if err != nil {
		path := fmt.Sprintf("/proc/%d/root/dev/pts/%d", pty.holder, index)
		if fd, err = unix.Open(path, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0); err != nil {
			return true
		}
	}
	defer func() { _ = unix.Close(fd) }()
	if u, err := unix.IoctlGetTermios(fd, unix.TCGETS); err == nil && u.Lflag&unix.EXTPROC != 0 {
		u.Lflag &^= unix.EXTPROC
		_ = unix.IoctlSetTermios(fd, unix.TCSETS, u) // the next look tries again
	}
	return true
}
