package tty

import (
	"fmt"
	"os"
	"syscall"
	"time"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/wait"
)

// This file is the life of the device: its opens and its last close.

// lifeState says who has the terminal open, and whether they still can.
type lifeState struct {
	opens int32 // open file descriptions
	// generation counts hangups. A File from an earlier one is disconnected.
	generation uint32
	vhungUp    uint32 // the first generation after the latest vhangup, which nothing undoes
	used       bool   // it has been opened
	closed     bool   // by Terminal.Close
	lineClosed bool
	exclusive  bool
	dropped    bool // carrier was lost, and nothing has started the terminal afresh
	reopened   bool // the controlling process has revived the earlier generations
}

// deserted reports whether the last File has been closed.
func (l *lifeState) deserted() bool { return l.used && l.opens == 0 }

// Open opens the terminal for p, or with no job control if p is nil. The first
// open, and on Linux every open, raises DTR and RTS unless the speed is 0. It
// waits for carrier unless CLOCAL, NonBlock or NoDelay is set. It fails with
// EBUSY under exclusive use, and with EIO once the line is closed or
// while a [Master] has it locked.
//
// For a File opened without carrier or after a disconnect, see
// [Dialect.NeedsCarrier], [Dialect.HangupCoversNewOpens] and [Dialect.ReopenReconnects].
func (t *Terminal) Open(p *jobctl.Process, flags OpenFlag) (*File, error) {
	return openFile(t, p, flags, false)
}

func openFile(t *Terminal, p *jobctl.Process, flags OpenFlag, asDevTTY bool) (*File, error) {
	if err := checkOpen(p, flags); err != nil {
		return nil, err
	}
	f := newFile(t, p)
	if err := f.open(flags, p != nil && p.Privileged()); err != nil {
		f.unwatch()
		return nil, err
	}
	switch {
	case p == nil:
	case p.Terminal() == t.jobControl():
		f.meetDisconnect(asDevTTY)
	default:
		t.jobControl().Open(p, flags&NoCTTY != 0 || f.cannotControl())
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
		switch refusal := t.device.Admit(device.OpenFile); {
		case t.closed:
			return os.ErrClosed
		case t.lineClosed:
			return fmt.Errorf("the line is closed: %w", syscall.EIO)
		case refusal != nil:
			return refusal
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
		if c.Interrupted() {
			if t.opens == 0 && t.cflag&termios.HUPCL != 0 { // no close will follow to do it
				t.setModem(raised, false)
			}
			return syscall.EINTR
		}
		t.wait(anyChange, time.Time{})
	}
	if t.opens == 0 && f.proc != nil && !t.dialect.AsyncForeground {
		t.jobs.opener = f.proc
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
// the line can still read it. On a serial line Close first waits until
// it has been sent. The write deadline, the dialect's CloseWait and, except under
// [Dialect.AlwaysDrains], a signal end that wait: Close then discards the rest
// and reports why.
func (f *File) Close() error {
	t, c := f.t, f.begin()
	var jobs *jobControl // to tell, once the lock is released
	err := f.close(func() (err error) {
		if t.opens == 1 {
			err = c.drainAtClose()
		}
		if t.opens--; t.opens == 0 {
			if !f.desc.relayed {
				t.discardInput()
			}
			t.lastClose()
			jobs = t.jobs
		}
		if r := t.relay; r != nil && r.file == f {
			r.detach()
		}
		return err
	})
	if jobs != nil {
		jobs.LastClose()
	}
	return err
}

// close ends the descriptor. If no other shares its open file, it calls last under the lock.
func (f *File) close(last func() error) (err error) {
	t := f.t
	t.mu.Lock()
	if f.closed {
		t.mu.Unlock()
		return os.ErrClosed
	}
	f.closed = true
	t.wakeAll()
	if f.desc.files--; f.desc.files == 0 {
		f.desc.sigio.Close()
		err = last()
	}
	t.unlock()
	f.unwatch()
	return err
}

// discardInput leaves nothing of what was typed for the next program. A pending
// LNEXT outlasts a flush, but not a change of ICANON.
func (t *Terminal) discardInput() {
	t.cleanUp(func() { t.ld.Flush(termios.TCIFLUSH) })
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
	if !t.beginLastClose() {
		return nil
	}
	var limit time.Time
	if t.dialect.CloseWait > 0 {
		limit = time.Now().Add(t.dialect.CloseWait)
	}
	interruptible := !t.dialect.AlwaysDrains
	if p, grace := c.f.proc, t.dialect.KilledCloseWait; grace > 0 && p != nil && p.Killed() != 0 {
		interruptible, limit = false, wait.Earlier(limit, time.Now().Add(grace))
	}
	for t.isSerial() && !t.isDrained() && !t.lineClosed {
		var cause error
		deadline := wait.Earlier(limit, c.f.deadlines.Write.Time()) // a relay that is abandoned moves it meanwhile
		switch {
		case wait.Expired(deadline):
			cause = os.ErrDeadlineExceeded
		case interruptible && c.Signalled():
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

// beginLastClose tells the device, and reports whether the close is to wait for its output.
func (t *Terminal) beginLastClose() (waits bool) {
	keeps := t.traits&device.KeepsOutput != 0
	t.ld.SetClearToSend(keeps || t.clearToSend())
	t.tell(device.Closing)
	t.ld.SetClearToSend(t.clearToSend())
	return t.isSerial() && !keeps
}

func (t *Terminal) lastClose() {
	t.exclusive = false
	if t.cflag&termios.HUPCL != 0 {
		t.setModem(ownLines, false)
	}
	if t.jobs != nil {
		t.jobs.opener = nil
	}
	t.tell(device.LastClosed)
	if t.dialect.ResetsAttr {
		t.changeAttr(*t.firstAttr, false)
	}
}
