package termios

import "strconv"

// Request names an ioctl request. Its value is not a request number, which
// depends on the system: see [ABI.Lookup].
type Request uint8

// The requests of all the systems.
const (
	TCGETS   Request = iota + 1 // get a termios
	TCSETS                      // set a termios
	TCSETSW                     // drain, then set a termios
	TCSETSF                     // drain, flush input, then set a termios
	TCGETS2                     // TCGETS with speeds in bits per second
	TCSETS2                     // TCSETS likewise
	TCSETSW2                    // TCSETSW likewise
	TCSETSF2                    // TCSETSF likewise
	TCGETA                      // get a [Termio]
	TCSETA                      // set a Termio
	TCSETAW                     // drain, then set a Termio
	TCSETAF                     // drain, flush input, then set a Termio
	TIOCGETP                    // get an [Sgttyb]
	TIOCSETP                    // drain, flush input, then set an Sgttyb
	TIOCSETN                    // set an Sgttyb
	TIOCGETC                    // get the [Tchars]
	TIOCSETC                    // set the Tchars
	TIOCGLTC                    // get the [Ltchars]
	TIOCSLTC                    // set the Ltchars
	TIOCLGET                    // get the [LocalMode]
	TIOCLSET                    // replace the LocalMode
	TIOCLBIS                    // set bits of the LocalMode
	TIOCLBIC                    // clear bits of the LocalMode
	TIOCHPCL                    // set HUPCL
	TIOCGETD                    // get the discipline number
	TIOCSETD                    // set the discipline number

	TCSBRK    // drain, then send a break if the argument is 0
	TCSBRKP   // drain, then send a break of so many tenths of a second
	TIOCSBRK  // start a break
	TIOCCBRK  // end a break
	TCXONC    // take a [Flow] action
	TIOCSTOP  // suspend output
	TIOCSTART // restart output
	TCFLSH    // flush a [Queue]
	TIOCFLUSH // flush both queues; on illumos and macOS 1 selects input and 2 output
	FIONREAD  // count the bytes that can be read
	TIOCOUTQ  // count the bytes not yet sent
	TIOCSTI   // inject a byte of input

	FIONBIO      // set O_NONBLOCK
	FIOSNBIO     // set HP-UX's own non-blocking mode
	FIOGSNBIO    // get that mode
	FIOASYNC     // turn SIGIO on or off
	FIOSSAIOSTAT // the same, on HP-UX
	FIOGSAIOSTAT // get that state
	FIOSSAIOOWN  // set the process that gets SIGIO
	FIOGSAIOOWN  // get that process
	FIOCLEX      // set close-on-exec
	FIONCLEX     // clear close-on-exec

	TIOCGPGRP  // get the foreground group
	TIOCSPGRP  // set the foreground group
	TIOCGSID   // get the session
	TIOCSCTTY  // become the caller's controlling terminal
	TIOCNOTTY  // cease to be
	TIOCGWINSZ // get the [Winsize]
	TIOCSWINSZ // set the Winsize
	TIOCEXCL   // forbid further opens
	TIOCNXCL   // allow them
	TIOCGEXCL  // get that state
	TIOCCONS   // receive console output

	TIOCMGET     // get the [Modem] lines
	TIOCMSET     // replace them
	TIOCMBIS     // raise some
	TIOCMBIC     // lower some
	TIOCMIWAIT   // wait until one of the given lines changes
	TIOCSDTR     // raise DTR
	TIOCCDTR     // lower DTR
	TIOCGSOFTCAR // get whether carrier is taken for granted
	TIOCSSOFTCAR // set that
	TIOCGPPS     // get whether pulses on the carrier line are timed
	TIOCSPPS     // set that
	TIOCGPPSEV   // get the time and serial number of the latest pulse

	TIOCGSERIAL   // get the UART's description: its clock, divisor and latency
	TIOCSSERIAL   // set that
	TIOCGRS485    // get how RTS follows transmission
	TIOCSRS485    // set that
	TIOCGICOUNT   // count the bytes, errors and changes of modem lines so far
	TIOCSERGETLSR // get whether the transmitter is empty

	TIOCVHANGUP // cut off every open file
	TIOCSIG     // on a master: signal the foreground group
	TIOCPKT     // on a master: turn packet mode on or off
	TIOCGPKT    // on a master: get that state
	TIOCGPTN    // on a master: get the pty's number
	TIOCSPTLCK  // on a master: lock or unlock the slave
	TIOCGPTLCK  // on a master: get that state
	TIOCGPTPEER // on a master: open the slave, with the given open flags

	TIOCDRAIN    // wait until output has been sent
	TIOCIXOFF    // send STOP
	TIOCIXON     // send START
	TIOCSTAT     // print the line that STATUS prints
	TIOCPTYGRANT // on a master: give the slave to the caller
	TIOCPTYUNLK  // on a master: unlock the slave
	TIOCPTYGNAME // on a master: get the slave's path
)

// String returns the request's name.
func (r Request) String() string {
	if r == 0 || int(r) >= len(requests) {
		return "Request(" + strconv.Itoa(int(r)) + ")"
	}
	return requests[r].name
}

// ArgKind says how a request takes its argument.
type ArgKind uint8

// The kinds of argument.
const (
	ArgNone  ArgKind = iota // ignored
	ArgValue                // an int, passed by value
	ArgIn                   // a pointer to bytes that the terminal reads
	ArgOut                  // a pointer to bytes that the terminal writes
)

// RequestInfo describes a request as one system has it.
type RequestInfo struct {
	Request Request
	Number  uint32 // 0 if the number is unknown
	Arg     ArgKind
	Size    int // of the argument, in bytes

	Drains   bool // it first waits until output has been sent
	Flushes  bool // it discards queued bytes
	Modifies bool // job control checks a caller in the background
	Settings bool // it acts on a Termios alone: see [ABI.Encode] and [ABI.Apply]
	Ignored  bool // the system accepts it and does nothing
	Updates  bool // it overwrites its ArgIn argument with what it has accepted
}

// A layout is the type of an argument. The ABI gives its size.
type layout uint8

const (
	noLayout layout = iota
	intLayout
	byteLayout
	winsizeLayout
	pulseLayout
	uartLayout
	rs485Layout
	countsLayout
	nameLayout

	// From here on, each is a view of the settings.
	termiosLayout
	termios2Layout
	termioLayout
	sgttybLayout
	tcharsLayout
	ltcharsLayout
	localModeLayout
	disciplineLayout
	hupclLayout
)

type effects uint8

const (
	drains effects = 1 << iota
	flushes
	modifies // by the manuals; an ABI lists its exceptions
	updates
)

// requests is the table of what each request takes and does.
var requests = [...]struct {
	name    string
	arg     ArgKind
	layout  layout
	effects effects
}{
	TCGETS:   {"TCGETS", ArgOut, termiosLayout, 0},
	TCSETS:   {"TCSETS", ArgIn, termiosLayout, modifies},
	TCSETSW:  {"TCSETSW", ArgIn, termiosLayout, modifies | drains},
	TCSETSF:  {"TCSETSF", ArgIn, termiosLayout, modifies | drains | flushes},
	TCGETS2:  {"TCGETS2", ArgOut, termios2Layout, 0},
	TCSETS2:  {"TCSETS2", ArgIn, termios2Layout, modifies},
	TCSETSW2: {"TCSETSW2", ArgIn, termios2Layout, modifies | drains},
	TCSETSF2: {"TCSETSF2", ArgIn, termios2Layout, modifies | drains | flushes},
	TCGETA:   {"TCGETA", ArgOut, termioLayout, 0},
	TCSETA:   {"TCSETA", ArgIn, termioLayout, modifies},
	TCSETAW:  {"TCSETAW", ArgIn, termioLayout, modifies | drains},
	TCSETAF:  {"TCSETAF", ArgIn, termioLayout, modifies | drains | flushes},
	TIOCGETP: {"TIOCGETP", ArgOut, sgttybLayout, 0},
	TIOCSETP: {"TIOCSETP", ArgIn, sgttybLayout, modifies | drains | flushes},
	TIOCSETN: {"TIOCSETN", ArgIn, sgttybLayout, modifies},
	TIOCGETC: {"TIOCGETC", ArgOut, tcharsLayout, 0},
	TIOCSETC: {"TIOCSETC", ArgIn, tcharsLayout, modifies},
	TIOCGLTC: {"TIOCGLTC", ArgOut, ltcharsLayout, 0},
	TIOCSLTC: {"TIOCSLTC", ArgIn, ltcharsLayout, modifies},
	TIOCLGET: {"TIOCLGET", ArgOut, localModeLayout, 0},
	TIOCLSET: {"TIOCLSET", ArgIn, localModeLayout, modifies},
	TIOCLBIS: {"TIOCLBIS", ArgIn, localModeLayout, modifies},
	TIOCLBIC: {"TIOCLBIC", ArgIn, localModeLayout, modifies},
	TIOCHPCL: {"TIOCHPCL", ArgNone, hupclLayout, modifies},
	TIOCGETD: {"TIOCGETD", ArgOut, disciplineLayout, 0},
	TIOCSETD: {"TIOCSETD", ArgIn, disciplineLayout, modifies},

	TCSBRK:    {"TCSBRK", ArgValue, intLayout, modifies | drains},
	TCSBRKP:   {"TCSBRKP", ArgValue, intLayout, modifies | drains},
	TIOCSBRK:  {"TIOCSBRK", ArgNone, noLayout, modifies | drains},
	TIOCCBRK:  {"TIOCCBRK", ArgNone, noLayout, modifies},
	TCXONC:    {"TCXONC", ArgValue, intLayout, modifies},
	TIOCSTOP:  {"TIOCSTOP", ArgNone, noLayout, modifies},
	TIOCSTART: {"TIOCSTART", ArgNone, noLayout, modifies},
	TCFLSH:    {"TCFLSH", ArgValue, intLayout, modifies | flushes},
	TIOCFLUSH: {"TIOCFLUSH", ArgIn, intLayout, modifies | flushes},
	FIONREAD:  {"FIONREAD", ArgOut, intLayout, 0},
	TIOCOUTQ:  {"TIOCOUTQ", ArgOut, intLayout, 0},
	TIOCSTI:   {"TIOCSTI", ArgIn, byteLayout, modifies},

	FIONBIO:      {"FIONBIO", ArgIn, intLayout, 0},
	FIOSNBIO:     {"FIOSNBIO", ArgIn, intLayout, modifies},
	FIOGSNBIO:    {"FIOGSNBIO", ArgOut, intLayout, 0},
	FIOASYNC:     {"FIOASYNC", ArgIn, intLayout, 0},
	FIOSSAIOSTAT: {"FIOSSAIOSTAT", ArgIn, intLayout, modifies},
	FIOGSAIOSTAT: {"FIOGSAIOSTAT", ArgOut, intLayout, 0},
	FIOSSAIOOWN:  {"FIOSSAIOOWN", ArgIn, intLayout, modifies},
	FIOGSAIOOWN:  {"FIOGSAIOOWN", ArgOut, intLayout, 0},
	FIOCLEX:      {"FIOCLEX", ArgNone, noLayout, 0},
	FIONCLEX:     {"FIONCLEX", ArgNone, noLayout, 0},

	TIOCGPGRP:  {"TIOCGPGRP", ArgOut, intLayout, 0},
	TIOCSPGRP:  {"TIOCSPGRP", ArgIn, intLayout, modifies},
	TIOCGSID:   {"TIOCGSID", ArgOut, intLayout, 0},
	TIOCSCTTY:  {"TIOCSCTTY", ArgValue, intLayout, 0},
	TIOCNOTTY:  {"TIOCNOTTY", ArgNone, noLayout, 0},
	TIOCGWINSZ: {"TIOCGWINSZ", ArgOut, winsizeLayout, 0},
	TIOCSWINSZ: {"TIOCSWINSZ", ArgIn, winsizeLayout, modifies},
	TIOCEXCL:   {"TIOCEXCL", ArgNone, noLayout, modifies},
	TIOCNXCL:   {"TIOCNXCL", ArgNone, noLayout, modifies},
	TIOCGEXCL:  {"TIOCGEXCL", ArgOut, intLayout, 0},
	TIOCCONS:   {"TIOCCONS", ArgNone, noLayout, 0},

	TIOCMGET:     {"TIOCMGET", ArgOut, intLayout, 0},
	TIOCMSET:     {"TIOCMSET", ArgIn, intLayout, modifies},
	TIOCMBIS:     {"TIOCMBIS", ArgIn, intLayout, modifies},
	TIOCMBIC:     {"TIOCMBIC", ArgIn, intLayout, modifies},
	TIOCMIWAIT:   {"TIOCMIWAIT", ArgValue, intLayout, 0},
	TIOCSDTR:     {"TIOCSDTR", ArgNone, noLayout, modifies},
	TIOCCDTR:     {"TIOCCDTR", ArgNone, noLayout, modifies},
	TIOCGSOFTCAR: {"TIOCGSOFTCAR", ArgOut, intLayout, 0},
	TIOCSSOFTCAR: {"TIOCSSOFTCAR", ArgIn, intLayout, 0},
	TIOCGPPS:     {"TIOCGPPS", ArgOut, intLayout, 0},
	TIOCSPPS:     {"TIOCSPPS", ArgIn, intLayout, 0},
	TIOCGPPSEV:   {"TIOCGPPSEV", ArgOut, pulseLayout, 0},

	TIOCGSERIAL:   {"TIOCGSERIAL", ArgOut, uartLayout, 0},
	TIOCSSERIAL:   {"TIOCSSERIAL", ArgIn, uartLayout, 0},
	TIOCGRS485:    {"TIOCGRS485", ArgOut, rs485Layout, 0},
	TIOCSRS485:    {"TIOCSRS485", ArgIn, rs485Layout, updates},
	TIOCGICOUNT:   {"TIOCGICOUNT", ArgOut, countsLayout, 0},
	TIOCSERGETLSR: {"TIOCSERGETLSR", ArgOut, intLayout, 0},

	TIOCVHANGUP: {"TIOCVHANGUP", ArgNone, noLayout, flushes},
	TIOCSIG:     {"TIOCSIG", ArgValue, intLayout, 0},
	TIOCPKT:     {"TIOCPKT", ArgIn, intLayout, 0},
	TIOCGPKT:    {"TIOCGPKT", ArgOut, intLayout, 0},
	TIOCGPTN:    {"TIOCGPTN", ArgOut, intLayout, 0},
	TIOCSPTLCK:  {"TIOCSPTLCK", ArgIn, intLayout, 0},
	TIOCGPTLCK:  {"TIOCGPTLCK", ArgOut, intLayout, 0},
	TIOCGPTPEER: {"TIOCGPTPEER", ArgValue, intLayout, 0},

	TIOCDRAIN:    {"TIOCDRAIN", ArgNone, noLayout, modifies | drains},
	TIOCIXOFF:    {"TIOCIXOFF", ArgNone, noLayout, modifies},
	TIOCIXON:     {"TIOCIXON", ArgNone, noLayout, modifies},
	TIOCSTAT:     {"TIOCSTAT", ArgNone, noLayout, modifies},
	TIOCPTYGRANT: {"TIOCPTYGRANT", ArgNone, noLayout, 0},
	TIOCPTYUNLK:  {"TIOCPTYUNLK", ArgNone, noLayout, 0},
	TIOCPTYGNAME: {"TIOCPTYGNAME", ArgOut, nameLayout, 0},
}
