package ldisc

import "github.com/softty/softty/termios"

// Dialect describes one system's line discipline as data. Start from [Linux],
// [HPUX9], [HPUX11], [Illumos] or [V7], and change the switches you need.
type Dialect struct {
	Name string

	// Initial is the settings of a new terminal. Cooked is what a login would
	// make of them: echo, editing and signals, with the dialect's characters.
	Initial, Cooked termios.Termios

	// Lacks is what the system does not have: it can be set, and does nothing.
	// Extended is what acts only under IEXTEN.
	Lacks, Extended Features
	// DisableByte is the value that turns a special character off.
	DisableByte byte
	// FixedFlowChars keeps START and STOP at their Initial values.
	FixedFlowChars bool
	// SgttyModes reduces the flags to V7's three modes. With neither ICANON nor
	// ISIG the line is RAW: eight bits, with no echo or processing. Otherwise
	// bytes have seven bits and any key restarts output. MIN and TIME are 1
	// and 0, and FF1 also delays VT.
	SgttyModes bool

	// MaxCanon is the longest line, with its delimiter. MaxInput is the size of
	// the input queue.
	MaxCanon, MaxInput int
	// Overflow says what happens at those limits.
	Overflow Overflow
	// FullLineDropsAll makes a line that overflows take the finished lines
	// before it along. Otherwise only that line is dropped.
	FullLineDropsAll bool
	// Input is throttled above HighWater queued bytes, until fewer than
	// LowWater remain.
	HighWater, LowWater int
	// ThrottleMidLine throttles even when no line is finished, which deadlocks
	// a sender of long lines.
	ThrottleMidLine bool

	// BackslashQuotes says how a backslash quotes ERASE, KILL and EOF.
	BackslashQuotes Backslash
	// LiteralNext says how LNEXT works.
	LiteralNext LiteralNext
	// WordRule says what WERASE takes as a word.
	WordRule WordRule
	// WordEraseHidesKill makes a byte that is both WERASE and KILL erase a word,
	// even while WERASE itself waits for IEXTEN.
	WordEraseHidesKill bool
	// Rubout says how erasing is shown.
	Rubout Rubout
	// Reprocess makes PENDIN edit the unread input again, not only show it.
	Reprocess bool
	// ReprintUnread makes the REPRINT key show the finished lines too.
	ReprintUnread bool
	// ReprintNeedsEcho makes REPRINT plain data while ECHO is off.
	ReprintNeedsEcho bool
	// EOFIsNUL queues an end of file as a NUL: leaving ICANON exposes it, and
	// entering ICANON takes a final NUL for one.
	EOFIsNUL bool
	// TypeaheadStartsLine makes unread input the start of the next line when
	// ICANON is turned on. Otherwise it becomes a finished line.
	TypeaheadStartsLine bool
	// Nonblock says when a non-blocking, non-canonical read fails.
	Nonblock Nonblock
	// ReadChunk, unless 0, is the most that a non-canonical read returns, or
	// waits for, while MIN is greater than it.
	ReadChunk int

	// EchoPRTWins prefers ECHOPRT when ECHOE is set too.
	EchoPRTWins bool
	// EraseWithoutEcho sends SP BS for ERASE under ECHOE without ECHO.
	EraseWithoutEcho bool
	// EchoCtlSpares exempts CR, BS, START and STOP from ECHOCTL.
	EchoCtlSpares bool
	// EchoNLAsControl shows an NL as ^J under ECHOCTL, unless it ends a line
	// or was made from a CR.
	EchoNLAsControl bool
	// EchoSignals echoes INTR, QUIT and SUSP.
	EchoSignals bool
	// HoldEcho keeps echo apart from the output queue until it can be sent, so
	// that it survives tcflush and takes the output modes of that later moment.
	HoldEcho bool

	// FlowToggles lets one byte be both START and STOP. Otherwise it is START.
	FlowToggles bool
	// FlowLocks lets only TCOON undo TCOOFF.
	FlowLocks bool
	// LookaheadTakesNUL lets a NUL that waits for room act as a START or STOP
	// that is disabled.
	LookaheadTakesNUL bool
	// StopResumes lets a second STOP restart output under IXANY.
	StopResumes bool
	// SignalResumes restarts output at a signal character under IXON, whatever
	// NOFLSH is. Otherwise it is the signal's flush that restarts it.
	SignalResumes bool
	// FlushResumes restarts output when the program flushes it.
	FlushResumes bool

	// Faults says how breaks and bad bytes arrive.
	Faults Faults

	// Case says how an upper-case terminal is served.
	Case Case
	// LowerFirst applies IUCLC before looking for special characters.
	LowerFirst bool
	// Latin1 counts Latin-1 letters as letters for IUCLC, OLCUC and WERASE.
	Latin1 bool
	// ONOCRLast applies ONOCR last: it drops the CR that ONLCR adds, and
	// spares the one that OCRNL turns into NL.
	ONOCRLast bool
	// NLReturns makes every NL zero the column.
	NLReturns bool
	// DropEOT keeps ^D out of processed output.
	DropEOT bool
	// Delays gives the output delays.
	Delays Delays
}

// Features is a set of flags and special characters.
type Features struct {
	Iflag termios.InputFlag
	Oflag termios.OutputFlag
	Cflag termios.ControlFlag
	Lflag termios.LocalFlag
	Chars [termios.NumChars]bool
	// Backslash stands for quoting with a backslash.
	Backslash bool
}

// Overflow is a rule for a full line or a full input queue. Where the dialect
// has IMAXBEL and it is set, the byte is refused with a bell instead.
type Overflow uint8

const (
	// OverflowReplace lets each byte replace the last of a full line, so that
	// the line can still be edited and ended. A full queue refuses the byte.
	OverflowReplace Overflow = iota
	// OverflowDiscard drops the full line, or the whole queue, and the byte.
	OverflowDiscard
	// OverflowRestart drops the same but keeps the byte. The unfinished line
	// does not count towards MaxInput.
	OverflowRestart
)

// Backslash is a rule for quoting with a backslash.
type Backslash uint8

const (
	// BackslashPlain makes it an ordinary byte.
	BackslashPlain Backslash = iota
	// BackslashTyped quotes the next byte typed. Both are echoed.
	BackslashTyped
	// BackslashRubbed quotes the next byte typed and is then rubbed out.
	BackslashRubbed
	// BackslashLast quotes whenever it is the last byte of the line, even when
	// uncovered by erasing. A quoted EOF is delivered, and still ends the line.
	BackslashLast
)

// LiteralNext is a rule for LNEXT.
type LiteralNext uint8

const (
	// LiteralCaret needs ICANON, and shows a caret under ECHOCTL.
	LiteralCaret LiteralNext = iota
	// LiteralSilent needs ICANON, and shows nothing.
	LiteralSilent
	// LiteralAnyMode works without ICANON too, always shows a caret, and cannot
	// quote NL.
	LiteralAnyMode
)

// WordRule says what a word is.
type WordRule uint8

const (
	// WordAlphanumeric is a run of letters, digits and underscores.
	WordAlphanumeric WordRule = iota
	// WordNonBlank is a run of anything but SP and TAB.
	WordNonBlank
)

// Rubout is a way of showing ERASE, WERASE and KILL.
type Rubout uint8

const (
	// RuboutColumns backs over the columns that each character took.
	RuboutColumns Rubout = iota
	// RuboutReprint does the same, but reprints the line when program output
	// has fouled it.
	RuboutReprint
	// RuboutKeys clears one cell for each key, a tab included.
	RuboutKeys
	// RuboutNever echoes the key as it is, and NL after KILL.
	RuboutNever
)

// Nonblock says when a non-blocking, non-canonical read gives EAGAIN.
type Nonblock uint8

const (
	// NonblockEmpty fails on an empty queue, unless MIN and TIME are both 0.
	NonblockEmpty Nonblock = iota
	// NonblockNeverZero fails on an empty queue, whatever MIN and TIME are.
	NonblockNeverZero
	// NonblockBelowMin is NonblockEmpty, and also fails below MIN when TIME is 0.
	NonblockBelowMin
)

// Faults holds the switches for breaks and bad bytes.
type Faults struct {
	// AsKeys delivers a break or framing error as DEL (NUL when RAW), and drops
	// a byte with a parity error.
	AsKeys bool
	// ZeroIsBreak takes a zero byte with a parity error for a break. With a
	// framing error it always is one.
	ZeroIsBreak bool
	// FramingNeedsINPCK ignores framing errors while INPCK is off.
	FramingNeedsINPCK bool
	// BreakObeysNOFLSH lets NOFLSH cancel BRKINT's flush.
	BreakObeysNOFLSH bool
	// DoubleUnderIGNPAR doubles a good \377 under PARMRK even with IGNPAR set.
	DoubleUnderIGNPAR bool
	// Resumes lets a fault that becomes data restart output under IXANY, and no
	// other fault: not even a break that flushes.
	Resumes bool
}

// Case is a way of serving a terminal that has only capitals.
type Case uint8

const (
	// CaseEscaped, under XCASE and ICANON, marks capitals and writes ` | ~ { }
	// and \ as pairs that start with a backslash, in both directions.
	CaseEscaped Case = iota
	// CasePunctuation marks neither capitals nor backslashes on output, and
	// writes the other pairs without ICANON too.
	CasePunctuation
)
