package wrap

import (
	"errors"

	"github.com/softty/softty/tty"
)

// Port is a serial port that real programs open by its path, and that outlives them.
// Its methods are safe for concurrent use.
//
// As with hardware, an open raises DTR and RTS. The last close lets the output drain,
// lowers them under HUPCL, and ends exclusive use. Unlike hardware, the port keeps
// input that nobody has read, even while it is closed.
//
// Any program gets data and pacing. One that is started with the Port in
// [Config.Ports], and [Config.Intercept], also gets parity, breaks, modem lines and
// all else that the terminal has.
type Port struct{ port serialPort }

// serialPort is what each system provides.
type serialPort interface {
	path() string
	link(path string) error
	close() error
}

// OpenPort makes t a serial port with a path. A terminal can have only one port, pty or
// child at a time.
func OpenPort(t *tty.Terminal) (*Port, error) {
	if t == nil {
		return nil, errors.New("wrap: OpenPort needs a terminal")
	}
	port, err := openSerial(t)
	if err != nil {
		return nil, err
	}
	return &Port{port}, nil
}

// Path returns the device's path, such as /dev/pts/3.
//
// An intercepted program that clears CLOCAL is hung up when it loses carrier. That
// takes the device away, and the Port goes on with a new one. Use [Port.Link] for a
// path that follows it.
func (p *Port) Path() string { return p.port.path() }

// Link makes a symbolic link to the device, which Close removes. It replaces a link
// that the Port of a killed process has left, or any other to a pty that has gone. It fails
// if anything else has that name.
func (p *Port) Link(path string) error { return p.port.link(path) }

// Close hangs up whoever has the device, and removes its links. The terminal stays
// open. Close waits for a paced line to send what was written, but not for one that is
// stopped or full: it then returns an error that says how much was not sent. It may be
// called again, and returns the same.
func (p *Port) Close() error { return p.port.close() }
