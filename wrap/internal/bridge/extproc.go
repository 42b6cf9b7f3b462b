package bridge

import (
	"time"

	"github.com/softty/softty/termios"
)

// extproc is the back end for programs that see and set the kernel's own settings.
// The kernel has a copy of the terminal's, with EXTPROC to keep it from editing and
// echoing, and it processes the output. We hear of a change only after it is made.
//
// This file keeps the two copies alike. Each workaround for what EXTPROC gets wrong
// is marked "Invariant", here and in the files beside it.
type extproc struct {
	*Bridge
	actual termios.Termios // as the kernel has them
	seen   termios.Termios // the same as the program means them, when the terminal was last told
	told   termios.Termios // the terminal's own at that time
	ownSet bool            // the next report may be of our own change

	usedFalseTime bool // so the program may have saved it
	streamed      bool // a stream was going on at the last Follow

	standIn  standIn
	patience patience
	holding  holding
	column   column
	ambush   ambush
	copies   copies
}

// standIn is a false EOF character: see [extproc.lendData]. It stays known
// afterwards, as the program may have saved it.
type standIn struct {
	char, real   termios.Char
	active, used bool
}

// hiddenOLCUC is a flag that the kernel stores and ignores.
//
// Invariant: under XCASE the kernel has this in place of OLCUC. The terminal marks
// capitals with a backslash, which it cannot do once the kernel has made more.
const hiddenOLCUC termios.OutputFlag = 1 << 30

func hasExtproc(a termios.Termios) bool { return a.Lflag&termios.EXTPROC != 0 }

// meaning returns the kernel's settings as the program means them.
func (e *extproc) meaning(a termios.Termios) termios.Termios {
	a.Lflag &^= termios.EXTPROC
	if e.standIn.used && a.Cc[termios.VEOF] == e.standIn.char {
		a.Cc[termios.VEOF] = e.standIn.real
	}
	if e.usedFalseTime && a.Time == falseTime {
		a.Time = 0
	}
	// A program cannot clear a flag that it does not see, so it goes with XCASE.
	if a.Oflag&hiddenOLCUC != 0 && a.Lflag&termios.XCASE != 0 {
		a.Oflag |= termios.OLCUC
	}
	a.Oflag &^= hiddenOLCUC
	return a
}

// hideCase sets or clears hiddenOLCUC as the terminal's settings require.
func (e *extproc) hideCase(a *termios.Termios) {
	a.Oflag &^= hiddenOLCUC
	if on := &e.told; on.Oflag&termios.OLCUC != 0 {
		if a.Oflag |= termios.OLCUC; e.term.Effective().Lflag&termios.XCASE != 0 {
			a.Oflag ^= termios.OLCUC | hiddenOLCUC
		}
	}
}

func (e *extproc) install() error {
	e.in.byLine, e.streamed = false, e.in.stream.active
	e.column.drifted = e.term.Column() != 0
	e.copies.stir(e.pty)
	return e.push()
}

// push copies the terminal's settings to the kernel.
func (e *extproc) push() error {
	e.told = e.term.Attr()
	a := e.told
	if !e.dev.lasting || !passesAll(a) && !e.in.stream.active { // see [extproc.stream]
		a.Lflag |= termios.EXTPROC
	}
	e.hideCase(&a)
	e.usedFalseTime = e.usedFalseTime && a.Time != falseTime
	if s := &e.standIn; s.active {
		s.real, a.Cc[termios.VEOF] = a.Cc[termios.VEOF], s.char
	} else if a.Cc[termios.VEOF] == s.char {
		s.used = false
	}
	a, err := e.pty.SetAttr(a)
	if err == nil {
		e.actual, e.seen, e.ownSet = a, e.meaning(a), true
		e.revise()
	}
	return err
}

// absorb fetches the settings, which a report does not carry.
//
// Invariant: without EXTPROC, which "stty sane" clears, they are fetched every time,
// since the kernel then reports nothing on the master. Only a Step has just asked the slave.
func (e *extproc) absorb() {
	// The limit keeps a program that changes them endlessly from holding the lock.
	for range 4 {
		touched := e.takeTouched()
		if !touched && (hasExtproc(e.actual) || e.out.hasty) {
			return
		}
		a, err := e.pty.Attr()
		if err != nil || a == e.actual && !touched {
			return
		}
		e.out.hasty = false
		known := e.actual
		e.collect() // the output before the change, and any flush that came with it
		if e.actual != known {
			continue // obeyAhead has been quicker
		}
		if e.meaning(a) == e.seen && !e.ownSet {
			e.missedChange()
		}
		e.ownSet = false
		e.adopt(a)
	}
}

// adopt tells the terminal that the kernel has these settings.
func (e *extproc) adopt(a termios.Termios) {
	e.actual = a
	e.revise()
	e.CatchUpSize()
	if meant := e.meaning(a); meant != e.seen {
		e.copies.stir(e.pty)
		ours := e.term.Attr()
		merge(&ours, e.seen, meant)
		e.seen = meant
		e.term.SetAttr(ours)
		e.told = e.term.Attr()
	}
}

// missedChange is for settings that were set, and look the same. The program may
// have left its mode and come back.
func (e *extproc) missedChange() {
	e.in.endSent = e.in.endSent && !e.in.ledger.empty()
	if e.term.Editing() {
		e.ambush.missed(e.pty.Now())
	}
}

func (e *extproc) follow() {
	if e.term.Attr() != e.told {
		_ = e.push() // it worked at the start, on the same descriptor
	}
	e.patience.wanted = false
	streaming := e.stream()
	if !streaming {
		e.tidy()
	}
	e.alignColumn()
	for !streaming && e.lend() {
	}
	e.hideMIN()
	if !e.patience.wanted {
		e.patience = patience{}
	}
}

// tidy makes the changes to the kernel's settings that no write is waiting for.
//
// Invariant: EXTPROC is on while there is an unfinished line, which a switch to raw
// would release. The exception is in [extproc.lendEOF].
func (e *extproc) tidy() {
	if !e.term.Editing() {
		e.ambush.beat = beat{}
	} else if !hasExtproc(e.actual) && e.holds() != kernelEOF {
		e.amend(func(a *termios.Termios) { a.Lflag |= termios.EXTPROC })
	}
	if e.standIn.active && e.in.ledger.empty() && e.amend(func(a *termios.Termios) { a.Cc = e.meaning(*a).Cc }) {
		e.standIn.active = false
	}
	if e.actual.Oflag&(termios.OLCUC|hiddenOLCUC) != 0 {
		want := e.actual
		if e.hideCase(&want); want != e.actual {
			e.amend(e.hideCase)
		}
	}
}

func (e *extproc) tick() {
	e.copies.tick(e.pty, e.programs)
	e.watchForRaw()
}

// obeyAhead is for a device. Nothing tells whether output came before or after a call that
// is found together with it.
//
// Invariant: a flush of input, and the settings that are made after an open, come first. A
// serial program sets its port up, or flushes it, and at once sends a request, which in the
// other order would be garbled, or would lose its reply.
func (e *extproc) obeyAhead() {
	if !e.dev.written {
		e.dev.written = true
		if a, err := e.pty.Attr(); err == nil && a != e.actual {
			e.adopt(a)
		}
	}
	if e.status&FlushedInput != 0 {
		e.status &^= FlushedInput
		e.term.Flush(termios.TCIFLUSH)
	}
}

func (e *extproc) write(p []byte) int {
	if e.dev.on {
		e.obeyAhead()
	}
	var skipped termios.OutputFlag
	if e.actual.Oflag&(termios.OLCUC|hiddenOLCUC) == hiddenOLCUC {
		skipped = termios.OLCUC
	}
	e.noteDrift()
	n := e.term.WriteProcessed(p, skipped)
	e.column.known = e.term.Column()
	e.copies.output = true
	return n
}

// patience is the wait for a good moment to change the kernel's settings.
type patience struct {
	since, next time.Time
	wanted      bool // in this Follow
}

// That wait may last so long while a program runs, and while it is stty.
const amendPatience, sttyPatience = 5 * time.Millisecond, 2 * time.Second

// amend makes a change that only the kernel needs, and reports whether it has. If
// not, there will be another Follow.
//
// Invariant: it waits until the programs are asleep, if that is soon. No call changes
// one flag alone, so ours could overwrite a change of theirs, such as echo off for a
// password. And stty fails if it reads back what it did not set.
func (e *extproc) amend(change func(*termios.Termios)) bool {
	return e.awaitCalm(amendPatience) && e.amendNow(change)
}

// awaitCalm reports whether the programs are asleep, or have had their time.
func (e *extproc) awaitCalm(limit time.Duration) bool {
	p, now := &e.patience, e.pty.Now()
	if p.wanted = true; p.since.IsZero() {
		p.since = now
	}
	if !now.Before(p.next) {
		waited := now.Sub(p.since)
		if waited >= [...]time.Duration{Asleep: 0, Running: limit, Checking: sttyPatience}[e.programs.Activity()] {
			return true
		}
		p.next = now.Add(max(200*time.Microsecond, waited/4))
	}
	e.pty.WakeAt(p.next)
	return false
}

func (e *extproc) amendNow(change func(*termios.Termios)) bool {
	if !e.isCurrent() {
		return false
	}
	a := e.actual
	change(&a)
	a, err := e.pty.SetAttr(a)
	if err == nil {
		e.actual, e.ownSet = a, true
	}
	return err == nil
}

// isCurrent reports whether the kernel's settings are still the ones that we know. A
// program that is found asleep may have changed them on its way there.
func (e *extproc) isCurrent() bool {
	a, err := e.pty.Attr()
	if err == nil && a != e.actual {
		e.status |= Touched
	}
	return err == nil && a == e.actual
}
