package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/shared/lost"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

const (
	// notice is how long a command may take over SIGTERM, before it is hung up.
	notice = 2 * time.Second
	// grace is how long it may outlast its hangup.
	grace = time.Second
)

// session joins this process's streams and signals to a wrapped child. One goroutine,
// in serve, makes all its decisions, and waits for nothing else.
type session struct {
	streams    *streams
	console    *console
	suspension suspension
	leader     *leader
	child      *wrap.Process
	hangUp     func() // ends the command, and returns once it has gone

	fate     fate
	deadline <-chan time.Time // for the command, and then its output, once softty must end
}

// runSession returns how softty is to end, and what to tell the user, if anything.
func runSession(config tty.Config, command *exec.Cmd, how wrap.Config) (e ending, err error) {
	if command.Err != nil {
		return ending{status: startStatus(command, command.Err)}, command.Err
	}
	signals := catchSignals()
	s, err := newSession(config)
	if err != nil {
		return ending{status: exitFailed}, err
	}
	if err := s.startLeader(command, how); err != nil {
		return ending{status: exitFailed}, err
	}
	defer func() {
		s.console.host.release()
		s.hangUp()
		err = errors.Join(err, s.child.Detach())
		switch {
		case s.fate.doom != 0 || e.dieOf != 0:
		case isWaiting(signals, unix.SIGINT):
			e = ending{status: exitSignal + int(unix.SIGINT), dieOf: unix.SIGINT}
		default:
			s.console.host.outlastPipeline()
		}
	}()
	// Until here ^C simply ends softty. A short command would be over before it got one
	// that had been kept for it, and a loop of them would be hard to interrupt.
	s.leader.awaitReady()
	catch(signals, unix.SIGINT)
	s.console.look(facts{})
	if err := s.leader.startCommand(); err != nil {
		return s.failedStart(command, err)
	}
	if s.console.host.present {
		s.console.readers = watchReaders(s.leader.cmd.Process.Pid, s.leader.job, s.child.Foreground)
	}
	go func() {
		_ = s.child.Wait()  // the leader reports how the command ended
		_ = s.child.Close() // its descendants do not keep the user waiting
		s.streams.finish(config.Paced)
	}()
	return s.outcome(config, s.serve(signals))
}

func newSession(config tty.Config) (s *session, err error) {
	config.Winsize = hostSize()
	term, err := tty.New(config)
	if err != nil {
		return nil, err
	}
	s = new(session)
	if s.streams, err = newStreams(term); err != nil {
		return nil, err
	}
	s.console, err = newConsole(term)
	return s, err
}

func (s *session) startLeader(command *exec.Cmd, how wrap.Config) (err error) {
	if s.leader, err = newLeader(command); err != nil {
		return err
	}
	how.Grace = 2 * grace // by then the leader has been told to kill the command
	if s.child, err = wrap.Start(context.Background(), s.streams.term, s.leader.cmd, how); err != nil {
		return err
	}
	if _, refusal := s.child.Intercepted(); refusal != nil {
		fmt.Fprintf(os.Stderr, "softty run: taking the default way: %v\n", refusal)
	}
	s.suspension = suspension{leader: s.leader, console: s.console, streams: s.streams}
	s.hangUp = sync.OnceFunc(func() {
		defer time.AfterFunc(grace, func() { s.leader.signal(unix.SIGKILL, theJob) }).Stop()
		_ = s.child.Close() // it returns nil
	})
	return nil
}

// failedStart is runSession's result for a command that has not started. The leader is in
// softty's process group for an instant, and a signal to the job then ends it as it would
// have ended the bare command.
func (s *session) failedStart(command *exec.Cmd, err error) (ending, error) {
	if !errors.Is(err, errNoLeader) {
		return ending{status: startStatus(command, err)}, err
	}
	if exit, ok := errors.AsType[*exec.ExitError](s.child.Wait()); ok {
		if w := exit.Sys().(syscall.WaitStatus); w.Signaled() {
			return ending{status: shellStatus(w)}, nil
		}
	}
	return ending{status: exitFailed}, err
}

// serve returns when the screen has ended, or is waited for no longer. The error is
// that of reading or writing a standard stream.
func (s *session) serve(signals <-chan os.Signal) (err error) {
	c := s.console
	input, screen, typist := make(chan error, 1), make(chan error, 1), make(chan []byte)
	go func() { screen <- s.streams.copyScreen(c.awaitTurn) }()
	go func() {
		if !c.host.present {
			input <- s.streams.typePiped()
		}
		for keys := range typist {
			s.streams.typeKeys(keys)
		}
	}()
	defer close(typist)
	defer s.suspension.cancel()
	for f := (facts{}); !s.look(f); {
		keys := typist
		if len(c.keys) == 0 {
			keys = nil
		}
		f = facts{}
		select {
		case keys <- c.keys:
			c.keys = nil
		case <-c.keyNews:
			f.newKeys = true
		case <-c.attrNews:
		case <-c.ticks():
			f.tick = true
		case <-c.writer:
			c.writing = true
		case sig := <-signals:
			s.follow(sig.(unix.Signal))
		case r := <-s.leader.reports:
			s.hear(r)
		case <-s.suspension.ready:
			s.suspension.stop()
		case <-s.deadline:
			s.giveUp()
		case err = <-input:
		case failure := <-screen:
			for failure == nil && !s.fate.ended { // the leader has gone, so its last report is on its way
				s.hear(<-s.leader.reports)
			}
			return cmp.Or(failure, err)
		}
	}
	return err
}

// look follows each event, and reports whether the session is over.
func (s *session) look(f facts) (over bool) {
	v := s.console.look(f)
	for _, sig := range s.console.takePressed() {
		s.fate.press(sig)
	}
	if v.hangUp && !s.fate.ended {
		go s.hangUp()
	} else if v.stop != 0 {
		s.suspension.waitForTerminal(v.stop)
	}
	if s.fate.doom != 0 && s.deadline == nil {
		// Nothing may keep softty from ending now, not even a write from the background.
		s.deadline = time.After(notice)
		signal.Ignore(unix.SIGTTOU)
		s.console.rules.neverStop(unix.SIGTTIN)
		s.console.rules.neverStop(unix.SIGTTOU)
		s.suspension.callOff()
		return s.look(facts{})
	}
	return s.fate.over
}

func (s *session) hear(r report) {
	switch {
	case !r.Status.Stopped():
		s.leader.reports = nil
		s.console.readers.close()
		s.suspension.commandEnded()
		s.fate.end(r.Status)
	case !s.leader.outdated(r) && s.fate.doom == 0:
		s.suspension.commandStopped(r.Status.StopSignal())
	}
}

func (s *session) giveUp() {
	if s.fate.giveUp(); !s.fate.over {
		go s.hangUp()
		s.deadline = time.After(2 * grace)
	}
}

// outcome is runSession's result, given serve's.
func (s *session) outcome(config tty.Config, err error) (ending, error) {
	e, signalled := s.fate.ending()
	switch why := lost.Input(s.streams.term, config); {
	case signalled:
		return e, nil
	case errors.Is(err, unix.EPIPE):
		return ending{status: exitSignal + int(unix.SIGPIPE)}, nil
	case err != nil:
		return ending{status: exitFailed}, err
	case why != "" && !s.console.host.present:
		return e, fmt.Errorf("%s; to allow more, raise --max-canon", why)
	}
	return e, nil
}
