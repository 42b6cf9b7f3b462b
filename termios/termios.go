// Package termios holds a terminal's settings as a plain value: whether it echoes,
// which key erases, how fast its line is, and so on. Package tty puts them to work.
//
// Start from [Default], or from a terminal's own settings, and change what you need:
//
//	a := termios.Default()
//	a.Lflag &^= termios.ECHO     // by a flag,
//	err := a.Stty("erase", "^H") // by the words of the stty command,
//	a.MakeRaw()                  // or all at once
//
// A new terminal is in canonical mode (ICANON): it echoes keys, lets the user correct
// the line, and gives the program nothing until Enter. [Termios.MakeCbreak] and
// [Termios.MakeRaw] give the program each key at once.
//
// The flags and special characters have the names that C gives them. Comments write
// a special character without its V, as in ERASE, and write NL and CR for "\n" and
// "\r". A flag prints as its name, and as its number under %x or %o.
//
// [Termios.Saved] stores settings as a string, and [Termios.DecodeSSH] takes them from
// an SSH client.
//
// # For emulators
//
// One [Termios] serves every dialect. Its flags have Linux's bit values, where Linux
// has the flag. An [ABI] converts it to and from the bytes that one system's programs
// pass to ioctl, and gives each [Request] that system's number. [Termio], [Sgttyb],
// [Tchars], [Ltchars] and [LocalMode] are the forms that older systems used.
package termios

// Termios is a terminal's settings. Values can be compared with ==.
//
// The zero Termios is not a useful start; use [Default]. Its special characters are all
// the byte NUL, not [Disabled]. Linux and illumos treat a NUL there as disabled, but on
// HP-UX and V7 a typed NUL would act as one of them. Its receiver (CREAD) is off too, and
// its speed of 0 hangs up.
type Termios struct {
	Iflag InputFlag
	Oflag OutputFlag
	Cflag ControlFlag
	Lflag LocalFlag

	// Ispeed and Ospeed are the line's speeds. An Ispeed of 0 means the same
	// as Ospeed; an Ospeed of 0 hangs up.
	Ispeed, Ospeed Speed

	// Cc holds the special characters, which are the keys that have a job: Cc[VERASE] is
	// the key that erases, and Cc[VINTR] the one that interrupts.
	Cc [NumChars]Char

	// Min and Time say when a read ends if ICANON is off. It waits for Min bytes, or, if
	// Time is not 0, until there is a pause of that many tenths of a second after a byte.
	// If Min is 0, it waits up to Time for the first byte.
	Min, Time uint8

	// Line is the number of the line discipline (c_line). It is stored and has no effect.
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
	VEOF                      // end the line and add no byte; on an empty line, end the input
	VEOL                      // end the line, as NL does; V7's brk
	VEOL2                     // a second such key
	VSWTCH                    // switch between shells on System V; it has no job here
	VSTART                    // restart output
	VSTOP                     // stop output
	VSUSP                     // raise SIGTSTP
	VDSUSP                    // raise SIGTSTP when a program reads this key
	VREPRINT                  // show the line again
	VDISCARD                  // start or stop discarding output (FLUSHO)
	VWERASE                   // erase a word
	VLNEXT                    // take the next byte literally
	VSTATUS                   // raise SIGINFO
	VERASE2                   // a second key that erases a character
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

// MakeRaw makes every byte pass unchanged in both directions, as cfmakeraw does. Each key
// can be read at once and is not echoed, ^C is an ordinary byte, and "\n" is not turned
// into "\r\n".
func (t *Termios) MakeRaw() {
	t.Iflag &^= IGNBRK | BRKINT | PARMRK | ISTRIP | INLCR | IGNCR | ICRNL | IXON
	t.Oflag &^= OPOST
	t.Lflag &^= ECHO | ECHONL | ICANON | ISIG | IEXTEN
	t.Cflag = t.Cflag&^(CSIZE|PARENB) | CS8
	t.Min, t.Time = 1, 0
}

// MakeCbreak makes each key readable at once and turns off echo. Unlike MakeRaw, it leaves
// ^C and the processing of output as they are.
func (t *Termios) MakeCbreak() {
	t.Lflag &^= ECHO | ICANON
	t.Min, t.Time = 1, 0
}

// Winsize is the size of a terminal's window.
type Winsize struct {
	Rows, Cols     uint16
	Xpixel, Ypixel uint16
}
