package uart

import (
	"time"

	"github.com/softty/softty/termios"
)

// RS485 is tty.RS485, which documents it.
type RS485 struct {
	Enabled, ActiveLow, HearsItself bool
	DelayBefore, DelayAfter         time.Duration
}

const maxRS485Delay = 100 * time.Millisecond

// turnaround is the state of the bus.
type turnaround struct {
	RS485
	sending  bool // RTS has been turned
	trailing bool // the last byte has left, and DelayAfter is running
}

// RS485 returns how RTS follows transmission.
func (u *UART) RS485() RS485 { return u.bus.RS485 }

// SetRS485 changes that. Disabling it forgets the rest.
func (u *UART) SetRS485(r RS485) {
	r.DelayBefore, r.DelayAfter = min(r.DelayBefore, maxRS485Delay), min(r.DelayAfter, maxRS485Delay)
	if u.bus.RS485 = r; !r.Enabled {
		u.bus = turnaround{}
	}
	u.source.NoteLines()
}

// Trailing reports whether all that keeps the UART busy is the delay after its last byte.
func (u *UART) Trailing() bool { return u.bus.trailing }

// Drive is device.Device's: on a bus, RTS obeys neither programs nor flow control.
func (u *UART) Drive(wanted, set termios.Modem) termios.Modem {
	switch b := &u.bus; {
	case !b.Enabled:
		return wanted
	case b.sending == b.ActiveLow:
		return set &^ termios.TIOCM_RTS
	}
	return set | termios.TIOCM_RTS
}

// takeBus turns RTS for bytes that are about to be sent, and reports whether it had to.
func (u *UART) takeBus(now time.Time) bool {
	b := &u.bus
	if b.trailing {
		b.trailing, u.free = false, now
	}
	if !b.Enabled || b.sending {
		return false
	}
	b.sending, u.busy, u.free = true, true, now.Add(b.DelayBefore)
	u.source.NoteLines()
	return true
}

// releaseBus is for a transmitter that has just run empty. It may keep it busy.
func (u *UART) releaseBus(now time.Time) {
	switch b := &u.bus; {
	case !b.sending:
	case !b.trailing && b.DelayAfter > 0:
		b.trailing, u.busy, u.free = true, true, now.Add(b.DelayAfter)
	default:
		b.sending, b.trailing = false, false
		u.source.NoteLines()
	}
}

// NativeRS485 is Linux's struct serial_rs485.
type NativeRS485 struct {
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

// Native returns r in that form.
func (r RS485) Native() (n NativeRS485) {
	if !r.Enabled {
		return n
	}
	n.Flags, n.Before, n.After = rs485Enabled|rs485RTSOnSend, uint32(r.DelayBefore.Milliseconds()), uint32(r.DelayAfter.Milliseconds())
	if r.ActiveLow {
		n.Flags = rs485Enabled | rs485RTSAfterSend
	}
	if r.HearsItself {
		n.Flags |= rs485RXDuringTX
	}
	return n
}

// RS485 returns what n asks for.
func (n NativeRS485) RS485() RS485 {
	return RS485{
		Enabled:     n.Flags&rs485Enabled != 0,
		ActiveLow:   n.Flags&(rs485RTSOnSend|rs485RTSAfterSend) == rs485RTSAfterSend,
		HearsItself: n.Flags&rs485RXDuringTX != 0,
		DelayBefore: time.Duration(n.Before) * time.Millisecond,
		DelayAfter:  time.Duration(n.After) * time.Millisecond,
	}
}
