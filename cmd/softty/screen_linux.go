package main

import (
	"bytes"
	"os"
	"time"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// screen is standard output, kept from holding much that it has yet to show. ^C and
// ^S cannot reach that: up to 20 kB in a pty, and 64 kB in a pipe.
//
// A screen that keeps up is simply written to. Once it has made a write wait, it gets
// one window at a time, until it is fast again or gives no sign.
type screen struct {
	// drained waits until the screen has read nearly all. It is nil for a file.
	drained  func(limit time.Duration) bool
	edges    int // an epoll set, for a pty
	terminal bool

	patience time.Duration // for drained; 0 while the screen keeps up
	unread   int           // written since it was last drained
}

const (
	window = 2 << 10
	// fastChunk is the size of a write to a screen that keeps up.
	fastChunk = 8 << 10
	// A screen that takes a window in less than slowTime is not worth holding back.
	slowTime    = time.Millisecond
	maxPatience = 250 * time.Millisecond
)

func newScreen() *screen {
	s := &screen{edges: -1, terminal: term.IsTerminal(unix.Stdout)}
	var node unix.Stat_t
	switch {
	case unix.Fstat(unix.Stdout, &node) != nil:
	case node.Mode&unix.S_IFMT == unix.S_IFIFO:
		s.drained = pipeDrained
	case s.terminal:
		// A pty does not say how much it holds, but is writable anew each time that
		// its master is read to the end.
		edges, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
		if err == nil && unix.EpollCtl(edges, unix.EPOLL_CTL_ADD, unix.Stdout, &unix.EpollEvent{Events: unix.EPOLLOUT | unix.EPOLLET}) == nil {
			s.edges, s.drained = edges, s.awaitEdge
		}
	}
	return s
}

func (s *screen) awaitEdge(limit time.Duration) bool {
	for end := time.Now().Add(limit); ; {
		n, _ := unix.EpollWait(s.edges, make([]unix.EpollEvent, 1), int(max(0, time.Until(end).Milliseconds())))
		if n >= 0 || !time.Now().Before(end) { // only a signal fails it
			return n > 0
		}
	}
}

// pipeDrained gives a reader that makes progress all the time it needs.
func pipeDrained(limit time.Duration) bool {
	var last uint32
	for end := time.Now().Add(limit); time.Now().Before(end); time.Sleep(slowTime) {
		n, err := unix.IoctlGetUint32(unix.Stdout, unix.TIOCINQ)
		if err != nil || n <= window {
			return err == nil
		}
		if n != last {
			last, end = n, time.Now().Add(limit)
		}
	}
	return false
}

// room waits until the screen should get more, and returns how much.
func (s *screen) room() int {
	if s.patience > 0 && s.unread >= window {
		began := time.Now()
		if !s.drained(s.patience) || s.edges >= 0 && time.Since(began) < slowTime {
			s.patience = 0
		}
		s.unread = 0
	}
	if s.patience == 0 {
		return fastChunk
	}
	return window - s.unread
}

func (s *screen) show(p []byte) error {
	if s.terminal && addsReturns() {
		p = bytes.ReplaceAll(p, []byte("\r\n"), []byte("\n"))
	}
	began := time.Now()
	_, err := os.Stdout.Write(p)
	if waited := time.Since(began); waited > 4*slowTime && s.drained != nil {
		s.patience = min(8*waited, maxPatience)
	}
	if s.patience > 0 {
		if s.unread += len(p); s.edges >= 0 {
			s.awaitEdge(0) // that of our own write
		}
	}
	return err
}

// addsReturns reports whether the screen puts a carriage return before each newline, as
// it does unless softty has made it raw.
func addsReturns() bool {
	a, err := unix.IoctlGetTermios(unix.Stdout, unix.TCGETS)
	return err == nil && a.Oflag&unix.OPOST != 0 && a.Oflag&unix.ONLCR != 0
}
