package main

import (
	"os"
	"os/signal"

	"golang.org/x/sys/unix"
)

// catchSignals catches all that people send to a command, but for SIGINT.
func catchSignals() chan os.Signal {
	signals := make(chan os.Signal, 64)
	catch(signals, unix.SIGHUP, unix.SIGQUIT, unix.SIGABRT, unix.SIGTERM, unix.SIGTSTP,
		unix.SIGUSR1, unix.SIGUSR2, unix.SIGALRM, unix.SIGVTALRM, unix.SIGPWR)
	const firstRealTime, lastRealTime = 35, 64 // C libraries and Go keep those below for themselves
	for sig := unix.Signal(firstRealTime); sig <= lastRealTime; sig++ {
		catch(signals, sig)
	}
	signal.Notify(signals, unix.SIGWINCH, unix.SIGCONT)
	// A closed stdout then fails the write, rather than end the process at once.
	signal.Notify(make(chan os.Signal, 1), unix.SIGPIPE)
	return signals
}

// isWaiting empties signals as far as sig, and reports whether that was there.
func isWaiting(signals <-chan os.Signal, sig os.Signal) bool {
	for len(signals) > 0 {
		if <-signals == sig {
			return true
		}
	}
	return false
}

// follow passes a signal on.
//
// Nothing shows whether it was sent to softty alone or to its group. Those that end a
// job go to the command's group, and those that carry a message to the command alone,
// since they would kill its children.
func (s *session) follow(sig unix.Signal) {
	to := theCommand
	switch sig {
	case unix.SIGTSTP:
		s.suspension.passOn()
		return
	case unix.SIGCONT:
		s.suspension.resume()
		return
	case unix.SIGWINCH:
		if size := hostSize(); size != s.streams.term.Winsize() {
			s.streams.term.SetWinsize(size) // which sends the signal
		} else {
			s.leader.signal(sig, theCommand)
		}
		return
	case unix.SIGINT, unix.SIGQUIT:
		if group, err := s.child.Foreground(); err == nil && !s.fate.ended && s.console.mayBeTyped() {
			s.fate.pass(sig)
			s.streams.flushAround(func() { _ = unix.Kill(-group, sig) }) // the group may just have ended
			return
		}
		to = theJob
	case unix.SIGHUP, unix.SIGTERM, unix.SIGABRT:
		to = theJob
	}
	s.fate.pass(sig)
	s.leader.signal(sig, to)
}

// finish is the last thing that softty run does.
func (e ending) finish() int {
	if e.tellGroup && controls(unix.Stdin) && !behind(unix.Stdin) {
		_ = unix.Kill(0, e.dieOf) // softty itself catches or ignores it
	}
	if e.dieOf != 0 && !ignored(e.dieOf) {
		dieOf(e.dieOf)
	}
	return e.status
}
