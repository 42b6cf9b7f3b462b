package tty

import (
	"math/bits"
	"time"

	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// frameFormat is how a character looks on the wire.
type frameFormat struct {
	cflag          termios.ControlFlag
	ispeed, ospeed termios.Speed
	sendsEven      bool // PARODD applies to input alone
}

func (t *Terminal) frameFormat() frameFormat {
	a := t.ld.Attr()
	if a.Ispeed == 0 {
		a.Ispeed = a.Ospeed
	}
	return frameFormat{cflag: t.cflag, ispeed: t.trueSpeed(a.Ispeed), ospeed: t.trueSpeed(a.Ospeed), sendsEven: t.dialect.SendsEvenParity}
}

func (f frameFormat) dataBits() int { return 5 + int((f.cflag&termios.CSIZE)/termios.CS6) }

func (f frameFormat) mask() byte { return 0xff >> (8 - f.dataBits()) }

// duration is how long one character takes: start, data, parity and stop bits.
func (f frameFormat) duration() time.Duration {
	n := time.Duration(f.dataBits() + 2 + bits.OnesCount32(uint32(f.cflag&(termios.PARENB|termios.CSTOPB))))
	switch f.ospeed {
	case 0:
		return 0
	case 134:
		return n * 2 * time.Second / 269
	}
	return n * time.Second / time.Duration(f.ospeed)
}

// parity returns the parity bit that belongs with c.
func (f frameFormat) parity(c byte) uint16 {
	var bit uint16
	if f.cflag&termios.CMSPAR == 0 {
		bit = uint16(bits.OnesCount8(c) & 1)
	}
	if f.cflag&termios.PARODD != 0 {
		bit ^= 1
	}
	return bit
}

// encode returns the bits that follow c's start bit, first bit lowest. The stop
// bits, and the idle line after them, are ones.
func (f frameFormat) encode(c byte) uint16 {
	if f.sendsEven {
		f.cflag &^= termios.PARODD | termios.CMSPAR
	}
	c &= f.mask()
	after := ^uint16(0)
	if f.cflag&termios.PARENB != 0 {
		after = after<<1 | f.parity(c)
	}
	return after<<f.dataBits() | uint16(c)
}

// decode reads such bits as a receiver with this format does. The fault is 0
// for a good byte.
func (f frameFormat) decode(frame uint16) (c byte, fault ldisc.Fault) {
	c = byte(frame) & f.mask()
	frame >>= f.dataBits()
	if f.cflag&termios.PARENB != 0 {
		if frame&1 != f.parity(c) {
			fault = ldisc.ParityError
		}
		frame >>= 1
	}
	if frame&1 == 0 {
		fault = ldisc.FramingError
	}
	return c, fault
}
