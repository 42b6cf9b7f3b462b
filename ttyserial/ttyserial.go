// Package ttyserial gives a software terminal to code that is written for
// go.bug.st/serial. A driver and a simulator of its device can then be tested in one
// process, on any system, and in fake time under testing/synctest.
//
// Join two terminals with [tty.NewCable] and [Open] each. For one terminal alone, let the
// simulator use its [tty.Line]. For a port on the network, see package remote.
//
// Errors are those that the library gives for a real port on Linux: a *serial.PortError with
// the same code, or the same errno. So a bad mode is serial.InvalidSerialPort from Open, but
// has its own code from SetMode, and once the port is closed only Read gives serial.PortClosed.
package ttyserial

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"sync/atomic"
	"syscall"
	"time"

	"go.bug.st/serial"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// Open opens t as a serial port, as serial.Open does for a path, and sets it up as [New]
// does. It fails with serial.PortBusy while another port is open on t.
func Open(t *tty.Terminal, mode *serial.Mode) (serial.Port, error) {
	if t == nil {
		return nil, portError(serial.PortNotFound)
	}
	f, err := t.Open(nil, tty.NoCTTY|tty.NonBlock)
	if errors.Is(err, syscall.EBUSY) {
		return nil, portError(serial.PortBusy)
	} else if err != nil {
		return nil, err
	}
	p, err := New(f, mode)
	if err != nil {
		_ = f.Close() // nothing has been written
	}
	return p, err
}

// New returns a serial port that uses f, and closes f when it is closed. As serial.Open
// does, it makes the terminal raw, turns off flow control, ignores carrier, and forbids
// other opens. A nil mode means 9600 bits a second, 8 data bits, no parity and one stop
// bit.
func New(f *tty.File, mode *serial.Mode) (serial.Port, error) {
	if f == nil {
		return nil, portError(serial.PortNotFound)
	}
	mode = cmp.Or(mode, new(serial.Mode))
	a, err := f.Attr()
	if err != nil {
		return nil, invalidPort("error getting term settings", err)
	}
	a.MakeRaw()
	a.Iflag &^= termios.IXOFF | termios.IXANY | termios.IGNPAR | termios.IUCLC
	a.Cflag = a.Cflag&^termios.CRTSCTS | termios.CREAD | termios.CLOCAL
	if err := applyMode(&a, mode); err != nil {
		return nil, invalidPort("error configuring port", err)
	}
	p := &port{f: f}
	p.timeout.Store(int64(serial.NoTimeout))
	err = errors.Join(f.SetAttr(termios.Now, a), f.SetFlags(0), f.SetExclusive(true))
	if bits := mode.InitialStatusBits; bits != nil && err == nil {
		err = errors.Join(p.SetDTR(bits.DTR), p.SetRTS(bits.RTS))
	}
	if err != nil {
		return nil, invalidPort("error configuring port", err)
	}
	return p, nil
}

type port struct {
	f       *tty.File
	timeout atomic.Int64
}

var (
	sizes    = map[int]termios.ControlFlag{0: termios.CS8, 5: termios.CS5, 6: termios.CS6, 7: termios.CS7, 8: termios.CS8}
	stops    = map[serial.StopBits]termios.ControlFlag{serial.OneStopBit: 0, serial.TwoStopBits: termios.CSTOPB}
	parities = map[serial.Parity]termios.ControlFlag{
		serial.NoParity:    0,
		serial.EvenParity:  termios.PARENB,
		serial.OddParity:   termios.PARENB | termios.PARODD,
		serial.SpaceParity: termios.PARENB | termios.CMSPAR,
		serial.MarkParity:  termios.PARENB | termios.CMSPAR | termios.PARODD,
	}
)

func applyMode(a *termios.Termios, mode *serial.Mode) error {
	size, goodSize := sizes[mode.DataBits]
	stop, goodStop := stops[mode.StopBits]
	parity, goodParity := parities[mode.Parity]
	switch {
	case !goodParity:
		return portError(serial.InvalidParity)
	case !goodSize:
		return portError(serial.InvalidDataBits)
	case !goodStop:
		return portError(serial.InvalidStopBits)
	}
	a.Cflag = a.Cflag&^(termios.CSIZE|termios.CSTOPB|parities[serial.MarkParity]) | size | stop | parity
	if a.Iflag &^= termios.INPCK; parity != 0 {
		a.Iflag |= termios.INPCK
	}
	a.Ispeed, a.Ospeed = 0, termios.Speed(cmp.Or(mode.BaudRate, 9600))
	return nil
}

func (p *port) SetMode(mode *serial.Mode) error {
	a, err := p.f.Attr()
	if err == nil {
		err = applyMode(&a, cmp.Or(mode, new(serial.Mode)))
	}
	if err == nil {
		err = p.f.SetAttr(termios.Now, a)
	}
	return translate(err)
}

// Read returns 0 and no error when its time is up.
func (p *port) Read(b []byte) (int, error) {
	if timeout := time.Duration(p.timeout.Load()); timeout >= 0 && p.f.PollFor(tty.Readable, timeout) == 0 {
		return 0, nil
	}
	n, err := p.f.Read(b)
	if errors.Is(err, io.EOF) || errors.Is(err, os.ErrClosed) {
		err = portError(serial.PortClosed)
	}
	return n, err
}

func (p *port) SetReadTimeout(timeout time.Duration) error {
	if timeout < 0 && timeout != serial.NoTimeout {
		return portError(serial.InvalidTimeoutValue)
	}
	p.timeout.Store(int64(timeout))
	return nil
}

func (p *port) Write(b []byte) (int, error) {
	n, err := p.f.Write(b)
	return n, translate(err)
}

func (p *port) Drain() error             { return translate(p.f.Drain()) }
func (p *port) ResetInputBuffer() error  { return translate(p.f.Flush(termios.TCIFLUSH)) }
func (p *port) ResetOutputBuffer() error { return translate(p.f.Flush(termios.TCOFLUSH)) }
func (p *port) SetDTR(high bool) error   { return translate(p.f.SetModem(termios.TIOCM_DTR, high)) }
func (p *port) SetRTS(high bool) error   { return translate(p.f.SetModem(termios.TIOCM_RTS, high)) }

func (p *port) GetModemStatusBits() (*serial.ModemStatusBits, error) {
	lines, err := p.f.Modem()
	if err != nil {
		return nil, translate(err)
	}
	return &serial.ModemStatusBits{
		CTS: lines&termios.TIOCM_CTS != 0, DSR: lines&termios.TIOCM_DSR != 0,
		RI: lines&termios.TIOCM_RNG != 0, DCD: lines&termios.TIOCM_CAR != 0,
	}, nil
}

func (p *port) Break(length time.Duration) error {
	if err := p.f.SetBreak(true); err != nil {
		return translate(err)
	}
	time.Sleep(length)
	return translate(p.f.SetBreak(false))
}

// Close may be called again, as a real port's may.
func (p *port) Close() error {
	_ = p.f.SetExclusive(false) // others may have the terminal open; a failure shows below
	if err := p.f.Close(); !errors.Is(err, os.ErrClosed) {
		return err
	}
	return nil
}

// translate gives a closed File the error of a closed descriptor.
func translate(err error) error {
	if errors.Is(err, os.ErrClosed) {
		return syscall.EBADF
	}
	return err
}

func portError(code serial.PortErrorCode) error { return causedBy(code, nil) }

func invalidPort(doing string, err error) error {
	return causedBy(serial.InvalidSerialPort, fmt.Errorf("%s: %w", doing, translate(err)))
}

// causedBy returns the library's own error, since drivers test its code. The library
// offers no way to make one, so its private fields are set by reflection.
func causedBy(code serial.PortErrorCode, cause error) error {
	err := new(serial.PortError)
	for _, field := range reflect.ValueOf(err).Elem().Fields() {
		switch at := field.Addr().UnsafePointer(); field.Type() {
		case reflect.TypeFor[serial.PortErrorCode]():
			*(*serial.PortErrorCode)(at) = code
		case reflect.TypeFor[error]():
			*(*error)(at) = cause
		}
	}
	return err
}
