package tty

import (
	"fmt"
	"syscall"
	"time"

	"github.com/softty/softty/termios"
)

// RS485 is for a bus on which all devices share two wires, and only one may send at a
// time. It has RTS switch the transmitter on for as long as there is output. While it is
// enabled, RTS ignores [File.SetModem] and flow control.
type RS485 struct {
	Enabled bool
	// ActiveLow has RTS low while sending and high otherwise, not the reverse.
	ActiveLow bool
	// HearsItself lets a terminal on a loopback plug receive what it sends.
	HearsItself bool
	// DelayBefore is the time from switching RTS to the first byte, and DelayAfter from
	// the last byte to switching it back. Each is cut to 100 ms.
	DelayBefore, DelayAfter time.Duration
}

const maxRS485Delay = 100 * time.Millisecond

// turnaround is the state of RS485.
type turnaround struct {
	RS485
	sending  bool // RTS has been turned
	trailing bool // the last byte has left, and DelayAfter is running
}

// RS485 returns how RTS follows transmission (TIOCGRS485).
func (f *File) RS485() (RS485, error) {
	return query(f, termios.TIOCGRS485, func() (r RS485) {
		if s := f.t.serialOrNil(); s != nil {
			r = s.bus.RS485
		}
		return r
	})
}

// SetRS485 sets how RTS follows transmission (TIOCSRS485). The setting outlasts the last
// close.
func (f *File) SetRS485(r RS485) error {
	if r.DelayBefore < 0 || r.DelayAfter < 0 {
		return fmt.Errorf("the delays (%v, %v) cannot be negative: %w", r.DelayBefore, r.DelayAfter, syscall.EINVAL)
	}
	r.DelayBefore, r.DelayAfter = min(r.DelayBefore, maxRS485Delay), min(r.DelayAfter, maxRS485Delay)
	t := f.t
	return f.apply(termios.TIOCSRS485, func() {
		if r.Enabled {
			t.serial().bus.RS485 = r
		} else if s := t.serialOrNil(); s != nil {
			s.bus = turnaround{}
		}
		t.noteModem()
	})
}

// rts returns lines with RTS as the bus needs it.
func (b *turnaround) rts(lines termios.Modem) termios.Modem {
	if b.sending == b.ActiveLow {
		return lines &^ termios.TIOCM_RTS
	}
	return lines | termios.TIOCM_RTS
}

// takeBus turns RTS for bytes that are about to be sent, and reports whether it had to.
func (t *Terminal) takeBus(s *serialPort, now time.Time) bool {
	b := &s.bus
	if b.trailing {
		b.trailing, s.free = false, now
	}
	if !b.Enabled || b.sending {
		return false
	}
	b.sending, s.busy, s.free = true, true, now.Add(b.DelayBefore)
	t.noteModem()
	return true
}

// releaseBus is for a transmitter that has just run empty. It may keep it busy.
func (t *Terminal) releaseBus(s *serialPort, now time.Time) {
	switch b := &s.bus; {
	case !b.sending:
	case !b.trailing && b.DelayAfter > 0:
		b.trailing, s.busy, s.free = true, true, now.Add(b.DelayAfter)
	default:
		b.sending, b.trailing = false, false
		t.noteModem()
	}
}

// nativeRS485 is Linux's struct serial_rs485.
type nativeRS485 struct {
	Flags         rs485Flag
	Before, After uint32 // in milliseconds
	_             [5]uint32
}

type rs485Flag uint32

const (
	rs485Enabled      rs485Flag = 1 << 0
	rs485RTSOnSend    rs485Flag = 1 << 1
	rs485RTSAfterSend rs485Flag = 1 << 2
	rs485RXDuringTX   rs485Flag = 1 << 4
)

func (f *File) nativeRS485() (n nativeRS485, err error) {
	r, err := f.RS485()
	if !r.Enabled {
		return n, err
	}
	n.Flags, n.Before, n.After = rs485Enabled|rs485RTSOnSend, uint32(r.DelayBefore.Milliseconds()), uint32(r.DelayAfter.Milliseconds())
	if r.ActiveLow {
		n.Flags = rs485Enabled | rs485RTSAfterSend
	}
	if r.HearsItself {
		n.Flags |= rs485RXDuringTX
	}
	return n, nil
}

func (f *File) setNativeRS485(n nativeRS485) error {
	return f.SetRS485(RS485{
		Enabled:     n.Flags&rs485Enabled != 0,
		ActiveLow:   n.Flags&(rs485RTSOnSend|rs485RTSAfterSend) == rs485RTSAfterSend,
		HearsItself: n.Flags&rs485RXDuringTX != 0,
		DelayBefore: time.Duration(n.Before) * time.Millisecond,
		DelayAfter:  time.Duration(n.After) * time.Millisecond,
	})
}
