package ttytest

import (
	"context"
	"io"
	"os"
	"os/exec"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

// line is the user's end of a terminal: the software one, or a kernel pty.
type line interface {
	// Read returns io.EOF after the program's last close.
	io.ReadWriter
	SetWriteDeadline(time.Time) error
	// Close hangs up.
	Close() error

	attr() termios.Termios // off Linux, a kernel pty tells only the main flags
	inputLen() int
	size() termios.Winsize
	resize(termios.Winsize)

	start(*exec.Cmd, wrap.Config) (child, error)
	open() (descriptor, error)
}

// child is as wrap.Process.
type child interface {
	Wait() error
	Close() error
}

// descriptor is as wrap.Pty.
type descriptor interface {
	File() *os.File
	SignalSelf(...jobctl.Signal)
	Close() error
}

type softLine struct {
	*tty.Line
	device *tty.Terminal
}

func (l softLine) Close() error             { return l.device.Close() }
func (l softLine) attr() termios.Termios    { return l.device.Attr() }
func (l softLine) inputLen() int            { return l.device.InputLen() }
func (l softLine) size() termios.Winsize    { return l.device.Winsize() }
func (l softLine) resize(w termios.Winsize) { l.device.SetWinsize(w) }

func (l softLine) start(cmd *exec.Cmd, c wrap.Config) (child, error) {
	return wrap.Start(context.Background(), l.device, cmd, c)
}

func (l softLine) open() (descriptor, error) { return wrap.Open(l.device) }
