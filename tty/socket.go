package tty

import (
	"cmp"
	"fmt"
	"syscall"
	"time"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/termios"
)

// Socket is for the packages of this module that add a device. Other modules cannot use it.
func (t *Terminal) Socket(device.Key) device.Socket { return socket{t} }

// socket implements [device.Socket], which documents it.
type socket struct{ t *Terminal }

func (s socket) Plug(traits device.Traits, build func(replaced device.Device) device.Device) error {
	if s.t.isSerial() {
		return fmt.Errorf("the terminal is already a serial line, with another far end: %w", syscall.EBUSY)
	}
	s.replace(build(s.t.device), traits)
	return nil
}

func (s socket) Device() device.Device { return s.t.device }

func (s socket) Unplug(replaced device.Device) { s.replace(replaced, 0) }

func (s socket) replace(d device.Device, traits device.Traits) {
	t := s.t
	t.device, t.traits, t.plugged = d, traits, true
	t.ld.SetSerial(t.isSerial())
	t.wakeAll()
}

func (t *Terminal) isSerial() bool { return t.traits&device.Serial != 0 }

func (s socket) Do(work func()) {
	s.t.mu.Lock()
	defer s.t.unlock()
	work()
}

func (s socket) Post(work func()) {
	box := s.t.post()
	box.errands = append(box.errands, work)
}

func (s socket) Wake()                { s.t.wakeAll() }
func (s socket) PostLast(work func()) { s.t.post().last = work }

func (s socket) Attr() termios.Termios      { return s.t.ld.Attr() }
func (s socket) Effective() termios.Termios { return s.t.ld.Effective() }
func (s socket) Winsize() termios.Winsize   { return s.t.winsize }
func (s socket) Modem() termios.Modem       { return s.t.modem }
func (s socket) Lines() termios.Modem       { return s.t.modemLines() }
func (s socket) Stopped() bool              { return s.t.ld.Stopped() }
func (s socket) Breaking() bool             { return s.t.breaking }
func (s socket) NeedsCarrier() bool         { return s.t.needsCarrier() }
func (s socket) Closed() bool               { return s.t.lineClosed }

func (s socket) InUse() bool {
	if r := s.t.relay; r != nil && r.byPath && !r.port.InUse() {
		return s.t.opens > 1
	}
	return s.t.opens > 0
}

func (s socket) Framing() device.Framing {
	a := s.t.ld.Attr()
	f := device.Framing{Cflag: s.t.cflag, Ispeed: cmp.Or(a.Ispeed, a.Ospeed), Ospeed: a.Ospeed, SendsEven: s.t.dialect.SendsEvenParity}
	if clock, ok := device.Find[device.Clock](s.t.listeners); ok {
		f.Ispeed, f.Ospeed = clock.WireSpeed(f.Ispeed), clock.WireSpeed(f.Ospeed)
	}
	return f
}

func (s socket) Sendable() int {
	if s.Stopped() || !s.t.clearToSend() {
		return s.Urgent()
	}
	return s.Urgent() + s.t.ld.OutputLen()
}

func (s socket) Transmit(p []byte) (n int, pause time.Duration) {
	n, pause = s.t.ld.Transmit(p)
	s.t.counts.Sent += uint32(n)
	return n, pause
}

func (s socket) Urgent() int     { return s.t.ld.SentLen() }
func (s socket) CountLost(n int) { s.t.counts.Amend().Lost += uint64(n) }
func (s socket) NoteLines()      { s.t.noteModem() }
func (s socket) CatchUp()        { s.t.catchUp() }
func (s socket) Room() int       { return device.MaxWaiting - s.t.backlog.Kept() }

func (s socket) CatchUpFully() {
	if r := s.t.relay; r != nil {
		r.Stretch(true)
		s.t.catchUp()
		r.Stretch(false)
	}
}

func (s socket) Receive(a device.Arrival) (overruns int) {
	t, p := s.t, a.Data
	before := t.counts.Incidents().Overruns
	if a.Fault != 0 {
		t.counts.Fault(a.Fault)
	} else {
		t.counts.Received += uint32(len(p))
	}
	switch {
	case a.Fault != 0 && (a.Lossy || t.takesInput()):
		t.receiveFault(a.Fault, p[0])
		t.collectKeys()
	case a.Fault != 0:
		t.backlog.KeepFault(a.Fault, p[0])
	case a.Lossy:
		t.inputLossy(p)
	default:
		if t.topUp(); !t.backlog.Keeps() {
			p = p[t.feed(p, false):]
		}
		if len(p) > 0 {
			t.lookahead(p)
			t.backlog.Keep(p)
		}
	}
	return int(t.counts.Incidents().Overruns - before)
}

func (s socket) CountErrors(parity, framing, overruns uint32) {
	n := s.t.counts.Amend()
	n.ParityErrors, n.FramingErrors, n.Overruns = n.ParityErrors+parity, n.FramingErrors+framing, n.Overruns+overruns
}

func (s socket) SetFarLines(mask, lines termios.Modem) {
	if mask &= farLines; !s.t.lineClosed {
		s.t.replaceModem(s.t.modem&^mask | lines&mask)
	}
}

func (s socket) Unread() int {
	if r := s.t.relay; r != nil {
		return r.host.InputLen() + s.t.backlog.Kept()
	}
	return s.t.ld.InputLen() + s.t.backlog.Kept()
}
