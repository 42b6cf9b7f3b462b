package kernel

import (
	"errors"
	"os"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// waker lets one goroutine wait for a pty's events and for a time. It is an
// edge-triggered epoll set, which in turn waits in Go's own poller.
//
//	master  EPOLLIN, EPOLLPRI  output, or a status
//	master  EPOLLOUT           the program has read, and left at most 128 bytes
//	slave   EPOLLWRNORM        the settings have been set, with or without EXTPROC
//
// Reads and writes wake only those who wait for EPOLLOUT, which is why the slave is
// watched under its other name.
type waker struct {
	epoll int
	file  *os.File
	conn  syscall.RawConn

	mu  sync.Mutex
	due time.Time // zero if no wake-up is wanted
}

var longAgo = time.Unix(1, 0)

// The two sources of events.
const fromMaster, fromSlave = 0, 1

func newWaker(master int) (*waker, error) {
	epoll, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return nil, err
	}
	err = unix.SetNonblock(epoll, true) // so that os.NewFile hands it to the poller
	w := &waker{epoll: epoll, file: os.NewFile(uintptr(epoll), "pty events")}
	if err == nil {
		w.conn, err = w.file.SyscallConn()
	}
	if err == nil {
		err = w.file.SetReadDeadline(time.Time{})
	}
	if err == nil {
		err = w.watch(master, unix.EPOLLIN|unix.EPOLLPRI|unix.EPOLLOUT, fromMaster)
	}
	if err != nil {
		w.stopWaking()
		return nil, err
	}
	return w, nil
}

func (w *waker) watch(fd int, events uint32, source int32) error {
	return unix.EpollCtl(w.epoll, unix.EPOLL_CTL_ADD, fd, &unix.EpollEvent{Events: events | unix.EPOLLET, Fd: source})
}

func (w *waker) watchSlave(fd int) error { return w.watch(fd, unix.EPOLLWRNORM, fromSlave) }

// WakeAt implements bridge.Pty.
func (w *waker) WakeAt(at time.Time) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.due.IsZero() || at.Before(w.due) {
		w.due = at
		_ = w.file.SetReadDeadline(at) // after stopWaking there is nobody to wake
	}
}

// Serve calls step at once, and at each event and wake-up, until it returns false.
// touched says that the settings may have been set.
func (w *waker) Serve(step func(touched bool) (more bool)) {
	var events [4]unix.EpollEvent
	for {
		w.mu.Lock()
		w.due = time.Time{}
		_ = w.file.SetReadDeadline(w.due) // it worked in newWaker
		w.mu.Unlock()
		err := w.conn.Read(func(uintptr) (done bool) {
			n, _ := unix.EpollWait(w.epoll, events[:], 0)
			touched := false
			for _, e := range events[:max(n, 0)] {
				touched = touched || e.Fd == fromSlave
			}
			return !step(touched)
		})
		if !errors.Is(err, os.ErrDeadlineExceeded) {
			return
		}
	}
}

func (w *waker) stopWaking() { _ = w.file.Close() }
