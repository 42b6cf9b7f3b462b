// Package serial is the device of a terminal that is paced, cabled or on an RS-485 bus. It
// gives a UART a timer, and somewhere to send to. It never blocks or starts a goroutine, and
// reaches its terminal only through the socket.
package serial

import (
	"fmt"
	"syscall"
	"time"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/internal/base/queue"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/uart"
)

// screenSize is how much a port sends to a reader that is not reading.
const screenSize = 4096

// Port is a [device.Device].
type Port struct {
	device.Device // the one that it replaced
	UART          *uart.UART
	socket        device.Socket

	// With a cable, that runs the UART. Otherwise the timer does, and what is sent waits in
	// screen for the reader of the Line.
	cable  Cable
	timer  *time.Timer
	fifo   [uart.FIFOSize]byte
	screen queue.Queue
}

// Cable is a port's end of one.
type Cable interface {
	device.Listener
	// Blocked reports whether output waits for room at the far end.
	Blocked() bool
}

// Plug makes a port the terminal's device.
func Plug(socket device.Socket, paced bool) (*Port, error) {
	p, traits := &Port{UART: uart.New(socket, paced), socket: socket}, device.Serial
	if paced {
		traits |= device.TimedBreaks
	}
	return p, socket.Plug(traits, func(replaced device.Device) device.Device {
		p.Device = replaced
		return p
	})
}

// Of returns the terminal's port, after plugging in one that is not paced if need be.
func Of(socket device.Socket) (*Port, error) {
	if p, ok := socket.Device().(*Port); ok {
		return p, nil
	}
	return Plug(socket, false)
}

// Connect gives the port's output to a cable.
func (p *Port) Connect(c Cable) error {
	if p.cable != nil {
		return fmt.Errorf("the terminal already has a cable: %w", syscall.EBUSY)
	}
	p.cable = c
	p.socket.Wake()
	return nil
}

// Disconnect takes it back. A port that was there only for the cable unplugs itself.
func (p *Port) Disconnect() {
	p.socket.Wake()
	if p.cable = nil; !p.UART.Paced() && !p.UART.RS485().Enabled {
		p.socket.Unplug(p.Device)
	}
}

// Stalled reports whether there is no output that time alone will move.
func (p *Port) Stalled() bool {
	return p.cable != nil && p.cable.Blocked() || p.screen.Len() >= screenSize || p.UART.Idle()
}

var errCabled = fmt.Errorf("a cable is taking the line's output: %w", syscall.EBUSY)

func (p *Port) Admit(use device.Use) error {
	if use == device.ReadLine && p.cable != nil {
		return errCabled
	}
	return p.Device.Admit(use)
}

func (p *Port) Read(into []byte) int { return p.screen.Take(into) }
func (p *Port) Buffered() int        { return p.screen.Len() }
func (p *Port) Drained() bool        { return !p.UART.Busy() && p.socket.Urgent() == 0 }

func (p *Port) Drive(wanted, set termios.Modem) termios.Modem {
	if p.socket.Closed() {
		return wanted
	}
	return p.UART.Drive(wanted, set)
}

func (p *Port) Hear(n device.Notice) {
	if n.Kind == device.LineClosed {
		p.screen.Truncate(0)
	}
	if p.cable != nil {
		p.cable.Hear(n)
	}
}

// Settle moves the bytes that are due, or has the cable see to it.
func (p *Port) Settle() {
	if p.cable != nil {
		p.cable.Settle()
	} else if !p.UART.Idle() {
		p.fillScreen()
	}
}

func (p *Port) fillScreen() {
	fifo := p.fifo[:]
	now := time.Now()
	next := now
	for !next.IsZero() && !next.After(now) {
		var n int
		n, next = p.UART.Transmit(fifo[:min(len(fifo), max(0, screenSize-p.screen.Len()))], now)
		p.screen.Append(fifo[:n])
	}
	switch {
	case next.IsZero():
	case p.timer == nil:
		p.timer = time.AfterFunc(next.Sub(now), func() { p.socket.Do(func() {}) })
	default:
		p.timer.Reset(next.Sub(now))
	}
}
