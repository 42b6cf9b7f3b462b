package main

import (
	"io"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// Pair is the two ends of a terminal.
type Pair struct {
	Line, File io.ReadWriter
	Close      func() error
	// DropsEcho excuses a kernel pty, which loses echo when its reader lags.
	DropsEcho bool
}

// Opener makes a terminal with a new pty's settings, or raw ones.
type Opener func(raw bool) (Pair, error)

// Software opens a softty terminal with the default Config.
func Software(raw bool) (Pair, error) {
	t, err := tty.New(tty.Config{})
	if err != nil {
		return Pair{}, err
	}
	f, err := t.Open(nil, 0)
	if err == nil && raw {
		err = f.SetAttr(termios.Now, rawAttr())
	}
	return Pair{Line: t.Line(), File: f, Close: t.Close}, err
}

func rawAttr() termios.Termios {
	a := termios.Default()
	a.MakeRaw()
	return a
}
