package ldisc

import (
	"fmt"
	"syscall"

	"github.com/softty/softty/internal/base/queue"
	"github.com/softty/softty/termios"
)

// MaxLine is the highest value of [Config.MaxCanon], the limit on a line's
// length.
const MaxLine = 16 << 20

const del = 0x7f

// Config describes a new [Discipline]. The zero value behaves as a new Linux
// pty does: with echo, line editing and signal keys.
type Config struct {
	// Dialect is the system to follow; nil means Linux. It must not change while
	// the Discipline is in use.
	Dialect *Dialect
	// Attr is the settings to start with; nil means the dialect's Initial.
	Attr *termios.Termios
	// MaxCanon is the longest line that can be typed, in bytes and counting the
	// NL that ends it. It is from 2 to [MaxLine]; 0 means the dialect's, which
	// is 4,096 on Linux. The input queue grows to hold such a line.
	MaxCanon int
	// Width makes erasing work on characters as the user sees them. Without it,
	// the erase key removes one byte, or one rune under IUTF8, and clears one
	// column. Like a kernel, it then leaves half of a Chinese character on the
	// screen, and takes an accent off its letter.
	//
	// With Width, a character is an extended grapheme cluster of Unicode 17
	// (UAX 29): a letter with its marks, a Hangul syllable, an Indic conjunct, a
	// flag, or a whole emoji sequence. ERASE removes one, WERASE and KILL remove
	// whole ones, and each clears as many columns as Width returns for it. Tab
	// stops count the same widths, in the prompt too. An invisible character
	// such as a zero-width space takes a key of its own and clears nothing.
	//
	// Width is given one cluster of valid UTF-8, or a part of one, and should
	// return the columns that your screen gives it. It may measure the cluster
	// as a whole, as runewidth.StringWidth and uniseg.StringWidth do, or add up
	// its runes, as a screen that uses wcwidth does. It has no say in where a
	// cluster ends, and is not asked about a lone ASCII byte. In broken UTF-8,
	// each stray byte or truncated sequence is a character of one column, like
	// the U+FFFD that a screen shows for it.
	//
	// Width acts while IUTF8 is set. Giving it adds IUTF8 to the first settings.
	Width func(char string) int
	// Trace, if set, is called for each byte of input with what became of it.
	// It must not call the Discipline, and it makes input slower.
	Trace func(Step)
}

// Discipline is the state of one terminal. It is not safe for concurrent use.
type Discipline struct {
	dialect *Dialect
	wide    *wideState // nil without a width function
	trace   func(Step)

	attr   termios.Termios // as the program set them
	acting termios.Termios // the same, without what the dialect lacks or IEXTEN gates
	plan   plan            // derived from acting

	quoteNext      bool // LNEXT was the last byte
	afterBackslash bool // a backslash was the last byte stored
	printingErased bool // ECHOPRT has opened a run with a backslash

	maxCanon, maxInput int

	in        inputQueue
	cleanEcho int // bytes of the unfinished line echoed since the program last wrote

	out         outputQueue
	held        heldEcho
	column      int // see endCluster
	startColumn int // where the echo of the unfinished line began

	flow    flowState
	ahead   *queue.Queue // the waiting bytes that Lookahead has seen, if any
	events  queue.Queue
	dropped Dropped
}

var linux = Linux()

// New returns a Discipline with empty queues. It fails if the limit on a line
// or on the input queue is out of range, or if the dialect's switches cannot work
// together, with an error that matches syscall.EINVAL.
func New(c Config) (*Discipline, error) {
	if c.Dialect == nil {
		c.Dialect = linux
	}
	if c.MaxCanon == 0 {
		c.MaxCanon = c.Dialect.MaxCanon
	}
	if c.MaxCanon < 2 || c.MaxCanon > MaxLine {
		return nil, fmt.Errorf("line limit %d is not between 2 and %d (16 MiB): %w", c.MaxCanon, MaxLine, syscall.EINVAL)
	}
	if err := c.Dialect.check(); err != nil {
		return nil, err
	}
	d := &Discipline{
		dialect:  c.Dialect,
		trace:    c.Trace,
		maxCanon: c.MaxCanon,
		maxInput: c.Dialect.MaxInput,
	}
	if c.MaxCanon > c.Dialect.MaxCanon || c.Dialect.Overflow != OverflowRestart {
		d.maxInput = max(d.maxInput, c.MaxCanon)
	}
	d.in.Secret = true
	attr := c.Dialect.Initial
	if c.Attr != nil {
		attr = *c.Attr
	}
	if c.Width != nil {
		d.wide = &wideState{width: c.Width}
		attr.Iflag |= termios.IUTF8
	}
	d.SetAttr(attr)
	return d, nil
}

// Dropped counts bytes that never reached their reader.
type Dropped struct {
	// Input counts typed bytes that were lost because the line or the input
	// queue was full, or because the receiver was off (CREAD clear).
	Input uint64
	// Echo counts echo that was lost because too much was waiting: output was
	// stopped, or nobody read it.
	Echo uint64
	// Output counts what the program wrote while FLUSHO was discarding output.
	Output uint64
	// Flushed counts input and output that [Discipline.Flush] or a key such as
	// ^C discarded.
	Flushed uint64
}

// Dropped returns the counts since the Discipline was made.
func (d *Discipline) Dropped() Dropped { return d.dropped }

// Flush discards unread input, unsent output, or both, as tcflush does.
// [Discipline.SetSerial] explains when output counts as sent.
func (d *Discipline) Flush(q termios.Queue) {
	d.flush(q)
	d.settle()
}

func (d *Discipline) flush(q termios.Queue) {
	input := q == termios.TCIFLUSH || q == termios.TCIOFLUSH
	if input {
		d.flushInput()
	}
	if q == termios.TCOFLUSH || q == termios.TCIOFLUSH {
		d.flushOutput()
		if d.dialect.FlushResumes {
			d.startOutput()
		}
	}
	if input {
		d.releaseSender() // last, or the flush would take its START
	}
}

// Hangup discards all that a terminal's last user has left: both queues, as
// [Discipline.Flush] does, and also a pending LNEXT and the echo that waits while output
// is stopped. Stopped output stays stopped, unless a flush restarts it in the dialect.
func (d *Discipline) Hangup() {
	d.held.reset()
	d.quoteNext, d.printingErased = false, false
	d.Flush(termios.TCIOFLUSH)
}

func (d *Discipline) flushInput() {
	d.dropped.Flushed += uint64(d.in.Len())
	d.clearInput()
	if d.dialect.QuotingFirst {
		d.quoteNext, d.printingErased = false, false
		d.endPending()
	}
	d.forgetAhead()
	d.emit(InputFlushed)
}

func (d *Discipline) clearInput() {
	d.in.reset()
	d.afterBackslash, d.cleanEcho = false, 0
	d.printingErased = d.printingErased && d.dialect.Rubout != RuboutColumns
}

func (d *Discipline) flushOutput() {
	d.unsend()
	d.dropped.Flushed += uint64(d.out.unsent())
	d.out.flush()
	d.emit(OutputFlushed)
}

// settle ends every call that may have changed a queue.
func (d *Discipline) settle() {
	if d.throttleMayChange() {
		d.throttle()
	}
	d.send()
}

func (d *Discipline) iflag(f termios.InputFlag) bool  { return d.acting.Iflag&f != 0 }
func (d *Discipline) oflag(f termios.OutputFlag) bool { return d.acting.Oflag&f != 0 }
func (d *Discipline) lflag(f termios.LocalFlag) bool  { return d.acting.Lflag&f != 0 }

// isKey reports whether c is the special character i, and that character acts.
func (d *Discipline) isKey(c byte, i termios.CharIndex) bool {
	return d.acting.Cc[i] == termios.Char(c)
}
