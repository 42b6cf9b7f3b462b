package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

// session joins this process's streams and signals to a wrapped child.
type session struct {
	term  *tty.Terminal
	child *wrap.Process
	host  *term.State // the host terminal's settings, or nil if input is piped

	// showing is held while stdout is written. Piped input waits for it, so that
	// a slow reader loses no echo.
	showing sync.Mutex
}

// runSession returns the exit status, and what to tell the user, if anything.
func runSession(config tty.Config, cmd *exec.Cmd, how wrap.Config) (int, error) {
	signals := catchSignals()
	config.Winsize = hostSize()
	t, err := tty.New(config)
	if err != nil {
		return exitFailed, err
	}
	// This open file lets a paced line finish after the child has been closed.
	own, err := t.Open(nil, 0)
	if err != nil {
		return exitFailed, err
	}
	s := &session{term: t}
	if term.IsTerminal(unix.Stdin) {
		if s.host, err = term.MakeRaw(unix.Stdin); err != nil {
			return exitFailed, fmt.Errorf("cannot make the terminal raw: %w", err)
		}
		defer s.restoreHost()
	}
	if s.child, err = wrap.Start(context.Background(), t, cmd, how); err != nil {
		return startStatus(cmd, err), err
	}
	defer func() { _ = s.child.Close() }() // it returns nil

	keyboard, screen := make(chan error, 1), make(chan error, 1)
	go func() { keyboard <- s.copyKeyboard() }()
	go func() { screen <- s.copyScreen() }()
	go func() {
		_ = s.child.Wait()  // cmd.ProcessState tells how it ended
		_ = s.child.Close() // its descendants do not keep the user waiting
		if config.Paced {
			_ = own.Drain() // only a hangup can fail this and the next
		}
		_ = own.Close()
	}()
	var inputErr error
	for {
		select {
		case inputErr = <-keyboard:
		case err := <-screen:
			return s.outcome(cmd, inputErr, err)
		case sig := <-signals:
			if !s.follow(sig) {
				return exitSignal + int(sig.(syscall.Signal)), nil
			}
		}
	}
}

func catchSignals() <-chan os.Signal {
	signals := make(chan os.Signal, 16)
	for _, s := range []os.Signal{
		unix.SIGHUP, unix.SIGINT, unix.SIGQUIT, unix.SIGABRT, unix.SIGTERM,
		unix.SIGWINCH, unix.SIGTSTP, unix.SIGCONT,
	} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(signals, s)
		}
	}
	// A closed stdout then fails the write, rather than end the process at once.
	signal.Notify(make(chan os.Signal, 1), unix.SIGPIPE)
	return signals
}

// follow acts on a signal, and reports whether the session goes on.
func (s *session) follow(sig os.Signal) bool {
	switch sig {
	case unix.SIGTSTP:
		s.restoreHost()
		_ = unix.Kill(unix.Getpid(), unix.SIGSTOP)
	case unix.SIGCONT:
		if s.host != nil {
			_, _ = term.MakeRaw(unix.Stdin) // it fails only if the terminal has gone
		}
		fallthrough
	case unix.SIGWINCH:
		s.term.SetWinsize(hostSize())
	default:
		return false
	}
	return true
}

func (s *session) restoreHost() {
	if s.host != nil {
		_ = term.Restore(unix.Stdin, s.host) // it fails only if the terminal has gone
	}
}

func hostSize() termios.Winsize {
	for _, fd := range []int{unix.Stdin, unix.Stdout, unix.Stderr} {
		if w, err := unix.IoctlGetWinsize(fd, unix.TIOCGWINSZ); err == nil {
			return termios.Winsize{Rows: w.Row, Cols: w.Col, Xpixel: w.Xpixel, Ypixel: w.Ypixel}
		}
	}
	return termios.Winsize{Rows: 24, Cols: 80}
}

func (s *session) copyKeyboard() error {
	line, buf := s.term.Line(), make([]byte, 4096)
	for {
		n, err := os.Stdin.Read(buf)
		if s.host == nil {
			s.showing.Lock()
			s.showing.Unlock() //nolint:staticcheck // only a wait
		}
		_, _ = line.Write(buf[:n]) // nothing else closes the line
		clear(buf[:n])
		switch {
		case err == nil:
			continue
		case s.host != nil: // the user's terminal has gone
			return s.child.Close()
		case errors.Is(err, io.EOF):
			err = nil
		}
		return errors.Join(err, line.CloseWrite())
	}
}

func (s *session) copyScreen() error {
	buf := make([]byte, 64<<10)
	for {
		n, err := s.term.Line().Read(buf)
		if err != nil {
			return nil // the last close: nothing else ends it
		}
		s.showing.Lock()
		_, err = os.Stdout.Write(buf[:n])
		s.showing.Unlock()
		if err != nil {
			return err
		}
	}
}

// outcome is runSession's result once the screen has ended.
func (s *session) outcome(cmd *exec.Cmd, inputErr, outputErr error) (int, error) {
	switch {
	case errors.Is(outputErr, unix.EPIPE):
		return exitSignal + int(unix.SIGPIPE), nil
	case outputErr != nil:
		return exitFailed, outputErr
	case inputErr != nil:
		return exitFailed, inputErr
	}
	var warning error
	if err := s.child.Wait(); cmd.ProcessState == nil {
		return exitFailed, err
	}
	if lost := s.term.Dropped().Input; lost > 0 && s.host == nil {
		warning = fmt.Errorf("the terminal dropped %d bytes of input; if a line was too long, raise --max-canon", lost)
	}
	if status := cmd.ProcessState.Sys().(syscall.WaitStatus); status.Signaled() {
		return exitSignal + int(status.Signal()), warning
	}
	return cmd.ProcessState.ExitCode(), warning
}
