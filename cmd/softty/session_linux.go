package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

// grace is how long a command may outlast its hangup.
const grace = time.Second

// session joins this process's streams and signals to a wrapped child.
type session struct {
	term *tty.Terminal
	// own is an open file that lets a paced line finish after the child has been closed.
	own    *tty.File
	child  *wrap.Process
	leader *leader
	host   *host

	stopped  atomic.Bool   // the terminal's output is
	progress chan struct{} // has a value after output has been shown, or stopped
	caughtUp chan struct{} // answers awaitScreen
}

// runSession returns the exit status, and what to tell the user, if anything.
func runSession(config tty.Config, command *exec.Cmd, how wrap.Config) (status int, err error) {
	if command.Err != nil {
		return startStatus(command, command.Err), command.Err
	}
	signals := catchSignals()
	s := &session{host: newHost(), progress: make(chan struct{}, 1), caughtUp: make(chan struct{}, 1)}
	config.Winsize = hostSize()
	if s.term, err = tty.New(config); err != nil {
		return exitFailed, err
	}
	if s.own, err = s.term.Open(nil, 0); err != nil {
		return exitFailed, err
	}
	s.term.Watch(s.observe)
	if err := s.host.makeRaw(); err != nil {
		return exitFailed, fmt.Errorf("cannot make the terminal raw: %w", err)
	}
	defer s.host.restore()
	cmd, err := s.start(command, how)
	if err != nil {
		return exitFailed, err
	}
	defer func() {
		s.end()
		err = errors.Join(err, s.child.Detach())
	}()
	if err := s.leader.awaitStart(); err != nil {
		return startStatus(command, err), err
	}
	go func() {
		_ = s.child.Wait()  // cmd.ProcessState tells how it ended
		_ = s.child.Close() // its descendants do not keep the user waiting
		if config.Paced {
			_ = s.own.Drain() // only a hangup can fail this and the next
		}
		_ = s.own.Close()
	}()
	return s.serve(cmd, signals)
}

func (s *session) start(command *exec.Cmd, how wrap.Config) (cmd *exec.Cmd, err error) {
	if cmd, s.leader, err = underLeader(command); err != nil {
		return nil, err
	}
	how.Grace = 2 * grace // by then the leader has been told to kill the command
	if s.child, err = wrap.Start(context.Background(), s.term, cmd, how); err != nil {
		return nil, err
	}
	if _, refusal := s.child.Intercepted(); refusal != nil {
		s.host.say(fmt.Sprintf("softty run: taking the default way: %v", refusal))
	}
	return cmd, nil
}

// end hangs the command up, and kills it if it outlasts the grace.
func (s *session) end() {
	defer time.AfterFunc(grace, func() { s.leader.send(killJob) }).Stop()
	_ = s.child.Close() // it returns nil
}

func (s *session) serve(cmd *exec.Cmd, signals <-chan os.Signal) (int, error) {
	keyboard, screen := make(chan error, 1), make(chan error, 1)
	go func() { keyboard <- s.copyKeyboard() }()
	go func() { screen <- s.copyScreen() }()
	stops := receive[unix.Signal](s.leader.socket)
	var inputErr error
	for {
		var look <-chan time.Time
		if s.host.present && s.host.saved == nil {
			look = time.After(backgroundLook)
		}
		select {
		case inputErr = <-keyboard:
		case err := <-screen:
			return s.outcome(cmd, inputErr, err)
		case sig := <-stops:
			s.followStop(sig)
		case <-look:
			s.takeHost()
		case sig := <-signals:
			if !s.follow(sig) {
				return exitSignal + int(sig.(syscall.Signal)), nil
			}
		}
	}
}

func catchSignals() <-chan os.Signal {
	signals := make(chan os.Signal, 16)
	catch(signals, unix.SIGHUP, unix.SIGINT, unix.SIGQUIT, unix.SIGABRT, unix.SIGTERM, unix.SIGWINCH, unix.SIGTSTP, unix.SIGCONT)
	// A closed stdout then fails the write, rather than end the process at once.
	signal.Notify(make(chan os.Signal, 1), unix.SIGPIPE)
	return signals
}

// follow acts on a signal, and reports whether the session goes on.
func (s *session) follow(sig os.Signal) bool {
	switch sig {
	case unix.SIGTSTP:
		s.leader.send(suspendJob)
		s.suspend(func() { raise(unix.SIGSTOP) })
	case unix.SIGCONT:
		s.takeHost()
	case unix.SIGWINCH:
		s.term.SetWinsize(hostSize())
	default:
		return false
	}
	return true
}

// followStop stops with the command. A ^Z among piped input is not the user's wish.
func (s *session) followStop(sig unix.Signal) {
	if !s.host.present && sig != unix.SIGSTOP {
		s.leader.send(resumeJob)
		return
	}
	s.awaitScreen()
	s.suspend(func() { stopAs(sig) })
}

// suspend gives the user's terminal back for as long as stop takes.
func (s *session) suspend(stop func()) {
	s.host.restore()
	stop()
	s.takeHost()
	s.leader.send(resumeJob)
}

func (s *session) takeHost() {
	if !inBackground() {
		_ = s.host.makeRaw() // it fails only if the terminal has gone
		s.term.SetWinsize(hostSize())
	}
}

func (s *session) observe(e tty.Event) {
	if e.Kind == tty.OutputStopped || e.Kind == tty.OutputStarted {
		s.stopped.Store(e.Kind == tty.OutputStopped)
		nudge(s.progress)
	}
}

func nudge(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (s *session) copyKeyboard() error {
	line, buf := s.term.Line(), make([]byte, 4096)
	for {
		n, err := s.host.read(buf)
		if !s.host.present {
			s.awaitEchoRoom()
		}
		_, _ = line.Write(buf[:n]) // nothing else closes the line
		clear(buf[:n])
		switch {
		case err == nil:
			continue
		case s.host.present: // the user's terminal has gone
			s.end()
			return nil
		case errors.Is(err, io.EOF):
			err = nil
		}
		return errors.Join(err, line.CloseWrite())
	}
}

// awaitEchoRoom holds piped input back, so that a slow screen loses no echo.
func (s *session) awaitEchoRoom() {
	const backlog = 128 << 10 // more than the command's own output can make
	for !s.stopped.Load() {
		if n, err := s.own.OutputLen(); err != nil || n < backlog {
			return
		}
		<-s.progress
	}
}

// awaitScreen gives the screen a second to show what the command has written, such
// as an editor's way back to the shell's own screen.
func (s *session) awaitScreen() {
	limit := time.Now().Add(time.Second)
	// Each fails only when the session is ending, or time is up.
	_ = s.own.SetWriteDeadline(limit)
	_ = s.own.Drain()
	_ = s.own.SetWriteDeadline(time.Time{})
	select {
	case <-s.caughtUp: // too late for an earlier call
	default:
	}
	_ = s.term.Line().SetReadDeadline(time.Unix(1, 0))
	select {
	case <-s.caughtUp:
	case <-time.After(time.Until(limit)):
	}
}

func (s *session) copyScreen() error {
	line, out, buf := s.term.Line(), newScreen(), make([]byte, fastChunk)
	for asked := false; ; {
		if asked && line.Poll()&tty.Readable == 0 {
			asked = false
			nudge(s.caughtUp)
		}
		n, err := line.Read(buf[:out.room()])
		if errors.Is(err, os.ErrDeadlineExceeded) { // from awaitScreen
			asked = line.SetReadDeadline(time.Time{}) == nil
			continue
		} else if err != nil {
			return nil // the last close: nothing else ends it
		}
		if err := out.show(buf[:n]); err != nil {
			return err
		}
		nudge(s.progress)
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
	if lost := s.term.Dropped().Input; lost > 0 && !s.host.present {
		warning = fmt.Errorf("the terminal dropped %d bytes of input; if a line was too long, raise --max-canon", lost)
	}
	return shellStatus(cmd.ProcessState.Sys().(syscall.WaitStatus)), warning
}
