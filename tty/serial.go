package tty

import (
	"fmt"
	"syscall"
	"time"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/serial"
	"github.com/softty/softty/tty/internal/tally"
	"github.com/softty/softty/tty/internal/uart"
)

// This file has the requests for a serial port's hardware. Any terminal takes them.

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

// RS485 returns how RTS follows transmission (TIOCGRS485).
func (f *File) RS485() (RS485, error) {
	return query(f, termios.TIOCGRS485, func() (r RS485) {
		if port, ok := f.t.device.(*serial.Port); ok {
			r = RS485(port.UART.RS485())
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
	return f.request(termios.TIOCSRS485, func(*call) error {
		if _, ok := f.t.device.(*serial.Port); !ok && !r.Enabled {
			return nil
		}
		port, err := serial.Of(socket{f.t})
		if err == nil {
			port.UART.SetRS485(uart.RS485(r))
		}
		return err
	})
}

func (f guestFile) NativeRS485() (uart.NativeRS485, error) {
	r, err := f.RS485()
	return uart.RS485(r).Native(), err
}

func (f guestFile) SetNativeRS485(n uart.NativeRS485) error { return f.SetRS485(RS485(n.RS485())) }

// chipClock is the [device.Clock] of a terminal whose chip a program has set up.
type chipClock struct {
	device.Deaf
	uart.Chip
}

func (f guestFile) Chip() (uart.Chip, error) {
	return query(f.File, termios.TIOCGSERIAL, func() uart.Chip {
		if c, ok := device.Find[*chipClock](f.t.listeners); ok {
			return c.Chip
		}
		return uart.NewChip()
	})
}

func (f guestFile) SetChip(to uart.Chip) error {
	privileged := !f.unprivileged()
	return f.request(termios.TIOCSSERIAL, func(*call) error {
		c, ok := device.Find[*chipClock](f.t.listeners)
		if !ok {
			c = &chipClock{Chip: uart.NewChip()}
			f.t.listen(c)
		}
		return c.Set(to, privileged)
	})
}

func (f guestFile) TransmitterEmpty() (bool, error) {
	return query(f.File, termios.TIOCSERGETLSR, func() bool {
		port, ok := f.t.device.(*serial.Port)
		return f.t.isDrained() || ok && port.UART.Idle() // output that is held back is not in it
	})
}

// Counts is what a terminal has seen on its line since it was made. Each count
// wraps round at 2³², as a driver's does.
type Counts struct {
	// Received and Sent are bytes. A break or a bad byte counts as one received.
	Received, Sent uint32
	// These count the bad bytes and breaks, whether or not the settings ignore them.
	FramingErrors, ParityErrors, Breaks uint32
	// Overruns is the bytes that found no room in the input queue.
	Overruns uint32
	// CTS, DSR and Carrier count changes of those lines, either way. Ring counts
	// rings, as each ends.
	CTS, DSR, Carrier, Ring uint32
}

// Counts returns how many bytes, errors and changes of modem lines the terminal has seen
// (TIOCGICOUNT).
func (f *File) Counts() (Counts, error) {
	n, err := guestFile{f}.NativeCounts()
	return Counts{
		Received: n.RX, Sent: n.TX, FramingErrors: n.Frame, ParityErrors: n.Parity, Breaks: n.Break,
		Overruns: n.BufferOverrun, CTS: n.CTS, DSR: n.DSR, Carrier: n.DCD, Ring: n.RNG,
	}, err
}

func (f guestFile) NativeCounts() (tally.Native, error) {
	return query(f.File, termios.TIOCGICOUNT, f.t.counts.Native)
}
