package tty

import (
	"fmt"
	"os"
	"syscall"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// This file is the life of the device: open, last close and hangup.

// lifeState says who has the terminal open, and whether they still can.
type lifeState struct {
	opens int32 // open file descriptions
	// generation counts hangups. A File from an earlier one is disconnected.
	generation uint32
	used       bool // it has been opened
	closed     bool // by Terminal.Close
	lineClosed bool
	exclusive  bool
}

// Open opens the terminal for p, or with no job control if p is nil. It raises
// DTR and RTS, and waits for carrier unless CLOCAL, NonBlock or NoDelay is set.
// It fails with EBUSY under exclusive use, and with EIO once the line is closed.
func (t *Terminal) Open(p *jobctl.Process, flags OpenFlag) (*File, error) {
	if err := flags.check(); err != nil {
		return nil, err
	}
	if p != nil && p.Exited() {
		return nil, fmt.Errorf("process %d has exited: %w", p.PID(), syscall.ESRCH)
	}
	f := t.newFile(p)
	if err := f.open(flags, p != nil && p.Privileged()); err != nil {
		f.unwatch()
		return nil, err
	}
	if p != nil {
		t.jobs().Open(p, flags&NoCTTY != 0)
	}
	return f, nil
}

func (f *File) open(flags OpenFlag, privileged bool) error {
	t, c := f.t, f.begin()
	t.mu.Lock()
	defer t.unlock()
	for {
		switch {
		case t.closed:
			return os.ErrClosed
		case t.lineClosed:
			return fmt.Errorf("the line is closed: %w", syscall.EIO)
		case t.exclusive && !privileged:
			return fmt.Errorf("the terminal is in exclusive use: %w", syscall.EBUSY)
		}
		if t.opens == 0 && t.ld.Attr().Ospeed != 0 {
			t.setModem(ownLines, true)
		}
		if t.connected() || flags&(NonBlock|NoDelay) != 0 {
			break
		}
		if c.interrupted() {
			return syscall.EINTR
		}
		t.wait(anyChange, time.Time{})
	}
	if t.opens == 0 && f.proc != nil && !t.dialect.AsyncForeground {
		t.rarely().async.owner = f.proc
	}
	t.opens++
	t.used = true
	f.desc = &description{files: 1, generation: t.generation, flags: flags &^ NoCTTY}
	return nil
}

// Close closes the descriptor and releases its blocked calls.
//
// The terminal's last close restarts stopped output, discards unread input, ends
// exclusive use and, under HUPCL, lowers DTR and RTS. Output is never discarded:
// the line can still read it. On a paced or cabled line Close first waits until
// it has been sent, up to the write deadline and the dialect's CloseWait, and
// only then discards the rest and reports why.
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
				t.ld.Flush(termios.TCIFLUSH)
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

func (c *call) drainAtClose() error {
	t := c.f.t
	t.setBreak(false)
	t.ld.Restart()
	deadline := c.f.deadlines.write
	if t.dialect.CloseWait > 0 && t.serialOrNil() != nil {
		deadline = earlier(deadline, time.Now().Add(t.dialect.CloseWait))
	}
	for t.serialOrNil() != nil && !t.isDrained() && !t.lineClosed {
		var cause error
		switch {
		case expired(deadline):
			cause = os.ErrDeadlineExceeded
		case c.signalled():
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
	r.async, r.pps = asyncState{}, ppsState{}
	if r.firstAttr != nil {
		t.setAttr(*r.firstAttr)
	}
	r.console.release(t)
	return r.jobs
}

// connected reports whether the terminal has carrier, or needs none.
func (t *Terminal) connected() bool {
	return t.modem&termios.TIOCM_CAR != 0 || t.cflag&termios.CLOCAL != 0 || t.softCarrier
}

func (f *File) disconnected() bool {
	t := f.t
	return f.desc.generation != t.generation && (t.lineClosed || !t.dialect.CarrierReconnects || !t.connected())
}

// hangUp is a modem disconnect.
func (t *Terminal) hangUp() {
	t.disconnectFiles()
	if t.opens > 0 || t.hasSession() {
		t.raise(jobctl.SIGHUP)
	}
}

// disconnectFiles cuts off the Files that are open now.
func (t *Terminal) disconnectFiles() {
	t.generation++
	t.ld.Restart()
	t.ld.Flush(termios.TCIOFLUSH)
	t.collect()
	t.emit(Event{Kind: HungUp})
	t.emit(Event{Kind: Ready})
	t.wakeAll()
}

func (t *Terminal) closeLine() {
	t.wakeAll()
	if t.lineClosed {
		return
	}
	t.lineClosed = true
	t.hangUp()
	t.setModem(ownLines|farLines, false)
	var unread [512]byte
	for t.ld.ReadOutput(unread[:]) > 0 { // nobody else can free the buffer now
	}
	if s := t.serialOrNil(); s != nil {
		s.wire.Truncate(0)
	}
	if t.rare != nil {
		t.rare.console.release(t)
	}
}
