package tty

import (
	"fmt"
	"os"
	"syscall"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/termios"
)

// Attr returns a copy of the settings (tcgetattr). Change it, and pass it to
// [File.SetAttr].
func (f *File) Attr() (termios.Termios, error) { return query(f, termios.TCGETS, f.t.ld.Attr) }

// SetAttr changes the settings (tcsetattr), for every File of the terminal. With
// [termios.Now] it does so at once. With [termios.Drain] it first waits for output to be
// sent, and with [termios.Flush] it also discards unread input.
func (f *File) SetAttr(when termios.When, a termios.Termios) error {
	r, err := requestFor(when, termios.TCSETS, termios.TCSETSW, termios.TCSETSF)
	if err != nil {
		return err
	}
	return f.updateAttr(r, func(old *termios.Termios) error {
		*old = a
		return nil
	})
}

// MakeRaw turns off editing, echo, signals and output processing, as x/term's MakeRaw
// does for a descriptor, and then applies any stty words: MakeRaw("opost") is for a
// program that ends its lines with a bare "\n". It returns a function that puts the
// settings back.
func (f *File) MakeRaw(words ...string) (restore func() error, err error) {
	var saved termios.Termios
	err = f.updateAttr(termios.TCSETS, func(a *termios.Termios) error {
		saved = *a
		a.MakeRaw()
		return a.Stty(words...)
	})
	if err != nil {
		return nil, err
	}
	return func() error { return f.SetAttr(termios.Now, saved) }, nil
}

// requestFor picks the one of a structure's three setting requests that when names.
func requestFor(when termios.When, now, drain, flush termios.Request) (termios.Request, error) {
	if when > termios.Flush {
		return 0, fmt.Errorf("%d is not termios.Now, Drain or Flush: %w", when, syscall.EINVAL)
	}
	return [...]termios.Request{termios.Now: now, termios.Drain: drain, termios.Flush: flush}[when], nil
}

// updateAttr carries out a request that changes the settings, with the check,
// drain and flush that the table gives it. Nothing else comes between change's
// view of the settings and their replacement. If it fails, nothing changes.
func (f *File) updateAttr(r termios.Request, change func(*termios.Termios) error) error {
	t := f.t
	return f.request(r, func(*call) error {
		a := t.ld.Attr()
		if err := change(&a); err != nil {
			return err
		}
		if err := checkAttr(&a); err != nil {
			return err
		}
		if t.dialect.requestInfo(r).Flushes {
			t.ld.Flush(termios.TCIFLUSH)
		}
		if f.desc.far && t.dialect.MasterAttrFlushes {
			t.ld.Flush(termios.TCOFLUSH)
		}
		t.setAttr(a)
		return nil
	})
}

// Attr returns the settings. Unlike [File.Attr] it needs no open file.
func (t *Terminal) Attr() termios.Termios {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.catchUpQuietly()
	return t.ld.Attr()
}

// SetAttr changes the settings at once. Unlike [File.SetAttr] it needs no open file, and
// job control never stops it.
func (t *Terminal) SetAttr(a termios.Termios) error {
	if err := checkAttr(&a); err != nil {
		return err
	}
	t.mu.Lock()
	defer t.unlock()
	if t.closed {
		return os.ErrClosed
	}
	t.catchUp()
	t.topUp()
	t.setAttr(a)
	return nil
}

func checkAttr(a *termios.Termios) error {
	for i, c := range a.Cc {
		if c < termios.Disabled || c > 0xff {
			return fmt.Errorf("special character %d is %d, neither a byte nor termios.Disabled: %w", i, c, syscall.EINVAL)
		}
	}
	return nil
}

func (t *Terminal) setAttr(a termios.Termios) { t.changeAttr(a, true) }

// changeAttr replaces the settings. Going to speed 0 lowers DTR and RTS; leaving
// it raises them only if mayRaise is set.
func (t *Terminal) changeAttr(a termios.Termios, mayRaise bool) {
	old, awaited := t.ld.Attr(), t.awaitsCarrier()
	if r := t.relay; r != nil {
		r.host.BeforeSettings(r.EffectiveOf(a))
	}
	t.ld.SetAttr(a)
	t.tell(device.AttrSet)
	if t.inputEnded {
		t.ld.FinishLine()
	}
	if t.ld.Attr() == old {
		return
	}
	t.noteModes()
	t.tell(device.AttrChanged)
	if high := a.Ospeed != 0; high != (old.Ospeed != 0) && (mayRaise || !high) && !t.lineClosed {
		t.setModem(ownLines, high)
	}
	t.noteModem()
	t.noteConnection(awaited)
}

// noteModes copies the modes that the core itself obeys.
func (t *Terminal) noteModes() {
	on := t.ld.Effective()
	t.cflag, t.lflag = on.Cflag, on.Lflag
	t.ld.SetClearToSend(t.clearToSend())
}
