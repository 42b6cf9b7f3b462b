// Package devicetest stands in for a terminal in the tests of devices and listeners. It
// never blocks, hangs up or processes input.
package devicetest

import (
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// Socket has a real discipline for the settings and the output, and records what it is
// given. A method of [device.Socket] that it lacks panics.
type Socket struct {
	device.Socket
	LD *ldisc.Discipline

	Own, Far termios.Modem
	Break    bool
	Space    int // what Room returns

	Arrivals []device.Arrival
	FarLines []termios.Modem // after each SetFarLines
	Lost     int
	OnLines  func() // is called by NoteLines

	sync.Mutex
	device device.Device
	posted []func()
}

// New returns a raw serial terminal, with those stty words applied.
func New(t testing.TB, words ...string) *Socket {
	attr := termios.Default()
	attr.MakeRaw()
	require.NoError(t, attr.Stty(words...))
	ld, err := ldisc.New(ldisc.Config{Attr: &attr})
	require.NoError(t, err)
	ld.SetSerial(true)
	return &Socket{LD: ld, Space: device.MaxWaiting, OnLines: func() {}}
}

func (s *Socket) Do(work func()) {
	s.Lock()
	defer s.Deliver()
	work()
	s.Settle()
}

// Settle settles the device, if one is plugged in.
func (s *Socket) Settle() {
	if s.device != nil {
		s.device.Settle()
	}
}

// Pending reports whether work has been posted.
func (s *Socket) Pending() bool { return s.posted != nil }

// Deliver releases the lock, and runs that work.
func (s *Socket) Deliver() {
	posted := s.posted
	s.posted = nil
	s.Unlock()
	for _, work := range posted {
		work()
	}
}

func (s *Socket) Post(work func())     { s.posted = append(s.posted, work) }
func (s *Socket) PostLast(work func()) { s.Post(work) }
func (s *Socket) Wake()                {}

func (s *Socket) Device() device.Device         { return s.device }
func (s *Socket) Unplug(replaced device.Device) { s.device = replaced }

func (s *Socket) Plug(_ device.Traits, build func(device.Device) device.Device) error {
	s.device = build(s.device)
	return nil
}

func (s *Socket) Attr() termios.Termios      { return s.LD.Attr() }
func (s *Socket) Effective() termios.Termios { return s.LD.Effective() }
func (s *Socket) Winsize() termios.Winsize   { return termios.Winsize{Rows: 24, Cols: 80} }
func (s *Socket) Lines() termios.Modem       { return s.Own | s.Far }
func (s *Socket) Stopped() bool              { return s.LD.Stopped() }
func (s *Socket) Breaking() bool             { return s.Break }
func (s *Socket) NeedsCarrier() bool         { return s.Attr().Cflag&termios.CLOCAL == 0 }
func (s *Socket) Closed() bool               { return false }

func (s *Socket) Framing() device.Framing {
	a := s.Attr()
	return device.Framing{Cflag: a.Cflag, Ispeed: a.Ospeed, Ospeed: a.Ospeed}
}

func (s *Socket) Sendable() int {
	if s.Stopped() {
		return s.Urgent()
	}
	return s.Urgent() + s.LD.OutputLen()
}

func (s *Socket) Urgent() int                            { return s.LD.SentLen() }
func (s *Socket) Transmit(p []byte) (int, time.Duration) { return s.LD.Transmit(p) }
func (s *Socket) CountLost(n int)                        { s.Lost += n }
func (s *Socket) NoteLines()                             { s.OnLines() }

func (s *Socket) CatchUp()  {}
func (s *Socket) Room() int { return s.Space }

func (s *Socket) Receive(a device.Arrival) (overruns int) {
	if a.Lossy {
		overruns = max(len(a.Data)-s.Space, 0)
	}
	a.Data = append([]byte(nil), a.Data[:len(a.Data)-overruns]...)
	s.Arrivals, s.Space = append(s.Arrivals, a), s.Space-len(a.Data)
	return overruns
}

func (s *Socket) SetFarLines(mask, lines termios.Modem) {
	s.Far = s.Far&^mask | lines&mask
	s.FarLines = append(s.FarLines, s.Far)
}

// Received returns the bytes of all the arrivals.
func (s *Socket) Received() (all string) {
	for _, a := range s.Arrivals {
		all += string(a.Data)
	}
	return all
}
