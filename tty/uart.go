package tty

import (
	"fmt"
	"syscall"

	"github.com/softty/softty/termios"
)

// uart is Linux's struct serial_struct.
type uart struct {
	Type, _, _, _       int32 // the blanks say where the chip is
	Flags               uartFlag
	FIFO, Divisor, Base int32
	CloseDelay, _       uint16
	_                   int32
	ClosingWait, _      uint16
	_                   [7]int32
}

type uartFlag uint32

const (
	// The speed bits give 38,400 another meaning, for programs older than BOTHER.
	speedBits     uartFlag = 0x1030
	speedDivisor  uartFlag = 0x0030
	userUARTFlags uartFlag = 0x3430 // the speed bits, low latency, and one that is obsolete
	keptUARTFlags uartFlag = 0x17fff
)

// newUART is a 16550A, as Linux reports it.
var newUART = uart{Type: 4, FIFO: fifoSize, Base: 115200, CloseDelay: 50, ClosingWait: 3000}

func (t *Terminal) currentUART() uart {
	if t.rare == nil || t.rare.uart == nil {
		return newUART
	}
	return *t.rare.uart
}

func (f *File) uart() (uart, error) { return query(f, termios.TIOCGSERIAL, f.t.currentUART) }

func (f *File) setUART(u uart) error {
	t, restricted := f.t, f.proc != nil && !f.proc.Privileged()
	return f.request(termios.TIOCSSERIAL, func(*call) error {
		u.Flags &= keptUARTFlags
		allowed := t.currentUART()
		allowed.Flags, allowed.Divisor = allowed.Flags&^userUARTFlags|u.Flags&userUARTFlags, u.Divisor
		switch {
		case restricted && u != allowed:
			return fmt.Errorf("only the speed, divisor and latency can be set without privilege: %w", syscall.EPERM)
		case u.Base < 9600 || u.Type < 0:
			return fmt.Errorf("there is no UART of type %d with a base speed of %d: %w", u.Type, u.Base, syscall.EINVAL)
		}
		t.rarely().uart = &u
		return nil
	})
}

// trueSpeed returns the speed on the wire, for one in the settings.
func (t *Terminal) trueSpeed(s termios.Speed) termios.Speed {
	if s != 38400 {
		return s
	}
	switch u := t.currentUART(); u.Flags & speedBits {
	case 0x0010:
		return 57600
	case 0x0020:
		return 115200
	case 0x1000:
		return 230400
	case 0x1010:
		return 460800
	case speedDivisor:
		if u.Divisor > 0 {
			return termios.Speed(max(u.Base/u.Divisor, 1))
		}
	}
	return s
}

func (f *File) transmitterEmpty() (bool, error) {
	t := f.t
	return query(f, termios.TIOCSERGETLSR, func() bool {
		s := t.serialOrNil()
		return t.isDrained() || s != nil && !s.busy && t.sendable() == 0 // output that is held back is not in it
	})
}
