// Package uart is the chip of a serial port: how a character looks on the wire, when each
// one leaves, and how RTS follows them on an RS-485 bus. It is a state machine that is told
// the time. It never locks, blocks or reads a clock, and never learns where its bytes go.
package uart

import (
	"time"

	"github.com/softty/softty/internal/base/device"
)

const (
	// FIFOSize is how many bytes go out between looks at flow control.
	FIFOSize = 16
	// timerGrain is the least time between wake-ups while bytes are streaming.
	timerGrain = time.Millisecond
)

// Source is the terminal whose output a UART sends.
type Source interface {
	device.Output
	Framing() device.Framing
	Breaking() bool
}

// UART is a transmitter.
type UART struct {
	source Source
	paced  bool
	// busy says that bytes, or a delay, are on their way. free is then the time
	// at which those taken so far have all left.
	busy bool
	free time.Time
	bus  turnaround
}

// New returns an idle UART. Unless it is paced, its characters take no time.
func New(source Source, paced bool) *UART { return &UART{source: source, paced: paced} }

// Paced reports whether characters take their real time.
func (u *UART) Paced() bool { return u.paced }

// Busy reports whether bytes, or a delay, are on their way.
func (u *UART) Busy() bool { return u.busy }

// Idle reports whether Transmit would have nothing to do, now or later.
func (u *UART) Idle() bool { return !u.busy && u.source.Sendable() == 0 }

// Format returns how characters now look on the wire.
func (u *UART) Format() Format { return Format(u.source.Framing()) }

// Transmit moves into p the bytes whose last bit has left by now. It returns when to call
// again, which is now if there may be more, or the zero time if the line is idle.
// What is sent during a break is lost.
func (u *UART) Transmit(p []byte, now time.Time) (n int, next time.Time) {
	sendable := min(u.source.Sendable(), len(p))
	if sendable == 0 {
		return 0, u.runEmpty(now)
	}
	if u.takeBus(now) {
		return 0, now
	}
	if !u.busy {
		u.busy, u.free = true, now
	}
	format := u.Format()
	var each time.Duration
	if u.paced {
		each = format.duration()
	}
	// START and STOP do not wait their turn. Otherwise a far end that is catching
	// up after a late timer would overrun us before they arrived.
	due := max(u.due(sendable, each, now), min(u.source.Urgent(), sendable))
	if due == 0 {
		return 0, u.free.Add(min(time.Duration(u.source.Sendable())*each, max(each, timerGrain)))
	}
	n, pause := u.source.Transmit(p[:due])
	if u.paced {
		u.free = u.free.Add(time.Duration(n)*each + pause)
	}
	if u.source.Breaking() {
		u.source.CountLost(n)
		return 0, now
	}
	format.truncate(p[:n])
	return n, now
}

// due returns how many of the sendable characters have had their time.
func (u *UART) due(sendable int, each time.Duration, now time.Time) int {
	switch {
	case now.Before(u.free):
		return 0
	case each == 0:
		return sendable
	}
	return int(min(now.Sub(u.free)/each, time.Duration(sendable)))
}

// runEmpty returns when the last byte or delay is over, or the zero time if it is.
func (u *UART) runEmpty(now time.Time) (next time.Time) {
	if u.busy = u.busy && now.Before(u.free); !u.busy {
		u.releaseBus(now)
	}
	if u.busy {
		next = u.free
	}
	return next
}
