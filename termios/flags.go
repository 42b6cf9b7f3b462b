package termios

// InputFlag is a set of input modes (c_iflag), which say how each byte from the keyboard
// is treated before it is edited.
type InputFlag uint32

// Input modes.
const (
	IGNBRK  InputFlag = 0o1     // ignore a break
	BRKINT  InputFlag = 0o2     // a break flushes the queues and interrupts
	IGNPAR  InputFlag = 0o4     // ignore bytes with a parity or framing error
	PARMRK  InputFlag = 0o10    // mark such bytes with \377 \0
	INPCK   InputFlag = 0o20    // check parity
	ISTRIP  InputFlag = 0o40    // cut bytes to seven bits
	INLCR   InputFlag = 0o100   // turn NL into CR
	IGNCR   InputFlag = 0o200   // drop CR
	ICRNL   InputFlag = 0o400   // turn CR into NL
	IUCLC   InputFlag = 0o1000  // turn capitals into lower case
	IXON    InputFlag = 0o2000  // STOP (^S) pauses output, and START (^Q) resumes it
	IXANY   InputFlag = 0o4000  // any key resumes paused output
	IXOFF   InputFlag = 0o10000 // send STOP and START as input fills and drains
	IMAXBEL InputFlag = 0o20000 // when input is full, ring the bell instead of discarding it
	IUTF8   InputFlag = 0o40000 // erase whole UTF-8 characters
)

// OutputFlag is a set of output modes (c_oflag), which say how the program's output and
// the echo are changed on their way to the screen.
type OutputFlag uint32

// Output modes. None acts without OPOST.
const (
	OPOST  OutputFlag = 0o1   // process output
	OLCUC  OutputFlag = 0o2   // turn lower case into capitals
	ONLCR  OutputFlag = 0o4   // turn NL into CR NL
	OCRNL  OutputFlag = 0o10  // turn CR into NL
	ONOCR  OutputFlag = 0o20  // drop CR in column 0
	ONLRET OutputFlag = 0o40  // NL also returns the carriage
	OFILL  OutputFlag = 0o100 // delay with fill bytes instead of time
	OFDEL  OutputFlag = 0o200 // the fill byte is DEL instead of NUL

	ONOEOT OutputFlag = 0o400000 // macOS: drop ^D
	OXTABS OutputFlag = TAB3     // macOS's name for turning tabs into spaces
)

// Output delays give a printer time to move after a newline, carriage return, tab,
// backspace, vertical tab or form feed. Each group is a mask followed by its values.
const (
	NLDLY OutputFlag = NL3 // Linux and System V have NL1 alone
	NL0   OutputFlag = 0
	NL1   OutputFlag = 0o400
	NL2   OutputFlag = 0o200000 // V7 only
	NL3   OutputFlag = NL1 | NL2

	CRDLY OutputFlag = 0o3000
	CR0   OutputFlag = 0
	CR1   OutputFlag = 0o1000
	CR2   OutputFlag = 0o2000
	CR3   OutputFlag = 0o3000

	TABDLY OutputFlag = 0o14000
	TAB0   OutputFlag = 0
	TAB1   OutputFlag = 0o4000
	TAB2   OutputFlag = 0o10000
	TAB3   OutputFlag = 0o14000 // no delay: tabs become spaces

	BSDLY OutputFlag = 0o20000
	BS0   OutputFlag = 0
	BS1   OutputFlag = 0o20000

	VTDLY OutputFlag = 0o40000
	VT0   OutputFlag = 0
	VT1   OutputFlag = 0o40000

	FFDLY OutputFlag = 0o100000
	FF0   OutputFlag = 0
	FF1   OutputFlag = 0o100000
)

// ControlFlag is a set of control modes (c_cflag), which describe a serial line. Unlike in
// C, it never holds a speed: see [Termios.Ospeed].
type ControlFlag uint32

// Control modes.
const (
	CSIZE ControlFlag = 0o60 // mask of the character sizes
	CS5   ControlFlag = 0
	CS6   ControlFlag = 0o20
	CS7   ControlFlag = 0o40
	CS8   ControlFlag = 0o60

	CSTOPB   ControlFlag = 0o100   // two stop bits
	CREAD    ControlFlag = 0o200   // the receiver is on
	PARENB   ControlFlag = 0o400   // add a parity bit
	PARODD   ControlFlag = 0o1000  // parity is odd
	HUPCL    ControlFlag = 0o2000  // the last close lowers DTR and RTS
	CLOCAL   ControlFlag = 0o4000  // ignore carrier
	LOBLK    ControlFlag = 0o20000 // HP-UX and illumos: stored, with no effect
	CRTSXOFF ControlFlag = 0o40000 // illumos: lower RTS as input fills
	CMSPAR   ControlFlag = 1 << 30 // parity is mark (PARODD) or space; PAREXT on illumos
	CRTSCTS  ControlFlag = 1 << 31 // send only while CTS is high
)

// LocalFlag is a set of local modes (c_lflag), which control echo, line editing and the
// keys that raise signals.
type LocalFlag uint32

// Local modes.
const (
	ISIG    LocalFlag = 0o1      // INTR, QUIT and SUSP raise signals
	ICANON  LocalFlag = 0o2      // input is edited and read by the line
	XCASE   LocalFlag = 0o4      // on a terminal with only capitals, a backslash marks the real ones
	ECHO    LocalFlag = 0o10     // echo input
	ECHOE   LocalFlag = 0o20     // ERASE wipes the character off the screen
	ECHOK   LocalFlag = 0o40     // echo NL after KILL
	ECHONL  LocalFlag = 0o100    // echo NL even without ECHO
	NOFLSH  LocalFlag = 0o200    // the keys that raise signals discard no input or output
	TOSTOP  LocalFlag = 0o400    // background writes raise SIGTTOU
	ECHOCTL LocalFlag = 0o1000   // echo control bytes as ^X
	ECHOPRT LocalFlag = 0o2000   // echo erased bytes between \ and /
	ECHOKE  LocalFlag = 0o4000   // KILL wipes the line off the screen
	FLUSHO  LocalFlag = 0o10000  // output is being discarded
	PENDIN  LocalFlag = 0o40000  // reprint unread input at the next byte
	IEXTEN  LocalFlag = 0o100000 // turn on extra keys, such as WERASE; each dialect has its list
	EXTPROC LocalFlag = 0o200000 // Linux: leave editing and echo to the pty's master

	ALTWERASE  LocalFlag = 0o400000  // macOS: WERASE stops where letters meet punctuation
	NOKERNINFO LocalFlag = 0o1000000 // macOS: STATUS prints no line
)
