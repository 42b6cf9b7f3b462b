package tty

import (
	"fmt"
	"os"
	"syscall"
	"time"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/termios"
)

// The modem lines that the terminal drives, and those that the far end drives.
const (
	ownLines = termios.TIOCM_DTR | termios.TIOCM_RTS
	farLines = termios.TIOCM_CTS | termios.TIOCM_CAR | termios.TIOCM_RNG | termios.TIOCM_DSR
)

// modemLines returns the lines as they are on the wire.
func (t *Terminal) modemLines() termios.Modem {
	wanted := t.modem
	throttles := t.cflag&termios.CRTSXOFF != 0 || t.cflag&termios.CRTSCTS != 0 && t.dialect.CRTSCTSThrottles
	if throttles && t.ld.Throttled() {
		wanted &^= termios.TIOCM_RTS
	}
	return t.device.Drive(wanted, t.modem)
}

func (t *Terminal) setModem(lines termios.Modem, high bool) {
	if high {
		t.replaceModem(t.modem | lines)
	} else {
		t.replaceModem(t.modem &^ lines)
	}
}

func (t *Terminal) replaceModem(lines termios.Modem) {
	was := t.connected()
	t.modem = lines
	t.ld.SetClearToSend(t.clearToSend())
	t.noteModem()
	if was && !t.connected() && !t.lineClosed && !t.carrierIsClock {
		t.hangUp()
	}
}

func (t *Terminal) clearToSend() bool {
	return t.cflag&termios.CRTSCTS == 0 || t.modem&termios.TIOCM_CTS != 0
}

// noteModem reports a change of the lines.
func (t *Terminal) noteModem() {
	lines := t.modemLines()
	changed := lines ^ t.seen.modem
	if changed == 0 {
		return
	}
	if t.seen.modem = lines; !t.lineClosed {
		t.counts.Lines(changed, lines)
	}
	t.notify(device.Notice{Kind: device.ModemChanged, Modem: lines, Changed: changed})
	t.wakeAll()
}

// Modem returns the state of all the modem lines.
func (l *Line) Modem() termios.Modem {
	l.t.mu.Lock()
	defer l.t.mu.Unlock()
	return l.t.modemLines()
}

// SetModem raises or lowers any of CAR, CTS, DSR and RNG. Losing carrier
// disconnects the open Files and raises SIGHUP, unless CLOCAL is set.
func (l *Line) SetModem(lines termios.Modem, high bool) error {
	if other := lines &^ farLines; other != 0 {
		return fmt.Errorf("the line drives only CAR, CTS, DSR and RNG, not %v: %w", other, syscall.EINVAL)
	}
	l.t.mu.Lock()
	defer l.t.unlock()
	if l.t.lineClosed {
		return os.ErrClosed
	}
	l.t.setModem(lines, high)
	return nil
}

// Modem returns the state of all the modem lines (TIOCMGET).
func (f *File) Modem() (termios.Modem, error) { return query(f, termios.TIOCMGET, f.t.modemLines) }

// SetModem raises or lowers DTR, RTS or both (TIOCMBIS, TIOCMBIC). As a kernel
// does, it ignores the lines that the far end drives.
func (f *File) SetModem(lines termios.Modem, high bool) error {
	return f.apply(termios.TIOCMBIS, func() { f.t.setModem(lines&ownLines, high) })
}

// ReplaceModem sets DTR and RTS together (TIOCMSET).
func (f guestFile) ReplaceModem(lines termios.Modem) error {
	return f.apply(termios.TIOCMSET, func() { f.t.replaceModem(f.t.modem&^ownLines | lines&ownLines) })
}

// modemWait is the listener of a waiting call. It gathers the lines that change.
type modemWait struct {
	device.Deaf
	changed termios.Modem
}

func (w *modemWait) Hear(n device.Notice) { w.changed |= n.Changed }

// WaitModem waits until one of the given lines changes (TIOCMIWAIT).
func (f *File) WaitModem(lines termios.Modem) error {
	return f.request(termios.TIOCMIWAIT, func(c *call) error {
		w := new(modemWait)
		f.t.listen(w)
		defer f.t.unlisten(w)
		for {
			if f.hungUp() {
				return syscall.EIO
			}
			if err := c.waitInRequest(anyChange, time.Time{}); w.changed&lines != 0 {
				return nil
			} else if err != nil {
				return err
			}
		}
	})
}

// SoftCarrier reports whether the terminal acts as if carrier were always present
// (TIOCGSOFTCAR).
func (f *File) SoftCarrier() (bool, error) {
	return query(f, termios.TIOCGSOFTCAR, func() bool {
		if f.t.dialect.SoftCarrierIsCLOCAL {
			return f.t.cflag&termios.CLOCAL != 0
		}
		return f.t.softCarrier
	})
}

// SetSoftCarrier makes the terminal act as if carrier were always present
// (TIOCSSOFTCAR).
func (f *File) SetSoftCarrier(on bool) error {
	t := f.t
	return f.apply(termios.TIOCSSOFTCAR, func() {
		if !t.dialect.SoftCarrierIsCLOCAL {
			awaited := t.awaitsCarrier()
			t.softCarrier = on
			t.noteConnection(awaited)
			return
		}
		a := t.ld.Attr()
		if a.Cflag &^= termios.CLOCAL; on {
			a.Cflag |= termios.CLOCAL
		}
		t.setAttr(a)
	})
}
