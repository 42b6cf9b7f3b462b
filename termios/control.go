package termios

import "github.com/softty/softty/internal/base/names"

// When says when new settings take effect, as in tcsetattr.
type When uint8

// The moments at which settings can change.
const (
	Now   When = iota // at once
	Drain             // when queued output has been sent
	Flush             // as Drain, and unread input is discarded
)

// Queue says which queued bytes a flush (tcflush) discards. The values are those of the
// request TCFLSH.
type Queue uint8

// The queues of a terminal.
const (
	TCIFLUSH  Queue = iota // input not yet read
	TCOFLUSH               // output not yet sent
	TCIOFLUSH              // both
)

// Flow is an action of tcflow, which pauses or resumes the terminal's output, or asks the
// far end to do so with its own. The values are those of the request TCXONC.
type Flow uint8

// The flow-control actions.
const (
	TCOOFF Flow = iota // suspend output
	TCOON              // restart output
	TCIOFF             // send STOP
	TCION              // send START
)

// Modem is a set of modem lines, which are the wires of a serial port that carry a state
// rather than data. The bits are the same on Linux and illumos.
type Modem uint32

// The modem lines. The terminal drives DTR and RTS; the far end drives CTS,
// CAR, RNG and DSR.
const (
	TIOCM_LE  Modem = 0o1   // line enable
	TIOCM_DTR Modem = 0o2   // data terminal ready
	TIOCM_RTS Modem = 0o4   // request to send
	TIOCM_ST  Modem = 0o10  // secondary transmit
	TIOCM_SR  Modem = 0o20  // secondary receive
	TIOCM_CTS Modem = 0o40  // clear to send
	TIOCM_CAR Modem = 0o100 // carrier detect
	TIOCM_RNG Modem = 0o200 // ring
	TIOCM_DSR Modem = 0o400 // data set ready
)

// String names the lines in the set, as in "DTR|RTS".
func (m Modem) String() string {
	return names.Bits(m&(TIOCM_DSR<<1-1), "LE", "DTR", "RTS", "ST", "SR", "CTS", "CAR", "RNG", "DSR")
}
