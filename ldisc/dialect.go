package ldisc

import "github.com/softty/softty/termios"

// Dialect describes one system's line discipline as data: its first settings,
// its limits, and a switch for each point on which systems differ. Start from
// [Linux], [HPUX9], [HPUX11], [Illumos] or [V7], each of which returns a fresh
// copy, and change the switches you need.
type Dialect struct {
	// Name identifies the dialect to people. It changes no behaviour.
	Name string

	// Initial is the settings of a new terminal, which on HP-UX have every mode
	// off. Cooked is what a login would make of them: echo, editing and
	// signals, with the system's usual keys.
	Initial, Cooked termios.Termios

	// Lacks is the flags and special characters that the system does not have.
	// A program can set them and read them back, but they do nothing. Extended
	// is those that do nothing unless the IEXTEN flag is set.
	Lacks, Extended Features
	// DisableByte is the value that turns a special character off
	// (_POSIX_VDISABLE).
	DisableByte byte
	// FixedFlowChars makes SetAttr ignore changes to START and STOP, which keep
	// their Initial values.
	FixedFlowChars bool
	// SgttyModes allows only the three modes of V7: cooked, CBREAK and RAW.
	// With neither ICANON nor ISIG the terminal is RAW, and passes all eight
	// bits with no echo or processing. Otherwise bytes are cut to seven bits,
	// and any key restarts stopped output. MIN and TIME always act as 1 and 0,
	// and the form feed's delay (FF1) also follows a vertical tab.
	SgttyModes bool

	// MaxCanon is the longest line in bytes, counting the NL that ends it.
	// MaxInput is how many unread bytes the input queue holds.
	MaxCanon, MaxInput int
	// Overflow says what happens at those limits.
	Overflow Overflow
	// FullLineDropsAll discards all unread input when a line grows too long.
	// Otherwise only that line is lost. It has no effect under
	// [OverflowReplace].
	FullLineDropsAll bool
	// With more than HighWater bytes of unread input, the sender is asked to
	// pause, until fewer than LowWater remain. See [Discipline.Throttled].
	HighWater, LowWater int
	// ThrottleMidLine asks the sender to pause even when no line is finished.
	// The program then has nothing to read, so a sender that obeys waits for
	// ever.
	ThrottleMidLine bool

	// BackslashQuotes says whether a backslash before ERASE, KILL or EOF makes
	// that key plain data, and how that looks.
	BackslashQuotes Backslash
	// LiteralNext says how LNEXT works.
	LiteralNext LiteralNext
	// WordRule says what WERASE takes as a word.
	WordRule WordRule
	// WordEraseHidesKill matters when WERASE and KILL are the same key. That
	// key then erases a word, even while IEXTEN is off and WERASE would not
	// act.
	WordEraseHidesKill bool
	// Rubout says how erasing is shown.
	Rubout Rubout
	// Reprocess changes what the PENDIN flag does at the next key. The unread
	// input goes through the editor again, as if it were typed anew. Otherwise
	// it is only echoed again.
	Reprocess bool
	// ReprintUnread makes REPRINT show all unread input, and not only the
	// unfinished line.
	ReprintUnread bool
	// ReprintNeedsEcho makes REPRINT plain data while ECHO is off.
	ReprintNeedsEcho bool
	// EOFIsNUL keeps a typed EOF in the queue as a NUL byte. A program that
	// turns ICANON off before reading it gets the NUL. One that turns ICANON on
	// while the unread input ends in a NUL gets an EOF in its place.
	EOFIsNUL bool
	// TypeaheadStartsLine makes unread input the start of the next line when
	// ICANON is turned on. Otherwise it becomes a finished line.
	TypeaheadStartsLine bool
	// Nonblock says when [Discipline.Read] fails with EAGAIN while ICANON is
	// off.
	Nonblock Nonblock
	// ReadChunk matters when ICANON is off and MIN is greater than it. A read
	// then waits for only ReadChunk bytes, and returns no more than that. 0
	// means no limit.
	ReadChunk int

	// EchoPRTWins decides when ECHOPRT and ECHOE are both set: erased
	// characters are printed, as on paper, and not cleared from the screen.
	EchoPRTWins bool
	// EraseWithoutEcho sends a space and a backspace for ERASE when ECHOE is
	// set and ECHO is not. That clears the character on a terminal that does
	// its own echo.
	EraseWithoutEcho bool
	// EchoCtlSpares echoes CR, BS, START and STOP as they are, even when
	// ECHOCTL shows other control bytes as ^X.
	EchoCtlSpares bool
	// EchoNLAsControl shows an NL as ^J under ECHOCTL, unless it ends a line
	// or was made from a CR.
	EchoNLAsControl bool
	// EchoSignals echoes INTR, QUIT and SUSP, so that the user sees "^C".
	EchoSignals bool
	// HoldEcho keeps echo out of the output queue while output is stopped. Such
	// echo survives a flush of output, and is processed under the settings in
	// force when output restarts.
	HoldEcho bool

	// FlowToggles matters when START and STOP are the same key. That key then
	// stops and starts output in turn. Otherwise it only starts it.
	FlowToggles bool
	// FlowLocks keeps the program's flow control apart from the user's. Output
	// that the program stopped with TCOOFF restarts only at TCOON, and TCOON
	// does not undo a typed STOP.
	FlowLocks bool
	// LookaheadTakesNUL reproduces a quirk of Linux: [Discipline.Lookahead]
	// takes a NUL byte for START or STOP if that character is disabled.
	LookaheadTakesNUL bool
	// StopResumes lets a second STOP restart output under IXANY.
	StopResumes bool
	// SignalResumes makes a key such as ^C restart stopped output whenever IXON
	// is set. Otherwise the key does so only if it also flushes the queues,
	// which NOFLSH prevents.
	SignalResumes bool
	// FlushResumes restarts output when the program flushes it.
	FlushResumes bool

	// Faults says what becomes of breaks and damaged bytes.
	Faults Faults

	// Case says how the XCASE flag serves a terminal that has only capitals.
	Case Case
	// LowerFirst makes IUCLC lower a capital before it is compared with the
	// flow control and signal keys, and even after LNEXT. Otherwise that
	// happens just before editing.
	LowerFirst bool
	// Latin1 counts Latin-1 letters as letters for IUCLC, OLCUC and WERASE.
	Latin1 bool
	// ONOCRLast applies ONOCR, which drops a CR in column 0, after the other
	// output modes. It then drops the CR that ONLCR adds, and spares a CR that
	// OCRNL has turned into NL.
	ONOCRLast bool
	// NLReturns assumes that NL takes the cursor to column 0, as if ONLRET were
	// always set. The column decides tab stops and some delays.
	NLReturns bool
	// DropEOT removes ^D from output under OPOST, because it made some
	// terminals hang up.
	DropEOT bool
	// Delays gives the pauses that output makes for a slow printing terminal.
	Delays Delays
}

// Features is a set of flags and special characters, for a [Dialect]'s Lacks
// and Extended.
type Features struct {
	Iflag termios.InputFlag
	Oflag termios.OutputFlag
	Cflag termios.ControlFlag
	Lflag termios.LocalFlag
	// Chars is true at the index of each special character in the set, such as
	// termios.VWERASE.
	Chars [termios.NumChars]bool
	// Backslash puts quoting with a backslash in the set. In Extended it covers
	// ERASE, KILL and EOF, but not the pairs of XCASE.
	Backslash bool
}

// Overflow says what happens to a byte that arrives when the unfinished line or
// the input queue is full. Only [Discipline.InputLossy] and
// [Discipline.InputFault] can overfill the queue, because [Discipline.Input]
// stops short.
//
// Under OverflowDiscard and OverflowRestart, the IMAXBEL flag takes precedence
// where the dialect has it: nothing queued is lost, the new byte is dropped,
// and the bell rings.
type Overflow uint8

const (
	// OverflowReplace drops what is typed past the end of a full line, but lets
	// the user edit the line and finish it. A full queue drops the new byte.
	OverflowReplace Overflow = iota
	// OverflowDiscard throws away the full line, or the whole of a full queue,
	// and the new byte too.
	OverflowDiscard
	// OverflowRestart throws away the same, but keeps the new byte as the start
	// of what follows. The unfinished line does not count towards MaxInput.
	OverflowRestart
)

// Backslash says how a backslash quotes ERASE, KILL and EOF. A quoted key loses
// its meaning: the program reads it in place of the backslash.
type Backslash uint8

const (
	// BackslashPlain quotes nothing: a backslash is an ordinary byte.
	BackslashPlain Backslash = iota
	// BackslashTyped quotes the key typed just after it. Both stay on the
	// screen.
	BackslashTyped
	// BackslashRubbed quotes the key typed just after it, and is then erased
	// from the screen.
	BackslashRubbed
	// BackslashLast quotes whenever it is the last byte of the line, even if
	// erasing made it so. A quoted EOF still finishes the line, and the program
	// reads both bytes.
	BackslashLast
)

// LiteralNext says when LNEXT, which makes the next key plain data, works and
// what the user sees of it.
type LiteralNext uint8

const (
	// LiteralCaret works only under ICANON. Under ECHOCTL it shows a "^", which
	// the next key overwrites.
	LiteralCaret LiteralNext = iota
	// LiteralSilent works only under ICANON, and shows nothing.
	LiteralSilent
	// LiteralAnyMode works without ICANON too, and shows the "^" whenever ECHO
	// is set. An NL after it still finishes the line.
	LiteralAnyMode
)

// WordRule says what WERASE takes for a word. It erases the last word of the
// line, and whatever follows that word.
type WordRule uint8

const (
	// WordAlphanumeric is a run of letters, digits and underscores.
	WordAlphanumeric WordRule = iota
	// WordNonBlank is a run of anything but SP and TAB.
	WordNonBlank
)

// Rubout says what the user sees when ERASE, WERASE or KILL removes text. To
// rub out a column is to send backspace, space, backspace; ECHOE asks for that.
type Rubout uint8

const (
	// RuboutColumns rubs out the columns that each character took, and backs
	// over a tab.
	RuboutColumns Rubout = iota
	// RuboutReprint does the same, unless the program has written since the
	// character was typed. It then shows the line again on a new row.
	RuboutReprint
	// RuboutKeys rubs out one column for each character, even a tab, and two
	// for a control byte shown as ^X.
	RuboutKeys
	// RuboutNever leaves the text on the screen, as on paper. It echoes the
	// editing key itself, and starts a new row after KILL.
	RuboutNever
)

// Nonblock says when [Discipline.Read] fails with EAGAIN while ICANON is off.
type Nonblock uint8

const (
	// NonblockEmpty fails when there is no input. If MIN and TIME are both 0,
	// the read returns io.EOF instead, where a kernel returns 0.
	NonblockEmpty Nonblock = iota
	// NonblockNeverZero fails when there is no input, whatever MIN and TIME
	// are.
	NonblockNeverZero
	// NonblockBelowMin is like NonblockEmpty, but when TIME is 0 it also fails
	// until MIN bytes have arrived.
	NonblockBelowMin
)

// Faults says what [Discipline.InputFault] makes of breaks and damaged bytes.
// With no switch set, the input flags decide, as POSIX describes.
type Faults struct {
	// AsKeys takes a break or a framing error for a press of DEL, or of NUL
	// when neither ICANON nor ISIG is set. It drops a byte with a parity error.
	AsKeys bool
	// ZeroIsBreak takes a zero byte with a parity error for a break. With a
	// framing error it always is one.
	ZeroIsBreak bool
	// FramingNeedsINPCK takes a byte with a framing error for a good one while
	// INPCK is off.
	FramingNeedsINPCK bool
	// BreakObeysNOFLSH keeps the queues when a break raises SIGINT (BRKINT) and
	// NOFLSH is set. Otherwise such a break always flushes them.
	BreakObeysNOFLSH bool
	// DoubleUnderIGNPAR matters under PARMRK, which marks a damaged byte with
	// 0xff and therefore delivers a real 0xff twice. It does so even when
	// IGNPAR is set.
	DoubleUnderIGNPAR bool
	// Resumes makes a fault count as a key for IXANY, and so restart stopped
	// output, if the program gets bytes for it. A break that raises SIGINT then
	// leaves output stopped.
	Resumes bool
}

// Case says how the XCASE flag serves a terminal that has only capitals. Such a
// terminal writes what it lacks as a pair that starts with a backslash: \A for
// a real capital, and \' \! \^ \( \) for ` | ~ { }.
type Case uint8

const (
	// CaseEscaped uses the pairs in input and output, but only under ICANON. A
	// backslash itself is written twice.
	CaseEscaped Case = iota
	// CasePunctuation writes only the five pairs for punctuation on output, and
	// does so without ICANON too. Capitals and backslashes go out as they are.
	CasePunctuation
)
