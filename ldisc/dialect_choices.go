package ldisc

// This file has the types of the switches that are more than on or off.

// Overflow says what happens to a byte that arrives when the unfinished line or
// the input queue is full. Only [Discipline.InputLossy] and
// [Discipline.InputFault] can overfill the queue, because [Discipline.Input]
// stops short.
//
// Under all but OverflowReplace, the IMAXBEL flag takes precedence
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
	// OverflowRefuse drops the new byte, even one that would finish the line, and
	// keeps what is queued. [Discipline.Input] stops two bytes short of MaxInput
	// if the program has something to read, so only a long line loses bytes.
	OverflowRefuse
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
	// NonblockUnlessMinZero is like NonblockEmpty, but returns io.EOF whenever MIN
	// is 0, whatever TIME is.
	NonblockUnlessMinZero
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
