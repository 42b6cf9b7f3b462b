package uart

import (
	"math/bits"
	"time"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// Format is how a character looks on the wire.
type Format device.Framing

// Frame is the bits that follow a start bit, first bit lowest. The stop bits, and the
// idle line after them, are ones.
type Frame uint16

// DataBits returns the size of a character.
func (f Format) DataBits() int { return 5 + int((f.Cflag&termios.CSIZE)/termios.CS6) }

func (f Format) mask() byte { return 0xff >> (8 - f.DataBits()) }

func (f Format) truncate(p []byte) {
	if mask := f.mask(); mask != 0xff {
		for i := range p {
			p[i] &= mask
		}
	}
}

// duration is how long one character takes: start, data, parity and stop bits.
func (f Format) duration() time.Duration {
	n := time.Duration(f.DataBits() + 2 + bits.OnesCount32(uint32(f.Cflag&(termios.PARENB|termios.CSTOPB))))
	switch f.Ospeed {
	case 0:
		return 0
	case 134:
		return n * 2 * time.Second / 269
	}
	return n * time.Second / time.Duration(f.Ospeed)
}

// parity returns the parity bit that belongs with c.
func (f Format) parity(c byte) (bit Frame) {
	if f.Cflag&termios.CMSPAR == 0 {
		bit = Frame(bits.OnesCount8(c) & 1)
	}
	if f.Cflag&termios.PARODD != 0 {
		bit ^= 1
	}
	return bit
}

// Encode returns c as it is sent.
func (f Format) Encode(c byte) Frame {
	if f.SendsEven {
		f.Cflag &^= termios.PARODD | termios.CMSPAR
	}
	c &= f.mask()
	after := ^Frame(0)
	if f.Cflag&termios.PARENB != 0 {
		after = after<<1 | f.parity(c)
	}
	return after<<f.DataBits() | Frame(c)
}

// Decode reads a frame as a receiver with this format does. The fault is 0 for a good byte.
func (f Format) Decode(frame Frame) (c byte, fault ldisc.Fault) {
	c = byte(frame) & f.mask()
	frame >>= f.DataBits()
	if f.Cflag&termios.PARENB != 0 {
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

// Suits reports whether the receiver is sure to decode whatever f encodes.
func (f Format) Suits(receiver Format) bool {
	const shape = termios.CSIZE | termios.PARENB | termios.PARODD | termios.CMSPAR
	return (f.Cflag^receiver.Cflag)&shape == 0 && !f.SendsEven
}

// InStep reports whether the receiver's speed keeps it in step for a whole character.
func (f Format) InStep(receiver Format) bool {
	sent, read := f.Ospeed, receiver.Ispeed
	return uint64(max(sent, read)-min(sent, read))*100 <= uint64(read)*3
}

// Resample returns a frame as it looks to a receiver at another speed, which takes each
// bit where it expects its middle to be.
func (f Format) Resample(frame Frame, receiver Format) (seen Frame) {
	bits := ^uint64(1<<17-1) | uint64(frame)<<1
	for i := range uint64(16) {
		at := (2*i + 3) * uint64(f.Ospeed) / (2 * uint64(max(receiver.Ispeed, 1)))
		seen |= Frame(bits>>min(at, 63)&1) << i
	}
	return seen
}
