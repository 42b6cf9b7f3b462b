package main

import (
	"cmp"
	"fmt"
	"os"
	"strings"

	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"github.com/softty/softty/termios"
)

// host is the user's own terminal, on standard input.
type host struct {
	present    bool // input is not piped
	redirected bool // output goes elsewhere, so neighbours in a pipeline may write here
	keys       int  // the descriptor to read

	held bool
	// While changed is true, the settings were saved and softty has set them to ours.
	// That can outlast held: a pager that came later puts ours back when it ends.
	changed     bool
	saved, ours unix.Termios
}

func newHost() *host {
	h := &host{present: term.IsTerminal(unix.Stdin), redirected: !term.IsTerminal(unix.Stdout), keys: unix.Stdin}
	// A neighbour may take keys between our poll and our read, which must not then wait
	// for the next. Standard input's own flags are the shell's too, so they stay.
	if controls(unix.Stdin) {
		if fd, err := unix.Open("/dev/tty", unix.O_RDONLY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0); err == nil {
			h.keys = fd
		}
	}
	return h
}

// controls reports whether fd is this process's controlling terminal.
func controls(fd int) bool {
	session, err := unix.IoctlGetUint32(fd, unix.TIOCGSID)
	own, _ := unix.Getsid(0) // it cannot fail for 0
	return err == nil && int(session) == own
}

// behind reports whether fd is the controlling terminal, and another job is its foreground.
func behind(fd int) bool {
	group, err := unix.IoctlGetUint32(fd, unix.TIOCGPGRP)
	return err == nil && group != 0 && int(group) != unix.Getpgrp() && controls(fd)
}

// isForegroundJob reports whether keys such as ^C would signal this process's group.
func isForegroundJob() bool {
	fd, err := unix.Open("/dev/tty", unix.O_RDONLY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return false
	}
	defer func() { _ = unix.Close(fd) }()
	return !behind(fd)
}

// stopsWriter reports whether the kernel would stop this process for writing to fd.
func stopsWriter(fd int) bool {
	a, err := unix.IoctlGetTermios(fd, unix.TCGETS)
	return err == nil && a.Lflag&unix.TOSTOP != 0 && behind(fd)
}

// take makes the terminal raw. It returns the lines that were typed before, since the
// switch would turn each end of file among them into a NUL.
func (h *host) take() (typed []byte) {
	h.held = true
	now, err := unix.IoctlGetTermios(unix.Stdin, unix.TCGETS)
	if err != nil || h.changed && *now == h.ours {
		return nil
	}
	for now.Lflag&unix.ICANON != 0 && len(typed) < keysChunk {
		line := h.read()
		if len(line) == 0 {
			break
		}
		typed = append(typed, line...)
	}
	if h.changed && now.Lflag&unix.ICANON == 0 {
		*now = undo(*now, h.saved, h.ours)
	}
	h.changed, h.saved, h.ours = true, *now, raw(*now, h.redirected)
	setHost(h.ours)
	return typed
}

// setHost fails only if the terminal has gone, which poll shows.
func setHost(a unix.Termios) { _ = unix.IoctlSetTermios(unix.Stdin, unix.TCSETS, &a) }

// raw passes every key through. Output too, unless neighbours still need its processing.
func raw(a unix.Termios, redirected bool) unix.Termios {
	a.Iflag &^= unix.IGNBRK | unix.BRKINT | unix.PARMRK | unix.ISTRIP | unix.INLCR | unix.IGNCR | unix.ICRNL | unix.IXON
	a.Lflag &^= unix.ECHO | unix.ECHONL | unix.ICANON | unix.ISIG | unix.IEXTEN
	a.Cc[unix.VMIN], a.Cc[unix.VTIME] = 1, 0
	if !redirected {
		a.Oflag &^= unix.OPOST
	}
	return a
}

// undo takes the change from saved to ours out of now, and keeps any later change.
func undo(now, saved, ours unix.Termios) unix.Termios {
	// Raw mode only clears flags.
	now.Iflag |= saved.Iflag &^ ours.Iflag
	now.Oflag |= saved.Oflag &^ ours.Oflag
	now.Lflag |= saved.Lflag &^ ours.Lflag
	for i := range now.Cc {
		if now.Cc[i] == ours.Cc[i] {
			now.Cc[i] = saved.Cc[i]
		}
	}
	return now
}

// release gives the terminal back. If the settings are no longer ours, and a neighbour
// or the shell may be relying on them, they stay.
func (h *host) release() {
	if h.held = false; !h.changed {
		return
	}
	now, err := unix.IoctlGetTermios(unix.Stdin, unix.TCGETS)
	if err != nil || *now != h.ours && (h.redirected || behind(unix.Stdin) || now.Lflag&unix.ICANON != 0) {
		return
	}
	defer block(unix.SIGTTOU)() // the shell may have taken the foreground
	setHost(undo(*now, h.saved, h.ours))
	h.changed = false
}

// poll reports whether there are keys to read, or the terminal has been hung up.
func (h *host) poll() (keys, gone bool) {
	fds := []unix.PollFd{{Fd: int32(h.keys), Events: unix.POLLIN}}
	poll(fds, 0)
	gone = fds[0].Revents&(unix.POLLHUP|unix.POLLERR) != 0
	return !gone && fds[0].Revents&unix.POLLIN != 0, gone
}

// poll goes on after a signal. Nothing else can fail it.
func poll(fds []unix.PollFd, timeout int) {
	for {
		if _, err := unix.Poll(fds, timeout); err != unix.EINTR {
			return
		}
	}
}

const keysChunk = 4096

// read returns the keys that are waiting. A neighbour that is already in read gets them first.
func (h *host) read() []byte {
	if keys, _ := h.poll(); !keys {
		return nil
	}
	buf := make([]byte, keysChunk)
	n, err := unix.Read(h.keys, buf)
	if n == 0 && err == nil {
		if a, err := unix.IoctlGetTermios(h.keys, unix.TCGETS); err == nil && a.Lflag&unix.ICANON != 0 {
			return []byte{a.Cc[unix.VEOF]}
		}
	}
	return buf[:max(n, 0)]
}

// watch nudges c whenever keys come, or the terminal goes. It takes none of them.
func (h *host) watch(c chan<- struct{}) error {
	edges, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err == nil {
		err = unix.EpollCtl(edges, unix.EPOLL_CTL_ADD, h.keys, &unix.EpollEvent{Events: unix.EPOLLIN | unix.EPOLLET})
	}
	if err != nil {
		return fmt.Errorf("cannot watch the terminal: %w", err)
	}
	go func() {
		for events := make([]unix.EpollEvent, 1); ; {
			if n, _ := unix.EpollWait(edges, events, -1); n > 0 { // only a signal fails it
				nudge(c)
			}
		}
	}()
	return nil
}

func hostSize() termios.Winsize {
	for _, fd := range []int{unix.Stdin, unix.Stdout, unix.Stderr} {
		if w, err := unix.IoctlGetWinsize(fd, unix.TIOCGWINSZ); err == nil {
			return termios.Winsize{Rows: w.Row, Cols: w.Col, Xpixel: w.Xpixel, Ypixel: w.Ypixel}
		}
	}
	return termios.Winsize{Rows: 24, Cols: 80}
}

// hostSettings returns the settings of the user's terminal. If there is none, it
// returns cooked with IUTF8 as the locale has it.
func hostSettings(cooked termios.Termios) termios.Termios {
	a, err := terminalSettings(unix.Stdin)
	if err != nil {
		locale := strings.ToLower(cmp.Or(os.Getenv("LC_ALL"), os.Getenv("LC_CTYPE"), os.Getenv("LANG")))
		if strings.Contains(locale, "utf-8") || strings.Contains(locale, "utf8") {
			cooked.Iflag |= termios.IUTF8
		}
		return cooked
	}
	if behind(unix.Stdin) && a.Lflag&termios.ICANON == 0 {
		// These modes are the foreground's, such as the shell's line editor. The keys are the user's.
		a.Iflag, a.Oflag, a.Lflag = cooked.Iflag|a.Iflag&termios.IUTF8, cooked.Oflag, cooked.Lflag
		for i, key := range a.Cc {
			if key == termios.Disabled {
				a.Cc[i] = cooked.Cc[i]
			}
		}
	}
	a.Lflag &^= termios.EXTPROC // an outer softty's
	a.Ospeed = cmp.Or(a.Ospeed, cooked.Ospeed)
	return a
}
