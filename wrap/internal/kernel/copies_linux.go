package kernel

import (
	"fmt"
	"math/bits"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/wrap/internal/bridge"
	"github.com/softty/softty/wrap/internal/proc"
)

// copies is what [Programs] knows of the ptys that may have copied our EXTPROC.
type copies struct {
	news  *ptyNews // nil until the first look
	epoch uint64   // of the last search
	// unsettled are the processes that may have been making a pty when they were
	// searched. The news of one comes before it is in a descriptor or a session.
	unsettled []proc.ID
	looks     uint // since they were listed
	// inner maps each pty to whether its holder has been one of the programs. It stays one
	// if it leaves as a daemon, and a stranger becomes one if it opens the terminal.
	inner map[innerPty]bool
}

const eagerLooks = 16

// innerPty is a pty that a process under the root holds.
type innerPty struct {
	holder proc.ID
	fd     int // of the master, in holder; -1 if that cannot be seen
	index  int
}

// ClearCopies implements [bridge.Programs]. It looks at each known pty every time,
// because a program on it may restore settings that it saved before the cure.
func (p *Programs) ClearCopies() {
	if p.news == nil {
		p.news, p.inner = joinNews(), map[innerPty]bool{}
	}
	if epoch := p.news.epoch(); epoch != p.epoch && p.root.Load() != 0 {
		p.epoch, p.unsettled, p.looks = epoch, p.candidates(), 0
	}
	// One that never sleeps is searched ever less often, or it would slow a paste down.
	if p.looks++; p.looks < eagerLooks || bits.OnesCount(p.looks) == 1 {
		p.unsettled = slices.DeleteFunc(p.unsettled, p.search)
	}
	for pty, ours := range p.inner {
		ours = ours || p.includes(pty.holder)
		if !pty.isHeld() {
			delete(p.inner, pty)
		} else if p.inner[pty] = ours; ours {
			pty.clear()
		}
	}
}

// Close releases what the looks have needed.
func (c *copies) Close() {
	if c.news != nil {
		c.news.leave()
	}
}

// search adds a process's ptys to the known ones, and reports whether those are all.
func (c *copies) search(id proc.ID) (settled bool) {
	add := func(pty innerPty) {
		if !c.inner[pty] {
			c.inner[pty] = false
		}
	}
	asleep := activityOf(id) == bridge.Asleep
	if fds, err := id.Descriptors(); err == nil {
		for _, fd := range fds {
			if index, ok := masterIndex(id, fd); ok {
				add(innerPty{id, fd, index})
			}
		}
		return asleep
	}
	// A set-gid screen shows no descriptors, but its children show their terminals.
	own := id.Stat()
	if own.State == 0 {
		return true
	}
	for _, child := range id.Children() {
		s := child.Stat()
		if index, ok := slaveIndex(s.Terminal); ok && s.Terminal != own.Terminal {
			add(innerPty{child, -1, index})
		} else if s.Runnable() {
			asleep = false
		}
	}
	return asleep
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

func (pty innerPty) isHeld() bool {
	if pty.fd >= 0 {
		index, ok := masterIndex(pty.holder, pty.fd)
		return ok && index == pty.index
	}
	index, ok := slaveIndex(pty.holder.Stat().Terminal)
	return ok && index == pty.index
}

// clear takes EXTPROC off the pty. If it cannot, the next look tries again.
func (pty innerPty) clear() {
	// The master is better: closing a slave that nobody else has open shows on it.
	fd, err := pty.holder.Borrow(pty.fd)
	if err != nil {
		path := fmt.Sprintf("/proc/%d/root/dev/pts/%d", pty.holder, pty.index)
		if fd, err = unix.Open(path, slaveFlags, 0); err != nil {
			return
		}
	}
	defer func() { _ = unix.Close(fd) }()
	if u, err := unix.IoctlGetTermios(fd, unix.TCGETS); err == nil && u.Lflag&unix.EXTPROC != 0 {
		u.Lflag &^= unix.EXTPROC
		_ = unix.IoctlSetTermios(fd, unix.TCSETS, u)
	}
}
