package xterm

import "slices"

// guard says which kind of protection was asked for last. That decides which erasures
// spare protected cells.
type guard uint8

const (
	unguarded guard = iota
	decGuard        // DECSCA: only the selective ones
	isoGuard        // SPA: all
)

func (t *Terminal) protect(g guard, on bool) {
	if t.guard, t.pen.Attr = g, t.pen.Attr&^protected; on {
		t.pen.Attr |= protected
	}
}

func (t *Terminal) spares(selective bool) bool {
	return t.guard == isoGuard || t.guard == decGuard && selective
}

func (l line) hasProtected() bool {
	return slices.ContainsFunc(l.cells, func(c Cell) bool { return c.Attr&protected != 0 })
}

// erase blanks the columns from left to right.
func (t *Terminal) erase(row, left, right int, selective bool) {
	l := &t.lines[row]
	if !t.spares(selective) {
		t.leaveText()
		l.fill(left, right, t.blank())
		return
	}
	for x := left; x <= right; x++ {
		if l.cells[x].Attr&protected == 0 {
			t.leaveText()
			l.fill(x, x, t.blank())
		}
	}
}

func (t *Terminal) eraseRows(top, bottom int, selective bool) {
	for y := top; y <= bottom; y++ {
		t.erase(y, 0, t.cols-1, selective)
		t.lines[y].doubled = false
	}
}

// clearPage spares nothing.
func (t *Terminal) clearPage() {
	g := t.guard
	t.guard = unguarded
	t.eraseRows(0, t.rows-1, false)
	t.guard = g
}

// The parts that ED and EL can erase.
const (
	fromCursor = iota
	toCursor
	everything
	savedLines
)

func (t *Terminal) eraseInLine(part int, selective bool) {
	switch part {
	case fromCursor:
		t.erase(t.row, t.col, t.cols-1, selective)
		t.leaveText()
	case toCursor:
		t.erase(t.row, 0, t.col, selective)
	case everything:
		t.erase(t.row, 0, t.cols-1, selective)
	}
}

func (t *Terminal) eraseInDisplay(part int, selective bool) {
	switch {
	case part == everything, part == fromCursor && t.row == 0 && t.col == 0, part == toCursor && t.row == t.rows-1 && t.col == t.cols-1:
		t.eraseRows(0, t.rows-1, selective)
		if t.spares(selective) && !slices.ContainsFunc(t.lines, line.hasProtected) {
			t.guard = unguarded
		}
	case part == fromCursor:
		t.eraseInLine(part, selective)
		t.eraseRows(t.row+1, t.rows-1, selective)
	case part == toCursor:
		t.eraseRows(0, t.row-1, selective)
		t.eraseInLine(part, selective)
	case part == savedLines:
		t.history = history{}
	}
}

// alignmentTest is DECALN, which fills the screen with E.
func (t *Terminal) alignmentTest() {
	t.modes &^= origin
	t.margins, t.pen = t.whole(), t.pen.inPalette(t.pen.Attr&protected)
	t.moveTo(0, 0)
	for y := range t.lines {
		t.lines[y].fill(0, t.cols-1, Cell{text: "E"})
	}
}
