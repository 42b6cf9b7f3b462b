package ldisc

import (
	"slices"
	"unicode/utf8"
)

// This file measures text with Config.Width.

// widthFunc is Config.Width.
type widthFunc func(char string) int

// spareColumns bounds what a width function can make one erasure echo: a
// character takes at most this many more columns than it has bytes.
const spareColumns = 16

// columns returns the width of one printable cluster. Each piece of broken
// UTF-8 in it takes one column, and is kept from the width function.
func (w widthFunc) columns(char []byte) int {
	if len(char) <= 1 {
		return len(char)
	}
	if utf8.Valid(char) {
		return min(max(w(string(char)), 0), len(char)+spareColumns)
	}
	total, valid := 0, 0
	for at := 0; at < len(char); {
		r, size := decodeRune(char[at:])
		if size == 0 {
			size = len(char) - at
		}
		if r == utf8.RuneError && !utf8.Valid(char[at:at+size]) {
			total += w.columns(char[valid:at]) + 1
			valid = at + size
		}
		at += size
	}
	return total + w.columns(char[valid:])
}

// meterStep is how much of a cluster a meter lets gather before it measures.
const meterStep = 128

// meter adds up the columns of printable text that may grow between calls. It
// measures a cluster once the next one begins, since a later rune can change
// the width of the whole.
//
//	text: [ ... | counted | not yet counted | incomplete rune ]
//	            from      counted           at
//
// A cluster of absurd length is counted step by step, each step for what it adds
// to the one before it. That bounds both the time and the text to be kept.
type meter struct {
	segmenter
	from, counted, at int32
}

// meterAt returns a meter for text that begins at index i.
func meterAt(i int) meter { return meter{from: int32(i), counted: int32(i), at: int32(i)} }

// advance takes the rest of text, and returns the columns that became certain.
func (m *meter) advance(text []byte, w widthFunc) (columns int) {
	for int(m.at) < len(text) {
		if text[m.at] < utf8.RuneSelf && m.last != classPrepend {
			columns += m.uncounted(text[:m.at], w) + m.skipASCII(text)
			continue
		}
		r, size := decodeRune(text[m.at:])
		if size == 0 {
			break
		}
		if m.startsCluster(r) {
			columns += m.uncounted(text[:m.at], w)
			m.from, m.counted = m.at, m.at
		} else if m.at-m.counted >= meterStep {
			columns += m.uncounted(text[:m.at], w)
			m.from, m.counted = m.counted, m.at
		}
		m.at += int32(size)
	}
	return columns
}

// skipASCII takes a run of ASCII that starts a cluster. It returns the columns of
// all but the last byte, which a mark may yet join.
func (m *meter) skipASCII(text []byte) int {
	columns := asciiRun(text[m.at:]) - 1
	last := m.at + int32(columns)
	m.segmenter = segmenter{started: true, last: classOther}
	m.from, m.counted, m.at = last, last, last+1
	return columns
}

// rest returns the columns that advance has held back, if text ends here.
func (m *meter) rest(text []byte, w widthFunc) int {
	if int(m.at) < len(text) {
		return m.uncounted(text[:m.at], w) + 1
	}
	return m.uncounted(text, w)
}

func (m *meter) uncounted(text []byte, w widthFunc) int {
	switch {
	case int(m.counted) == len(text):
		return 0
	case m.counted == m.from:
		return w.columns(text[m.from:])
	}
	return w.columns(text[m.from:]) - w.columns(text[m.from:m.counted])
}

// wideState is what a Discipline with a width function adds: the function, and
// the last character of output, which the column does not include yet.
type wideState struct {
	width widthFunc
	meter meter
	text  []byte // what the meter still needs
}

// add takes printable output, and returns the columns that became certain.
func (w *wideState) add(run []byte) (columns int) {
	if len(w.text) == 0 {
		// ASCII before ASCII is a cluster of its own, which need not be kept.
		columns = max(0, asciiRun(run)-1)
		run = run[columns:]
	}
	for len(run) > 0 {
		if len(w.text) == cap(w.text) {
			w.makeRoom()
		}
		n := min(len(run), cap(w.text)-len(w.text))
		w.text, run = append(w.text, run[:n]...), run[n:]
		columns += w.meter.advance(w.text, w.width)
	}
	return columns
}

func (w *wideState) makeRoom() {
	m := &w.meter
	w.text = slices.Grow(append(w.text[:0], w.text[m.from:]...), 24)
	m.from, m.counted, m.at = 0, m.counted-m.from, m.at-m.from
}

// outputColumn returns the column that output has reached.
func (d *Discipline) outputColumn() int {
	if w := d.wide; w != nil {
		return max(0, d.column+w.meter.rest(w.text, w.width))
	}
	return d.column
}

// endCluster says that no more runes will join the last character of output,
// and so makes d.column exact. It comes before every use of that field.
func (d *Discipline) endCluster() {
	if d.wide != nil && len(d.wide.text) > 0 {
		d.endWideCluster()
	}
}

func (d *Discipline) endWideCluster() {
	d.column = d.outputColumn()
	d.wide.meter, d.wide.text = meter{}, d.wide.text[:0]
}

// reopenCluster tells the column that a rubout has left the cursor just after the
// line's last character, which the next key may extend.
func (d *Discipline) reopenCluster() {
	d.echo(opEndCluster, 0)
	if d.in.unfinishedLen() == 0 {
		return
	}
	if char := d.in.unfinished()[d.lastCluster():]; len(char) <= meterStep && !isControl(char[0]) && utf8.Valid(char) {
		for _, c := range char {
			d.echo(opUncover, c)
		}
	}
}

// uncover takes a byte of a character that the column already includes.
func (w *wideState) uncover(c byte) {
	w.add([]byte{c})
	w.meter.counted = w.meter.at
}
