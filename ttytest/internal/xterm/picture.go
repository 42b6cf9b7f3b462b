package xterm

import "slices"

// Picture is the screen at one moment. It never changes.
type Picture struct {
	Rows         [][]Cell
	Row, Col     int // of the cursor
	CursorHidden bool
	Title        string
	// Clipboard is what the program copied last.
	Clipboard string
	// History is the rows that have scrolled off the top, oldest first.
	History []PastRow
}

// Picture returns the latest whole picture: during a synchronised update, the one from
// before it. It is the same pointer for as long as nothing is drawn.
func (t *Terminal) Picture() *Picture {
	if t.changed && !t.is(synchronized) {
		t.takePicture()
		t.changed = false
	}
	return t.picture
}

// takePicture shares with the last picture the rows that are the same, as most are.
func (t *Terminal) takePicture() {
	p := &Picture{
		Rows: make([][]Cell, t.rows), Row: t.row, Col: t.col, CursorHidden: !t.is(showCursor),
		Title: t.window.title, Clipboard: t.window.clipboard, History: slices.Clip(t.history.rows),
	}
	for y, l := range t.lines {
		if last := t.picture.Rows; y < len(last) && slices.Equal(last[y], l.cells) {
			p.Rows[y] = last[y]
		} else {
			p.Rows[y] = slices.Clone(l.cells)
		}
	}
	t.picture = p
}

// Drawing reports whether the program is known to be in the middle of a picture.
func (t *Terminal) Drawing() bool { return t.is(synchronized) || !t.parser.Idle() }

// EndUpdate ends a synchronised update, for a program that never will.
func (t *Terminal) EndUpdate() { t.modes &^= synchronized }
