package uart

import (
	"fmt"
	"syscall"

	"github.com/softty/softty/termios"
)

// Chip is Linux's struct serial_struct.
type Chip struct {
	Type, _, _, _       int32 // the blanks say where the chip is
	Flags               chipFlag
	FIFO, Divisor, Base int32
	CloseDelay, _       uint16
	_                   int32
	ClosingWait, _      uint16
	_                   [7]int32
}

type chipFlag uint32

const (
	// The speed bits give 38,400 another meaning, for programs older than BOTHER.
	speedBits    chipFlag = 0x1030
	speedDivisor chipFlag = 0x0030
	userFlags    chipFlag = 0x3430 // the speed bits, low latency, and one that is obsolete
	keptFlags    chipFlag = 0x17fff
)

// NewChip returns a 16550A, as Linux reports it.
func NewChip() Chip {
	return Chip{Type: 4, FIFO: FIFOSize, Base: 115200, CloseDelay: 50, ClosingWait: 3000}
}

// Set replaces c, or says why it cannot.
func (c *Chip) Set(to Chip, privileged bool) error {
	to.Flags &= keptFlags
	allowed := *c
	allowed.Flags, allowed.Divisor = c.Flags&^userFlags|to.Flags&userFlags, to.Divisor
	switch {
	case !privileged && to != allowed:
		return fmt.Errorf("only the speed, divisor and latency can be set without privilege: %w", syscall.EPERM)
	case to.Base < 9600 || to.Type < 0:
		return fmt.Errorf("there is no UART of type %d with a base speed of %d: %w", to.Type, to.Base, syscall.EINVAL)
	}
	*c = to
	return nil
}

// WireSpeed returns the speed on the wire, for one in the settings.
func (c *Chip) WireSpeed(s termios.Speed) termios.Speed {
	if s != 38400 {
		return s
	}
	switch c.Flags & speedBits {
	case 0x0010:
		return 57600
	case 0x0020:
		return 115200
	case 0x1000:
		return 230400
	case 0x1010:
		return 460800
	case speedDivisor:
		if c.Divisor > 0 {
			return termios.Speed(max(c.Base/c.Divisor, 1))
		}
	}
	return s
}
