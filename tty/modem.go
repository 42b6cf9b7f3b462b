package tty

import (
	"fmt"
	"os"
	"syscall"
	"time"

	"github.com/softty/softty/termios"
)

// The modem lines that the terminal drives, and those that the far end drives.
const (
	ownLines = termios.TIOCM_DTR | termios.TIOCM_RTS
	farLines = termios.TIOCM_CTS | termios.TIOCM_CAR | termios.TIOCM_RNG | termios.TIOCM_DSR
)

// modemLines returns the lines as they are on the wire.
func (t *Terminal) modemLines() termios.Modem {
	if s := t.serialOrNil(); s != nil && s.bus.Enabled && !t.lineClosed {
		return s.bus.rts(t.modem)
	}
	throttles := t.cflag&termios.CRTSXOFF != 0 || t.cflag&termios.CRTSCTS != 0 && t.dialect.CRTSCTSThrottles
	if throttles && t.ld.Throttled() {
		return t.modem &^ termios.TIOCM_RTS
	}
	return t.modem
}

func (t *Terminal) setModem(lines termios.Modem, high bool) {
	if high {
		t.replaceModem(t.modem | lines)
	} else {
		t.replaceModem(t.modem &^ lines)
	}
}

func (t *Terminal) replaceModem(lines termios.Modem) {
	was, rose := t.connected(), lines&^t.modem
	t.modem = lines
	t.gateOutput()
	t.noteModem()
	switch {
	case t.rare != nil && t.rare.pps.on:
		if rose&termios.TIOCM_CAR != 0 {
			t.rare.pps.last = Pulse{Time: time.Now(), Serial: t.rare.pps.last.Serial + 1}
		}
	case was && !t.connected() && !t.lineClosed:
		t.hangUp()
	}
}

func (t *Terminal) gateOutput() {
	t.ld.SetClearToSend(t.cflag&termios.CRTSCTS == 0 || t.modem&termios.TIOCM_CTS != 0)
}

// noteModem reports a change of the lines.
func (t *Terminal) noteModem() {
	lines := t.modemLines()
	changed := lines ^ t.seen.modem
	if changed == 0 {
		return
	}
	t.seen.modem = lines
	if t.rare != nil {
		for seen := range t.rare.modemWaits {
			*seen |= changed
		}
	}
	t.countLines(changed, lines)
	if w := t.wireOrNil(); w != nil {
		w.sendLines(lines & ownLines)
	}
	t.emit(Event{Kind: ModemChanged, Modem: lines})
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

// replaceModem sets DTR and RTS together (TIOCMSET).
func (f *File) replaceModem(lines termios.Modem) error {
	return f.apply(termios.TIOCMSET, func() { f.t.replaceModem(f.t.modem&^ownLines | lines&ownLines) })
}

// modemWaits has an entry for each waiting call, which gathers the lines that change.
type modemWaits map[*termios.Modem]bool

// WaitModem waits until one of the given lines changes (TIOCMIWAIT).
func (f *File) WaitModem(lines termios.Modem) error {
	return f.request(termios.TIOCMIWAIT, func(c *call) error {
		r, changed := f.t.rarely(), new(termios.Modem)
		if r.modemWaits == nil {
			r.modemWaits = modemWaits{}
		}
		r.modemWaits[changed] = true
		defer delete(r.modemWaits, changed)
		for {
			if f.hungUp() {
				return syscall.EIO
			}
			if err := c.waitInRequest(anyChange, time.Time{}); *changed&lines != 0 {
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

// Pulse is a rise of the carrier line, timed for a pulse-per-second clock.
type Pulse struct {
	Time   time.Time
	Serial uint32 // 1 for the first
}

type ppsState struct {
	on   bool
	last Pulse
}

// PPS reports whether the terminal is timing a clock's pulses on the carrier line
// (TIOCGPPS): see [File.SetPPS].
func (f *File) PPS() (bool, error) {
	return query(f, termios.TIOCGPPS, func() bool { return f.t.rarely().pps.on })
}

// SetPPS turns the timing of pulses on or off (TIOCSPPS). It is for a clock, such as a GPS
// receiver, that raises the carrier line once a second; [File.LastPulse] tells when it
// did. While it is on, losing carrier hangs nothing up.
func (f *File) SetPPS(on bool) error {
	return f.apply(termios.TIOCSPPS, func() {
		awaited := f.t.awaitsCarrier()
		f.t.rarely().pps.on = on
		f.t.noteConnection(awaited)
	})
}

// LastPulse returns the latest pulse on the carrier line (TIOCGPPSEV). It fails with ENXIO
// unless [File.SetPPS] has turned their timing on.
func (f *File) LastPulse() (Pulse, error) {
	state, err := query(f, termios.TIOCGPPSEV, func() ppsState { return f.t.rarely().pps })
	if err == nil && !state.on {
		return Pulse{}, fmt.Errorf("pulses are not being timed: %w", syscall.ENXIO)
	}
	return state.last, err
}
