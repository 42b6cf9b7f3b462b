package main

import "golang.org/x/sys/unix"

// sharing decides when softty holds the user's terminal, which means that it has made
// that terminal raw and reads its keys. It makes no system call and reads no clock.
//
//	In the background      never; softty stops where the bare command would
//	Output is a terminal   for as long as softty is in the foreground
//	Output is redirected   only while the command wants keys: a pager may own them
type sharing struct {
	redirected bool

	held bool
	// busy says that keys have come since the last tick. Between two lines a command
	// is not reading, but the terminal should not change hands in the middle of a paste.
	busy bool
	// applied says that the command's keyboard mode has been seen in the foreground, as
	// it has in a job that is later put in the background.
	applied bool
	// respite counts the ticks for which a job that was continued is not stopped again.
	// kill and timeout send SIGCONT together with a signal that must first take effect.
	respite int
	// futile holds the signals that have turned out not to stop softty.
	futile signalSet
}

// facts are what is known at one moment.
type facts struct {
	tick        bool // a lookInterval has passed
	background  bool
	gone        bool // the user's terminal has been hung up
	keysWaiting bool // on the user's terminal
	newKeys     bool // and the last ones may have only just come
	tostop      bool // output is waiting, and the terminal stops a background writer

	keyboardMode bool        // the command has turned off echo, editing or signals
	reading      func() bool // it is waiting in read
	runsJob      func() bool // it has given its terminal to a job, which alone should get ^C
	polling      func() bool // it is waiting in poll or select; this is costly to ask
}

// verdict is what to do about the facts.
type verdict struct {
	hold   bool
	mute   bool        // show no output for now
	stop   unix.Signal // if not 0, stop the job as this signal would
	hangUp bool        // the command wants a terminal that has gone
}

func (s *sharing) decide(f facts) (v verdict) {
	s.applied = f.keyboardMode && (s.applied || !f.background)
	switch {
	case f.gone:
		v.hangUp = s.held || f.keyboardMode || f.reading()
	case f.background:
		v = s.inBackground(f)
	default:
		v.hold = !s.redirected || s.wantsKeys(f)
	}
	if s.held = v.hold; f.tick {
		s.busy, s.respite = false, max(0, s.respite-1)
	}
	return v
}

func (s *sharing) inBackground(f facts) (v verdict) {
	v.mute = (f.tostop || f.keyboardMode && !s.applied) && !s.futile.has(unix.SIGTTOU)
	switch {
	case s.respite > 0:
	case v.mute:
		v.stop = unix.SIGTTOU
	case !s.futile.has(unix.SIGTTIN) && f.reading():
		v.stop = unix.SIGTTIN
	}
	return v
}

func (s *sharing) wantsKeys(f facts) bool {
	if f.keyboardMode || s.held && (s.busy || !f.tick) || f.reading() || f.runsJob() {
		return true
	}
	// Many programs poll their input and need none, so that counts only once there is some.
	return (s.held || f.keysWaiting && (f.tick || f.newKeys)) && f.polling()
}

// settled reports whether nothing that the command does can change the verdict.
func (s *sharing) settled() bool { return s.held && !s.redirected }

// keysCame notes that softty has read some.
func (s *sharing) keysCame() { s.busy = true }

// continued notes a SIGCONT. Two ticks enclose at least one whole interval.
func (s *sharing) continued() { s.respite = 2 }

// neverStop notes that a signal cannot or must not stop softty.
func (s *sharing) neverStop(sig unix.Signal) { s.futile.add(sig) }

// signalSet is a set of signals from 1 to 64.
type signalSet uint64

func (s *signalSet) add(sig unix.Signal)     { *s |= 1 << (sig - 1) }
func (s *signalSet) remove(sig unix.Signal)  { *s &^= 1 << (sig - 1) }
func (s signalSet) has(sig unix.Signal) bool { return s&(1<<(sig-1)) != 0 }
