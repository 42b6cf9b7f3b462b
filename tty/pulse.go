package tty

import (
	"fmt"
	"syscall"
	"time"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/ioctl"
)

// Pulse is a rise of the carrier line, timed for a pulse-per-second clock.
type Pulse struct {
	Time   time.Time
	Serial uint32 // 1 for the first
}

// pulseTimer is the listener that times them, until the last close.
type pulseTimer struct {
	device.Deaf
	t    *Terminal
	last Pulse
}

func (p *pulseTimer) Hear(n device.Notice) {
	switch {
	case n.Kind == device.LastClosed:
		p.t.carrierIsClock = false
		p.t.unlisten(p)
	case n.Changed&n.Modem&termios.TIOCM_CAR != 0 && p.t.carrierIsClock:
		p.last = Pulse{Time: time.Now(), Serial: p.last.Serial + 1}
	}
}

// PPS reports whether the terminal is timing a clock's pulses on the carrier line
// (TIOCGPPS): see [File.SetPPS].
func (f *File) PPS() (bool, error) {
	return query(f, termios.TIOCGPPS, func() bool { return f.t.carrierIsClock })
}

// SetPPS turns the timing of pulses on or off (TIOCSPPS). It is for a clock, such as a GPS
// receiver, that raises the carrier line once a second; [File.LastPulse] tells when it
// did. While it is on, losing carrier hangs nothing up.
func (f *File) SetPPS(on bool) error {
	return f.apply(termios.TIOCSPPS, func() {
		if _, ok := device.Find[*pulseTimer](f.t.listeners); !ok {
			f.t.listen(&pulseTimer{t: f.t})
		}
		awaited := f.t.awaitsCarrier()
		f.t.carrierIsClock = on
		f.t.noteConnection(awaited)
	})
}

// LastPulse returns the latest pulse on the carrier line (TIOCGPPSEV). It fails with ENXIO
// unless [File.SetPPS] has turned their timing on.
func (f *File) LastPulse() (last Pulse, err error) {
	err = f.request(termios.TIOCGPPSEV, func(*call) error {
		timer, ok := device.Find[*pulseTimer](f.t.listeners)
		if !ok || !f.t.carrierIsClock {
			return fmt.Errorf("pulses are not being timed: %w", syscall.ENXIO)
		}
		last = timer.last
		return nil
	})
	return last, err
}

func (f guestFile) PulseEvent() (ioctl.PulseEvent, error) {
	p, err := f.LastPulse()
	if p.Serial == 0 {
		return ioctl.PulseEvent{}, err
	}
	return ioctl.PulseEvent{Sec: p.Time.Unix(), Usec: int64(p.Time.Nanosecond() / 1000), Serial: p.Serial}, err
}
