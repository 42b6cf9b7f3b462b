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
	epoll, master int
	deaf          bool // to EPOLLOUT
	file          *os.File
	conn          syscall.RawConn

	mu       sync.Mutex
	due      time.Time // zero if no wake-up is wanted
	armed    time.Time // the deadline of file
	stepping bool      // so the deadline is moved only afterwards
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
	w := &waker{epoll: epoll, master: master, file: os.NewFile(uintptr(epoll), "pty events")}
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

// ReportReads implements bridge.Pty.
func (w *waker) ReportReads(on bool) {
	if w.deaf != on {
		return
	}
	w.deaf = !on
	event := unix.EpollEvent{Events: unix.EPOLLIN | unix.EPOLLPRI | unix.EPOLLET, Fd: fromMaster}
	if on {
		event.Events |= unix.EPOLLOUT
	}
	_ = unix.EpollCtl(w.epoll, unix.EPOLL_CTL_MOD, w.master, &event) // the master is in the set
}

// WakeAt implements bridge.Pty.
func (w *waker) WakeAt(at time.Time) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.due.IsZero() || at.Before(w.due) {
		if w.due = at; !w.stepping {
			w.arm()
		}
	}
}

// arm moves the deadline, which can cost a thread's wake-up.
func (w *waker) arm() {
	if w.armed != w.due {
		w.armed = w.due
		_ = w.file.SetReadDeadline(w.due) // after stopWaking there is nobody to wake
	}
}

func (w *waker) beginStep() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.stepping = true
	if !w.due.IsZero() && !w.due.After(time.Now()) {
		w.due = time.Time{}
	}
}

// endStep reports whether another is due at once.
func (w *waker) endStep() (again bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if again = !w.due.IsZero() && !w.due.After(time.Now()); !again {
		w.stepping = false
		w.arm()
	}
	return again
}

// Serve calls step at once, and at each event and wake-up, until it returns false.
// touched says that the settings may have been set.
func (w *waker) Serve(step func(touched bool) (more bool)) {
	var events [4]unix.EpollEvent
	steps := func(uintptr) (done bool) {
		for again := true; again; again = w.endStep() {
			w.beginStep()
			touched := false
			for _, e := range epollNow(w.epoll, events[:]) {
				touched = touched || e.Fd == fromSlave
			}
			if !step(touched) {
				return true
			}
		}
		return false
	}
	for more := true; more; more = errors.Is(w.conn.Read(steps), os.ErrDeadlineExceeded) {
		w.mu.Lock()
		w.stepping, w.due = true, time.Time{}
		w.arm()
		w.mu.Unlock()
	}
}

func (w *waker) stopWaking() { _ = w.file.Close() }
