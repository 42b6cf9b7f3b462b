package ldisc

import "github.com/softty/softty/termios"

// This file finds the characters of the unfinished line, and their columns.

// The distances in bytes between the places that a editLayout remembers.
const (
	columnStep  = 256
	clusterStep = 32
)

// editLayout remembers what was learnt by scanning a long unfinished line, so
// that erasing it key by key takes linear time. Each entry depends only on the
// bytes before its place.
type editLayout struct {
	// columns[i] is the position after (i+1)*columnStep bytes, when the line
	// starts at column origin.
	columns []position
	origin  int
	// clusters[i] is the scan after (i+1)*clusterStep bytes.
	clusters []clusterScan
	// stray is the length of a prefix that has only UTF-8 continuation bytes.
	stray int
}

// position is where the echo of part of the line ends.
type position struct {
	column int
	meter  meter // with a width function, it holds what column leaves out
	tabbed bool  // a tab has been passed
}

func (l *editLayout) cut(n int) {
	if l != nil {
		l.columns = l.columns[:min(len(l.columns), n/columnStep)]
		l.clusters = l.clusters[:min(len(l.clusters), n/clusterStep)]
		l.stray = min(l.stray, n)
	}
}

func (q *inputQueue) needLayout() *editLayout {
	if q.layout == nil {
		q.layout = new(editLayout)
	}
	return q.layout
}

// replay returns the position after the first n bytes of the line, when its
// echo starts at column origin.
func (d *Discipline) replay(n, origin int) position {
	at, from := position{column: origin}, 0
	if n >= columnStep {
		l := d.in.needLayout()
		if l.origin != origin {
			l.columns, l.origin = l.columns[:0], origin
		}
		if known := min(len(l.columns), n/columnStep); known > 0 {
			at, from = l.columns[known-1], known*columnStep
		}
		for ; from+columnStep <= n; from += columnStep {
			at = d.replayRange(at, from, from+columnStep)
			l.columns = append(l.columns, at)
		}
	}
	at = d.replayRange(at, from, n)
	if d.plan.wide {
		at.column += at.meter.rest(d.in.unfinished()[:n], d.wide.width)
	}
	return at
}

func (d *Discipline) replayRange(at position, from, to int) position {
	line := d.in.unfinished()[:to]
	for from < to {
		if n := printableRun(line[from:]); n > 0 {
			run := line[from : from+n]
			from += n
			at.column += d.caseEscapes(run)
			if d.plan.wide {
				at.column += at.meter.advance(line[:from], d.wide.width)
			} else {
				at.column += d.narrowColumns(run)
			}
			continue
		}
		if d.plan.wide {
			at.column += at.meter.rest(line[:from], d.wide.width)
		}
		for ; from < to && isControl(line[from]); from++ {
			d.replayControl(&at, line[from], from)
		}
		at.meter = meterAt(from)
	}
	return at
}

func (d *Discipline) replayControl(at *position, c byte, index int) {
	switch {
	case d.dialect.QuotingFirst && d.keyShowsCaret(d.unfinishedKey(index)):
		at.column += 2
	case c == '\t':
		at.column, at.tabbed = at.column|7+1, true
	case d.showsCaret(c):
		at.column += 2
	case d.dialect.Rubout != RuboutReprint:
	case c == '\b':
		at.column = max(0, at.column-1)
	case c == '\r', c == '\n' && d.dialect.NLReturns:
		at.column = 0
	}
}

// lastChar returns where the line's last character begins. Under IUTF8 without
// a width function, a line of nothing but continuation bytes has none.
func (d *Discipline) lastChar() (int, bool) {
	line := d.in.unfinished()
	start := len(line) - 1
	switch {
	case start < 0 || !d.iflag(termios.IUTF8):
		return start, start >= 0
	case d.plan.wide:
		return d.lastCluster(), true
	}
	known := 0
	if d.in.layout != nil {
		known = d.in.layout.stray
	}
	for start >= known && isContinuation(line[start]) {
		start--
	}
	if start < known {
		if len(line) >= columnStep {
			d.in.needLayout().stray = len(line)
		}
		return 0, false
	}
	return start, true
}

// lastCluster returns where the last grapheme cluster of the line begins.
func (d *Discipline) lastCluster() int {
	line := d.in.unfinished()
	n := len(line)
	if n == 1 || line[n-1] <= del && line[n-2] <= del && line[n-2] != '\r' {
		return n - 1
	}
	var scan clusterScan
	if n >= clusterStep {
		l := d.in.needLayout()
		if known := len(l.clusters); known > 0 {
			scan = l.clusters[known-1]
		}
		for end := (len(l.clusters) + 1) * clusterStep; end <= n; end += clusterStep {
			scan.advance(line[:end])
			l.clusters = append(l.clusters, scan)
		}
	}
	return scan.lastStart(line)
}
