package main

import (
	"cmp"
	"fmt"
	"os"
	"strings"
	"time"

	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"github.com/softty/softty/termios"
)

// host is the user's own terminal, on standard input.
type host struct {
	present bool        // input is not piped
	saved   *term.State // its settings, while it is raw
}

func newHost() *host { return &host{present: term.IsTerminal(unix.Stdin)} }

func (h *host) makeRaw() (err error) {
	if !h.present {
		return nil
	}
	state, err := term.MakeRaw(unix.Stdin)
	h.saved = cmp.Or(h.saved, state)
	return err
}

func (h *host) restore() {
	if h.saved != nil {
		_ = term.Restore(unix.Stdin, h.saved) // it fails only if the terminal has gone
		h.saved = nil
	}
}

// say writes a line to standard error, which may be the raw terminal.
func (h *host) say(line string) {
	if h.saved != nil && term.IsTerminal(unix.Stderr) {
		line += "\r"
	}
	fmt.Fprintln(os.Stderr, line)
}

// foregroundGroup returns the terminal's, or 0 if it does not control this process.
func foregroundGroup() int {
	group, _ := unix.IoctlGetUint32(unix.Stdin, unix.TIOCGPGRP)
	return int(group)
}

func inBackground() bool {
	group := foregroundGroup()
	return group != 0 && group != unix.Getpgrp()
}

// backgroundLook is how often a background job looks whether it still is one. A shell
// sends no signal when it brings a running job to the foreground.
const backgroundLook = 50 * time.Millisecond

// read reads what is typed. In the background it waits, where a read would stop us.
func (h *host) read(p []byte) (int, error) {
	for h.present {
		n, _ := unix.Poll([]unix.PollFd{{Fd: int32(unix.Stdin), Events: unix.POLLIN}}, -1)
		if inBackground() {
			time.Sleep(backgroundLook)
		} else if n > 0 {
			break
		}
	}
	return os.Stdin.Read(p)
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
	a.Lflag &^= termios.EXTPROC // an outer softty's
	a.Ospeed = cmp.Or(a.Ospeed, cooked.Ospeed)
	return a
}

// stopAs stops this process as the signal would, until it is continued. If it is the
// terminal's foreground job, the rest of that job stops too, as after ^Z.
//
// The kernel discards all but SIGSTOP where there is no shell to continue us.
func stopAs(sig unix.Signal) {
	if foregroundGroup() == unix.Getpgrp() {
		withAction(unix.SIGTSTP, ignoreSignal, func() { _ = unix.Kill(0, unix.SIGTSTP) })
	}
	withAction(sig, defaultAction, func() { raise(sig) })
}
