package xterm

import (
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// printed is the latest character, which marks may join and REP may repeat.
type printed struct {
	row, col, width int  // width is 0 once the cursor has been moved
	r               rune // 0 once anything but text has come
	start           int  // the column where the text on this row began
	lastCol         int  // where the text wraps; after a doubled row, xterm keeps to its width for one more
}

func textOf(r rune) string {
	if r < utf8.RuneSelf {
		return ascii[r]
	}
	return string(r)
}

// ascii saves an allocation for each character.
var ascii = func() (texts [utf8.RuneSelf]string) {
	for r := range texts {
		texts[r] = string(rune(r))
	}
	return texts
}()

func (t *Terminal) print(r rune) {
	if r >= utf8.RuneSelf && t.joinCluster(r) {
		return
	}
	switch width := runeWidth(r); {
	case width > 0:
		t.place(textOf(t.charsets.next(r)), width)
		t.last.r = r
	case isFormat(r):
		t.last.r = 0
	default:
		t.addMark(r)
	}
}

// lastCol is the last column that the cursor's row shows.
func (t *Terminal) lastCol() int {
	if t.lines[t.row].doubled {
		return (t.cols - 1) / 2
	}
	return t.cols - 1
}

func (t *Terminal) rightEdge() int { return min(t.reach().right, t.last.lastCol) }

// place writes a character at the cursor, and moves on.
func (t *Terminal) place(text string, width int) {
	if t.last.r == 0 || t.wrapPending {
		t.last.lastCol = t.lastCol()
	}
	if t.col > t.last.lastCol && !t.wrapPending { // the row is doubled, and the cursor beyond its end
		return
	}
	if t.is(autoWrap) && (t.wrapPending || t.col+width-1 > t.rightEdge()) {
		t.index()
		t.col, t.last.r = t.margins.left, 0
	}
	if t.last.r == 0 {
		t.last.start = t.col
	}
	t.wrapPending = false
	right := t.reach().right
	edge := min(right, t.last.lastCol)
	if t.col+width-1 > edge {
		// With no room, a wide character replaces a wide one just before it, or else is lost.
		if t.last.r != 0 && t.last.width == width {
			t.put(t.last.col, text, width)
		}
		return
	}
	switch {
	case !t.is(insert) || t.last.start < t.margins.left:
	case width == 1 && (t.last.r == 0 || t.last.width != 1):
		t.insertOne()
	default:
		t.shiftCharacters(width)
	}
	t.put(t.col, text, width)
	if t.col += width; t.col > edge {
		t.col, t.wrapPending = min(t.col, right, t.lastCol()), true
	}
}

func (t *Terminal) put(col int, text string, width int) {
	l, c := &t.lines[t.row], Cell{t.pen, text, t.link}
	l.fill(col, col+width-1, c)
	if width > 1 {
		c.text, c.Attr = "", c.Attr|rightHalf
		l.cells[col+1] = c
	}
	t.last.row, t.last.col, t.last.width = t.row, col, width
}

// maxMarks is how many marks a character keeps, beyond those that compose with it.
const maxMarks = 2

// addMark adds a combining mark to the latest character or, if the cursor has been moved
// since, to the one at the cursor.
func (t *Terminal) addMark(mark rune) {
	row, col := t.row, t.col
	if t.last.width > 0 {
		row, col = t.last.row, t.last.col
	}
	cells := t.lines[row].cells
	if col > 0 && cells[col].Attr&rightHalf != 0 {
		col--
	}
	if cells[col].text == "" {
		return
	}
	text := cells[col].text + string(mark)
	// xterm composes e and ´ into é. Text that came in one piece is left as it was
	// written, so that a test finds the string that the program printed.
	switch composed := norm.NFC.String(text); utf8.RuneCountInString(composed) {
	case 1:
		if t.last.r == 0 {
			text = composed
		}
	case 2, 1 + maxMarks:
	default:
		return
	}
	cells[col].text = text
}

// repeat is REP.
func (t *Terminal) repeat(r rune, n int) {
	if r == 0 {
		return
	}
	// Once the screen is full of it, whole rows more change nothing.
	full := min(n, 2*t.rows*t.cols)
	width := t.reach().right + 1 - t.margins.left
	for range full + (n-full)%max(width/runeWidth(r), 1) {
		t.last.lastCol = t.lastCol()
		t.print(r)
	}
}
