package main

import (
	"context"
	"errors"
	"io"
	"math"
	"sync"

	"golang.org/x/crypto/ssh"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// newTerminal answers a "pty-req".
func newTerminal(modes string, size termios.Winsize) (*tty.Terminal, error) {
	attr := termios.Default()
	attr.Iflag |= termios.BRKINT // SSH has no mode for it
	if err := attr.DecodeSSH([]byte(modes)); err != nil {
		return nil, err
	}
	return tty.New(tty.Config{Attr: &attr, Winsize: size})
}

// attach runs a program, which has t open and closes it when it is done.
func attach(ch ssh.Channel, t *tty.Terminal, program func() uint32) {
	status := make(chan uint32)
	go func() { status <- program() }()
	_ = t.Join(context.Background(), ch) // if the client left first, this hangs up
	exit(ch, <-status)
}

func exit(ch ssh.Channel, status uint32) {
	_, _ = ch.SendRequest("exit-status", false, ssh.Marshal(struct{ Status uint32 }{status}))
	_ = ch.Close()
}

// session is the state of one channel. Its requests must never wait for the
// program: that would stall every session of the connection.
type session struct {
	ch       ssh.Channel
	terminal *tty.Terminal // nil until "pty-req"
	started  bool
	breaking sync.Mutex // held while a break waits for room, and for good after EOF
	tasks    sync.WaitGroup
}

// keyboard is a channel whose EOF takes its turn among the breaks. A terminal
// takes no break once its input has ended, so the EOF waits for a break that has
// been accepted, and later ones are refused.
type keyboard struct {
	ssh.Channel
	endBreaks func()
}

func (k keyboard) Read(p []byte) (int, error) {
	n, err := k.Channel.Read(p)
	if err != nil {
		k.endBreaks()
	}
	return n, err
}

// serveSession returns when the channel has closed and its program has ended.
func serveSession(offer ssh.NewChannel) {
	ch, requests, err := offer.Accept()
	if err != nil {
		return
	}
	s := &session{ch: ch}
	for r := range requests {
		task, err := s.handle(r)
		_ = r.Reply(err == nil, nil) // before the task, which may close the channel
		if task != nil {
			s.tasks.Go(task)
		}
	}
	if s.terminal != nil {
		_ = s.terminal.Close()
	}
	s.tasks.Wait()
}

var errRefused = errors.New("the request is unknown or out of turn")

// handle carries out a request. What may block it returns as a task.
func (s *session) handle(r *ssh.Request) (task func(), err error) {
	switch {
	case r.Type == "pty-req" && s.terminal == nil && !s.started:
		var p struct {
			Term                       string
			Cols, Rows, Xpixel, Ypixel uint32
			Modes                      string
		}
		if err := ssh.Unmarshal(r.Payload, &p); err != nil {
			return nil, err
		}
		s.terminal, err = newTerminal(p.Modes, window{p.Cols, p.Rows, p.Xpixel, p.Ypixel}.winsize())
		return nil, err

	case r.Type == "window-change" && s.terminal != nil:
		var w window
		if err := ssh.Unmarshal(r.Payload, &w); err != nil {
			return nil, err
		}
		s.terminal.SetWinsize(w.winsize())
		return nil, nil

	case r.Type == "break" && s.terminal != nil && s.breaking.TryLock():
		return func() {
			defer s.breaking.Unlock()
			_ = s.terminal.Line().SendBreak() // fails only after a hangup, when the session ends too
		}, nil

	case r.Type == "shell" && !s.started:
		return s.start("")

	case r.Type == "exec" && !s.started:
		var e struct{ Command string }
		if err := ssh.Unmarshal(r.Payload, &e); err != nil {
			return nil, err
		}
		return s.start(e.Command)
	}
	return nil, errRefused
}

func (s *session) start(command string) (task func(), err error) {
	s.started = true
	if s.terminal == nil {
		return func() {
			_, _ = io.WriteString(s.ch.Stderr(), "this server needs a terminal: use ssh -t\n")
			exit(s.ch, 1)
		}, nil
	}
	// The shell opens the terminal before any key arrives, so no ^C misses it.
	sh, err := openShell(s.terminal)
	if err != nil {
		return nil, err
	}
	ch := keyboard{s.ch, sync.OnceFunc(s.breaking.Lock)}
	return func() { attach(ch, s.terminal, func() uint32 { return sh.run(command) }) }, nil
}

// window is a size as SSH sends it.
type window struct{ Cols, Rows, Xpixel, Ypixel uint32 }

func (w window) winsize() termios.Winsize {
	fit := func(n uint32) uint16 { return uint16(min(n, math.MaxUint16)) }
	return termios.Winsize{Rows: fit(w.Rows), Cols: fit(w.Cols), Xpixel: fit(w.Xpixel), Ypixel: fit(w.Ypixel)}
}
