package tty

import (
	"fmt"
	"os"
	"syscall"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// This file is the life of the device: its opens and its last close.

// lifeState says who has the terminal open, and whether they still can.
type lifeState struct {
	opens int32 // open file descriptions
	// generation counts hangups. A File from an earlier one is disconnected.
	generation uint32
	used       bool // it has been opened
	closed     bool // by Terminal.Close
	lineClosed bool
	exclusive  bool
	dropped    bool // carrier was lost, and nothing has started the terminal afresh
	reopened   bool // the controlling process has revived the earlier generations
}

// resetState is for a dialect that ResetsAttr.
type resetState struct{ to *termios.Termios }

// Open opens the terminal for p, or with no job control if p is nil. The first
// open, and on Linux every open, raises DTR and RTS unless the speed is 0. It
// waits for carrier unless CLOCAL, NonBlock or NoDelay is set. It fails with
// EBUSY under exclusive use, and with EIO once the line is closed or
// while a [Master] has it locked.
//
// For a File opened without carrier or after a disconnect, see
// [Dialect.NeedsCarrier], [Dialect.HangupCoversNewOpens] and [Dialect.ReopenReconnects].
func (t *Terminal) Open(p *jobctl.Process, flags OpenFlag) (*File, error) {
	return t.openFile(p, flags, false)
}

func (t *Terminal) openFile(p *jobctl.Process, flags OpenFlag, asDevTTY bool) (*File, error) {
	if err := checkOpen(p, flags); err != nil {
		return nil, err
	}
	f := t.newFile(p)
	if err := f.open(flags, p != nil && p.Privileged()); err != nil {
		f.unwatch()
		return nil, err
	}
	switch {
	case p == nil:
	case p.Terminal() == t.jobs():
		f.meetDisconnect(asDevTTY)
	default:
		t.jobs().Open(p, flags&NoCTTY != 0 || f.cannotControl())
		f.noteAcquired()
	}
	return f, nil
}

func checkOpen(p *jobctl.Process, flags OpenFlag) error {
	if err := flags.check(); err != nil {
		return err
	}
	if p != nil && p.Exited() {
		return fmt.Errorf("process %d has exited: %w", p.PID(), syscall.ESRCH)
	}
	return nil
}

func (f *File) open(flags OpenFlag, privileged bool) error {
	t, c := f.t, f.begin()
	t.mu.Lock()
	defer t.unlock()
	var raised termios.Modem
	for first := true; ; first = false {
		switch {
		case t.closed:
			return os.ErrClosed
		case t.lineClosed:
			return fmt.Errorf("the line is closed: %w", syscall.EIO)
		case t.slaveLocked():
			return fmt.Errorf("the pty is locked (Master.SetLocked, TIOCSPTLCK): %w", syscall.EIO)
		case t.exclusive && !privileged:
			return fmt.Errorf("the terminal is in exclusive use: %w", syscall.EBUSY)
		}
		if (t.opens == 0 || first && t.dialect.EveryOpenRaisesLines) && t.ld.Attr().Ospeed != 0 {
			raised |= ownLines &^ t.modem
			t.setModem(ownLines, true)
		}
		if t.connected() || flags&(NonBlock|NoDelay) != 0 {
			break
		}
		if c.interrupted() {
			if t.opens == 0 && t.cflag&termios.HUPCL != 0 { // no close will follow to do it
				t.setModem(raised, false)
			}
			return syscall.EINTR
		}
		t.wait(anyChange, time.Time{})
	}
	if t.opens == 0 && f.proc != nil && !t.dialect.AsyncForeground {
		t.rarely().async.owner = f.proc
	}
	if t.dropped && t.opens == 0 && (t.connected() || !t.hasSession()) {
		t.dropped = false
	}
	t.opens++
	t.used = true
	f.desc = &description{files: 1, generation: t.generation, flags: flags & waitFlags, access: flags & accessFlags}
	return nil
}

// Close closes the descriptor and releases its blocked calls.
//
// The terminal's last close restarts stopped output, discards unread input, ends
// exclusive use and, under HUPCL, lowers DTR and RTS. Output is never discarded:
// the line can still read it. On a paced or cabled line Close first waits until
// it has been sent. The write deadline, the dialect's CloseWait and, except under
// [Dialect.AlwaysDrains], a signal end that wait: Close then discards the rest
// and reports why.
func (f *File) Close() error {
	t, c := f.t, f.begin()
	t.mu.Lock()
	if f.closed {
		t.mu.Unlock()
		return os.ErrClosed
	}
	f.closed = true
	t.wakeAll()
	var err error
	var jobs *jobctl.Terminal
	if f.desc.files--; f.desc.files == 0 {
		if t.opens == 1 {
			err = c.drainAtClose()
		}
		if t.opens--; t.opens == 0 {
			if !f.desc.relayed {
				t.discardInput()
			}
			jobs = t.lastClose()
		}
	}
	if r := t.relay(); r != nil && r.file == f {
		t.rare.relay = nil
	}
	t.unlock()
	f.unwatch()
	if jobs != nil {
		jobs.LastClose()
	}
	return err
}

// discardInput leaves nothing of what was typed for the next program. A pending
// LNEXT outlasts a flush, but not a change of ICANON.
func (t *Terminal) discardInput() {
	t.unreported(func() { t.ld.Flush(termios.TCIFLUSH) })
	a := t.ld.Attr()
	for range 2 {
		a.Lflag ^= termios.ICANON
		t.ld.SetAttr(a)
	}
}

func (c *call) drainAtClose() error {
	t := c.f.t
	t.setBreak(false)
	t.ld.Restart()
	deadline := c.f.deadlines.write
	if t.dialect.CloseWait > 0 && t.serialOrNil() != nil {
		deadline = earlier(deadline, time.Now().Add(t.dialect.CloseWait))
	}
	interruptible := !t.dialect.AlwaysDrains
	if p, wait := c.f.proc, t.dialect.KilledCloseWait; wait > 0 && p != nil && p.Killed() != 0 {
		interruptible, deadline = false, earlier(deadline, time.Now().Add(wait))
	}
	for t.serialOrNil() != nil && !t.isDrained() && !t.lineClosed {
		var cause error
		switch {
		case expired(deadline):
			cause = os.ErrDeadlineExceeded
		case interruptible && c.signalled():
			cause = syscall.EINTR
		default:
			t.wait(drained, deadline)
			continue
		}
		unsent := t.ld.OutputLen()
		t.ld.Flush(termios.TCOFLUSH)
		return fmt.Errorf("closed with %d bytes unsent: %w", unsent, cause)
	}
	return nil
}

// lastClose returns the job control that must be told of it, if any.
func (t *Terminal) lastClose() *jobctl.Terminal {
	t.exclusive = false
	if t.cflag&termios.HUPCL != 0 {
		t.setModem(ownLines, false)
	}
	r := t.rare
	if r == nil {
		return nil
	}
	r.async, r.pps = asyncState{due: r.async.due}, ppsState{}
	if r.reset.to != nil {
		t.changeAttr(*r.reset.to, false)
	}
	r.console.release(t)
	return r.jobs
}
