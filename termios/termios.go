// Package termios holds terminal settings and requests as plain values.
//
// One [Termios] serves every dialect. Its flags have Linux's generic bit
// values where Linux has the flag, MIN and TIME have fields of their own, and
// speeds are bits per second. Each system's native structures and request
// numbers are codecs at the edge: see [ABI].
package termios

// Termios is a terminal's settings. Values can be compared with ==.
type Termios struct {
	Iflag InputFlag
	Oflag OutputFlag
	Cflag ControlFlag
	Lflag LocalFlag

	// Ispeed and Ospeed are the line's speeds. An Ispeed of 0 means the same
	// as Ospeed; an Ospeed of 0 hangs up.
	Ispeed, Ospeed Speed

	// Cc holds the special characters, indexed by VINTR and its kin.
	Cc [NumChars]Char

	// Min and Time say when a non-canonical read ends. Time counts tenths of
	// a second.
	Min, Time uint8

	// Line is the discipline number (c_line). It is stored and has no effect.
	Line uint8
}

// Speed is a line speed in bits per second. 134 stands for 134.5.
type Speed uint32

// Char is the value of a special character: a byte, or [Disabled].
type Char int16

// Disabled turns a special character off. It differs from every byte, because
// HP-UX and V7 can use NUL as a character.
const Disabled Char = -1

// CharIndex names a slot of [Termios.Cc].
type CharIndex uint8

// The special characters of all dialects. A dialect ignores those it lacks.
const (
	VINTR    CharIndex = iota // raise SIGINT
	VQUIT                     // raise SIGQUIT
	VERASE                    // erase a character
	VKILL                     // erase the line
	VEOF                      // end the line with no delimiter
	VEOL                      // end the line; V7's brk
	VEOL2                     // end the line
	VSWTCH                    // switch shell layers
	VSTART                    // restart output
	VSTOP                     // stop output
	VSUSP                     // raise SIGTSTP
	VDSUSP                    // raise SIGTSTP when read
	VREPRINT                  // show the line again
	VDISCARD                  // toggle FLUSHO
	VWERASE                   // erase a word
	VLNEXT                    // take the next byte literally
	VSTATUS                   // raise SIGINFO
	VERASE2                   // erase a character
)

// NumChars is the length of [Termios.Cc].
const NumChars = int(VERASE2) + 1

// Default returns the settings of a new Linux pty.
func Default() Termios {
	return Termios{
		Iflag:  ICRNL | IXON,
		Oflag:  OPOST | ONLCR,
		Cflag:  CS8 | CREAD,
		Lflag:  ISIG | ICANON | IEXTEN | ECHO | ECHOE | ECHOK | ECHOCTL | ECHOKE,
		Ospeed: 38400,
		Min:    1,
		Cc: [NumChars]Char{
			VINTR: 0x03, VQUIT: 0x1c, VERASE: 0x7f, VKILL: 0x15, VEOF: 0x04,
			VSTART: 0x11, VSTOP: 0x13, VSUSP: 0x1a,
			VREPRINT: 0x12, VDISCARD: 0x0f, VWERASE: 0x17, VLNEXT: 0x16,
			VEOL: Disabled, VEOL2: Disabled, VSWTCH: Disabled,
			VDSUSP: Disabled, VSTATUS: Disabled, VERASE2: Disabled,
		},
	}
}

// MakeRaw turns off all processing and echo, as cfmakeraw does.
func (t *Termios) MakeRaw() {
	t.Iflag &^= IGNBRK | BRKINT | PARMRK | ISTRIP | INLCR | IGNCR | ICRNL | IXON
	t.Oflag &^= OPOST
	t.Lflag &^= ECHO | ECHONL | ICANON | ISIG | IEXTEN
	t.Cflag = t.Cflag&^(CSIZE|PARENB) | CS8
	t.Min, t.Time = 1, 0
}

// MakeCbreak makes each key readable at once and turns off echo. Signals and
// output processing stay as they are.
func (t *Termios) MakeCbreak() {
	t.Lflag &^= ECHO | ICANON
	t.Min, t.Time = 1, 0
}

// Winsize is the size of a terminal's window.
type Winsize struct {
	Rows, Cols     uint16
	Xpixel, Ypixel uint16
}
