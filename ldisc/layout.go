package ldisc

import (
	"unicode/utf8"

	"github.com/softty/softty/termios"
)

// layoutStep is the distance in bytes between the positions that a lineLayout
// remembers.
const layoutStep = 256

// lineLayout remembers what was learnt by scanning a long unfinished line, so
// that erasing it key by key takes linear time.
type lineLayout struct {
	// steps[i] is the position after (i+1)*layoutStep bytes, when the line
	// starts at column origin.
	steps  []position
	origin int
	// stray is the length of a prefix that has only UTF-8 continuation bytes.
	stray int
}

// position is where the echo of part of the line ends.
type position struct {
	column int
	tabbed bool // a tab has been passed
}

func (l *lineLayout) cut(n int) {
	if l != nil {
		// A character that straddles a step belongs to it.
		l.steps = l.steps[:min(len(l.steps), max(0, n-utf8.UTFMax)/layoutStep)]
		l.stray = min(l.stray, n)
	}
}

func (q *inputQueue) needLayout() *lineLayout {
	if q.layout == nil {
		q.layout = new(lineLayout)
	}
	return q.layout
}

// replay returns the position after the first n bytes of the line, when its
// echo starts at column origin.
func (d *Discipline) replay(n, origin int) position {
	at, from := position{column: origin}, 0
	if n >= layoutStep {
		l := d.in.needLayout()
		if l.origin != origin {
			l.steps, l.origin = l.steps[:0], origin
		}
		if known := min(len(l.steps), n/layoutStep); known > 0 {
			at, from = l.steps[known-1], known*layoutStep
		}
		for ; from+layoutStep <= n; from += layoutStep {
			at = d.replayRange(at, from, from+layoutStep)
			l.steps = append(l.steps, at)
		}
	}
	return d.replayRange(at, from, n)
}

func (d *Discipline) replayRange(at position, from, to int) position {
	line := d.in.line()
	followsControls := d.dialect.Rubout == RuboutReprint
	for i := from; i < to; i++ {
		switch c := line[i]; {
		case c == '\t':
			at = position{column: at.column | 7 + 1, tabbed: true}
		case d.showsCaret(c):
			at.column += 2
		case c == '\b' && followsControls:
			at.column = max(0, at.column-1)
		case c == '\r' && followsControls:
			at.column = 0
		case isControl(c), isContinuation(c) && d.iflag(termios.IUTF8):
		case c > del && d.plan.wide:
			_, size := utf8.DecodeRune(line[i:])
			at.column += d.charWidth(line[i : i+size])
		default:
			at.column += d.cells(line[i : i+1])
		}
	}
	return at
}

// lastChar returns where the line's last character begins. Under IUTF8 a line
// of nothing but continuation bytes has none.
func (d *Discipline) lastChar() (int, bool) {
	line := d.in.line()
	start := len(line) - 1
	if start < 0 || !d.iflag(termios.IUTF8) {
		return start, start >= 0
	}
	known := 0
	if d.in.layout != nil {
		known = d.in.layout.stray
	}
	for start >= known && isContinuation(line[start]) {
		start--
	}
	if start < known {
		if len(line) >= layoutStep {
			d.in.needLayout().stray = len(line)
		}
		return 0, false
	}
	if d.plan.wide {
		start = d.clusterStart(line, start)
	}
	return start, true
}
