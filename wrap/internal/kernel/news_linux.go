package kernel

import (
	"sync"

	"golang.org/x/sys/unix"
)

// ptyNews tells, in one system call, whether the machine has a new pty, so that the
// search for them need not be made at each key. Nothing waits on it: other people's
// ptys must not wake us. All terminals share one, as a user may have few inotify instances.
type ptyNews struct {
	mu    sync.Mutex
	users int
	fd    int // -1 if there is no inotify
	count uint64
}

var news ptyNews

func joinNews() *ptyNews {
	n := &news
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.users++; n.users > 1 {
		return n
	}
	n.count++
	var err error
	if n.fd, err = unix.InotifyInit1(unix.IN_CLOEXEC | unix.IN_NONBLOCK); err != nil {
		return n
	}
	if _, err := unix.InotifyAddWatch(n.fd, "/dev/pts", unix.IN_CREATE); err != nil {
		_ = unix.Close(n.fd)
		n.fd = -1
	}
	return n
}

func (n *ptyNews) leave() {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.users--; n.users == 0 && n.fd >= 0 {
		go func(fd int) { _ = unix.Close(fd) }(n.fd) // that takes several milliseconds
	}
}

// epoch returns a number that changes when there may be a new pty.
func (n *ptyNews) epoch() uint64 {
	n.mu.Lock()
	defer n.mu.Unlock()
	for buf := [1024]byte{}; n.fd >= 0; n.count++ {
		if got, _ := unix.Read(n.fd, buf[:]); got <= 0 {
			return n.count
		}
	}
	n.count++ // without inotify there always may be
	return n.count
}
