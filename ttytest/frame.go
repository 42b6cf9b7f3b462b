package ttytest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/softty/softty/ttytest/internal/xterm"
)

// Frame is the screen at one moment. Rows and columns count from 0, at the top left.
type Frame struct {
	// Rows is the text of each row, without the blanks at its end. Concealed text is blank.
	Rows   []string
	Cursor Cursor
	// Title is that of the window.
	Title string
	// Clipboard is the text that the program last copied (OSC 52).
	Clipboard string

	rows []frameRow
}

// Cursor is where the next character will go.
type Cursor struct {
	Row, Col int
	Hidden   bool
}

// Cell is one place on the screen.
type Cell struct {
	// Text is one character with its combining marks. It is " " in a blank cell, and
	// empty in the right half of a wide character.
	Text   string
	Fg, Bg Color
	Attr   Attr
}

// frameRow is a row of a Frame. It never changes, so frames share it. It holds only what a
// test can see, so frames that look the same are deeply equal.
type frameRow struct {
	cells []Cell
	links []string // nil if the row has none
	text  string   // with the blanks at the end
}

// newFrame shows the picture with those rows, which may begin in the scrollback.
func newFrame(p *xterm.Picture, rows []frameRow) Frame {
	cursor := Cursor{Row: len(rows) - len(p.Rows) + p.Row, Col: p.Col, Hidden: p.CursorHidden}
	f := Frame{Rows: make([]string, len(rows)), Cursor: cursor, Title: p.Title, Clipboard: p.Clipboard, rows: rows}
	for i, row := range rows {
		f.Rows[i] = strings.TrimRight(row.text, " ")
	}
	return f
}

// newRow fills the row up with blanks. Package xterm has the same numbers for colours and attributes.
func newRow(from []xterm.Cell, cols int) frameRow {
	row := frameRow{cells: slices.Repeat([]Cell{{Text: " "}}, cols)}
	for col, c := range from {
		row.cells[col] = Cell{Text: c.Text(), Fg: Color(c.Fg), Bg: Color(c.Bg), Attr: Attr(c.Attr)}
		if c.Attr&xterm.DoubleUnderline != 0 {
			row.cells[col].Attr |= Underline
		}
		if target := c.Link(); target != "" {
			if row.links == nil {
				row.links = make([]string, cols)
			}
			row.links[col] = target
		}
	}
	row.text = textOf(row.cells)
	return row
}

func (c Cell) shown() string {
	if c.Attr&Conceal != 0 {
		return " "
	}
	return c.Text
}

func textOf(cells []Cell) string {
	var b strings.Builder
	b.Grow(len(cells))
	for _, c := range cells {
		b.WriteString(c.shown())
	}
	return b.String()
}

// withoutJoiners removes the zero-width joiner and non-joiner. The screen keeps them only in emoji.
func withoutJoiners(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(text, "\u200c", ""), "\u200d", "")
}

// String returns the rows, with a newline between them, and without the blank ones at the end.
func (f Frame) String() string { return strings.TrimRight(strings.Join(f.Rows, "\n"), "\n") }

// Size returns the number of rows and columns.
func (f Frame) Size() (rows, cols int) {
	if len(f.rows) == 0 {
		return 0, 0
	}
	return len(f.rows), len(f.rows[len(f.rows)-1].cells) // scrollback keeps the width that it had
}

// Cell returns the cell at that place, or the zero Cell if it is off the screen.
func (f Frame) Cell(row, col int) Cell {
	if row < 0 || row >= len(f.rows) || col < 0 || col >= len(f.rows[row].cells) {
		return Cell{}
	}
	return f.rows[row].cells[col]
}

// Link returns the target of the hyperlink (OSC 8) at that place, or "" if there is none.
func (f Frame) Link(row, col int) string {
	if row < 0 || row >= len(f.rows) || col < 0 || col >= len(f.rows[row].links) {
		return ""
	}
	return f.rows[row].links[col]
}

// Contains reports whether the screen shows text. The text may end in blanks, as a
// prompt does, run over the right edge, or have "\n" between rows.
func (f Frame) Contains(text string) bool {
	_, _, found := f.Find(text)
	return found
}

// Find returns where text first begins, as Contains would match it.
func (f Frame) Find(text string) (row, col int, found bool) {
	rows := make([]string, len(f.rows))
	for i, row := range f.rows {
		if strings.Contains(text, "\n") {
			rows[i] = withoutJoiners(f.Rows[i]) + "\n"
		} else {
			rows[i] = withoutJoiners(row.text)
		}
	}
	at := strings.Index(strings.Join(rows, ""), withoutJoiners(text))
	for row := 0; at >= 0 && row < len(rows); row++ {
		if at >= len(rows[row]) {
			at -= len(rows[row])
			continue
		}
		for col, c := range f.rows[row].cells {
			if at -= len(withoutJoiners(c.shown())); at < 0 {
				return row, col, true
			}
		}
		return row, len(f.rows[row].cells) - 1, true // at the newline after a full row
	}
	return 0, 0, false
}

// picture draws the screen in a frame. Two arrows on the frame point at the cursor,
// which also shows as a block if its cell is blank.
func (f Frame) picture() (lines []string) {
	_, cols := f.Size()
	cursor := f.Cursor
	lines = append(lines, "┌"+strings.Repeat("─", cols)+"┐")
	for i := range f.rows {
		row, text, edge := f.rows[i].cells, f.rows[i].text, "│"
		if i == cursor.Row {
			if edge = "◀"; !cursor.Hidden && row[cursor.Col].Text == " " {
				text = textOf(row[:cursor.Col]) + "█" + textOf(row[cursor.Col+1:])
			}
		}
		lines = append(lines, "│"+text+edge)
	}
	return append(lines, "└"+strings.Repeat("─", cursor.Col)+"▲"+strings.Repeat("─", cols-cursor.Col-1)+"┘")
}

// String gives the place, as in "row 2, column 5".
func (c Cursor) String() string {
	place := fmt.Sprintf("row %d, column %d", c.Row, c.Col)
	if c.Hidden {
		return place + " (hidden)"
	}
	return place
}
