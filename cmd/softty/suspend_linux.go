package main

import "golang.org/x/sys/unix"

// suspension makes softty and its command stop and go on together. The command always
// stops first, so one that ignores ^Z keeps softty running too.
//
//	passOn, or waitForTerminal, or nothing -> commandStopped -> ready -> stop -> resume
type suspension struct {
	leader  *leader
	console *console
	streams *streams

	pending *pendingStop  // nil unless a stop is on its way
	cause   stopCause     // of pending
	ready   chan struct{} // nil until the command has stopped, and closed when softty can
	alone   bool          // the command has ended
}

type stopCause uint8

const (
	commandsWish  stopCause = iota
	suspendKey              // SIGTSTP, which the user may have typed
	suspendSignal           // SIGTSTP, which somebody has sent
	backgroundUse           // the command needs the terminal, and another job has it
)

// passOn follows a SIGTSTP. The rest of the job has had it too, or is not meant to.
func (s *suspension) passOn() {
	cause := suspendSignal
	if s.console.mayBeTyped() {
		cause = suspendKey
	}
	s.prepare(cause, unix.SIGTSTP, 0)
	s.leader.signal(unix.SIGTSTP, theJob)
}

// waitForTerminal stops the whole job with SIGTTIN or SIGTTOU, as the kernel would.
func (s *suspension) waitForTerminal(sig unix.Signal) {
	if s.pending == nil {
		s.prepare(backgroundUse, sig, sig)
		s.leader.signal(unix.SIGSTOP, theJob) // on its own terminal, it has done nothing wrong
	}
}

func (s *suspension) prepare(cause stopCause, sig, others unix.Signal) {
	if s.pending != nil {
		return
	}
	if s.pending, s.cause = prepareStop(sig, others), cause; s.alone {
		s.commandStopped(sig)
	}
}

func (s *suspension) commandStopped(sig unix.Signal) {
	present := s.console.host.present
	switch {
	case s.pending != nil:
	case !present && sig != unix.SIGSTOP: // a ^Z among piped input is not the user's wish
		s.leader.resume()
		return
	case !present || !controls(unix.Stdin) || behind(unix.Stdin):
		s.prepare(commandsWish, sig, 0)
	case sig == unix.SIGSTOP: // the shell gets its terminal back only when the whole job stops
		s.prepare(commandsWish, sig, unix.SIGTSTP)
	default:
		s.prepare(commandsWish, sig, sig)
	}
	// Nothing can be shown while output is muted, or while its reader has had the ^Z too.
	stuck := s.cause == backgroundUse && s.pending.signal == unix.SIGTTOU || s.cause == suspendKey && s.console.host.redirected
	ready := make(chan struct{})
	s.ready = ready
	go func() {
		if !stuck {
			s.streams.awaitScreen()
		}
		close(ready)
	}()
}

func (s *suspension) commandEnded() {
	s.alone = true
	s.cancel()
}

// stop gives the user's terminal back, and returns when softty has been continued.
func (s *suspension) stop() {
	defer s.resume()
	if s.cause == backgroundUse && !behind(unix.Stdin) && !behind(unix.Stdout) {
		return // fg came first, and sends a running job no signal
	}
	s.console.host.release()
	switch sig := s.pending.signal; {
	case s.pending.happen():
	case s.cause == suspendSignal: // no shell will continue us, but the sender can
		s.cancel()
		s.pending = prepareStop(unix.SIGSTOP, 0)
		s.pending.happen()
	case s.cause == backgroundUse:
		if s.console.rules.neverStop(sig); sig == unix.SIGTTIN { // a bare command's read would fail
			_ = s.streams.term.Line().CloseWrite() // it fails only if the input has been ended
		}
	}
}

// resume follows a SIGCONT, or stands in for one.
func (s *suspension) resume() {
	s.cancel()
	s.console.continued()
	s.leader.resume()
}

// callOff gives up a stop that is on its way.
func (s *suspension) callOff() {
	if s.pending != nil {
		s.resume()
	}
}

func (s *suspension) cancel() {
	if s.pending != nil {
		s.pending.close()
	}
	s.pending, s.ready = nil, nil
}
