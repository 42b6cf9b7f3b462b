package ldisc

import (
	"fmt"
	"syscall"

	"github.com/softty/softty/termios"
)

// Dialect describes one system's line discipline as data: its first settings,
// its limits, and a switch for each point on which systems differ. Start from
// [Linux], [MacOS], [HPUX9], [HPUX11], [Illumos] or [V7], each of which returns a
// fresh copy, and change the switches you need.
type Dialect struct {
	// Name identifies the dialect to people, as in "macos", and Title is how a
	// sentence spells it, as in "macOS". They change no behaviour.
	Name, Title string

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
	// FlowCharsQueue sends START and STOP behind the output that is waiting, and
	// only under IXOFF, even for TCIOFF and TCION. STOP goes out when a byte finds
	// the queue above HighWater, and START when a read or a flush leaves it below
	// LowWater. It needs QuotingFirst.
	FlowCharsQueue bool

	// QuotingFirst takes keys in BSD's order: LNEXT and DISCARD in any mode, then
	// the signal keys, then START and STOP, and then the editing keys, of which
	// STATUS is one. IXANY acts last, with or without IXON. A quoted byte stays
	// quoted while it is queued, and ECHONL works in any mode. FLUSHO hides echo too,
	// and a flush of input forgets a pending LNEXT.
	//
	// Rubout must be [RuboutReprint], and neither HoldEcho nor [OverflowReplace]
	// may be set. BackslashQuotes, LiteralNext and Reprocess have no effect, and
	// IUCLC has none without LowerFirst.
	QuotingFirst bool
	// SuspendKeepsOutput makes SUSP flush only the input.
	SuspendKeepsOutput bool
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
	// RetypeTypeahead then sets PENDIN, so that the input is typed again, with
	// echo, at the next key, read or [Discipline.InputLen].
	// It needs QuotingFirst.
	RetypeTypeahead bool
	// LinesAtRead keeps EOF and DSUSP in the queue as plain bytes, and leaves it
	// to each read to find them, and the ends of lines, by the settings of that
	// moment. So FIONREAD counts them, a switch of mode shows them, and a read
	// that a line fills exactly leaves its EOF for the next. It needs QuotingFirst.
	LinesAtRead bool
	// MinBeatsSize makes a read wait for MIN bytes even if it has asked for fewer.
	// It takes none until then, follows changes of the settings meanwhile, and
	// then returns only what is queued. When TIME is 0, [Discipline.InputLen] is 0 below MIN.
	MinBeatsSize bool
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
	// EchoEOF echoes EOF, and then backs over it, so that the user sees "^D" until
	// output covers it. It has effect only under QuotingFirst.
	EchoEOF bool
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
	// StopOutlastsIXON leaves output stopped when the program turns IXON off.
	StopOutlastsIXON bool
	// NoLookahead makes [Discipline.Lookahead] do nothing, so that START and STOP
	// wait for room like any other key.
	NoLookahead bool
	// UnreadIsUnsent lets STOP hold, and a flush discard, all the output that
	// [Discipline.ReadOutput] has not taken. See [Discipline.SetSerial].
	UnreadIsUnsent bool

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
	// OCRNLFirst spares such a CR too, and leaves the one that ONLCR adds alone.
	OCRNLFirst bool
	// NLReturns assumes that NL takes the cursor to column 0, as if ONLRET were
	// always set. The column decides tab stops and some delays.
	NLReturns bool
	// ByteColumns counts a column for each byte from 0x80 up, even under IUTF8, and
	// for every byte that the program writes without OPOST. [Config.Width] overrides it.
	ByteColumns bool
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

// check reports switches that cannot work together.
func (dl *Dialect) check() error {
	switch {
	case dl.MaxInput < 4 || dl.MaxInput > MaxLine:
		return fmt.Errorf("input limit %d is not between 4 and %d (16 MiB): %w", dl.MaxInput, MaxLine, syscall.EINVAL)
	case !dl.QuotingFirst && (dl.LinesAtRead || dl.RetypeTypeahead || dl.FlowCharsQueue):
		return fmt.Errorf("LinesAtRead, RetypeTypeahead and FlowCharsQueue need QuotingFirst: %w", syscall.EINVAL)
	case dl.QuotingFirst && (dl.Rubout != RuboutReprint || dl.Overflow == OverflowReplace || dl.HoldEcho):
		return fmt.Errorf("QuotingFirst needs RuboutReprint, and rules out OverflowReplace and HoldEcho: %w", syscall.EINVAL)
	}
	return nil
}
