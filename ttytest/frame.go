package ttytest

import (
	"fmt"
	"strings"
)

// Frame is the screen at one moment. Rows and columns count from 0, at the top left.
type Frame struct {
	// Rows is the text of each row, without the blanks at its end.
	Rows   []string
	Cursor Cursor
	// Title is that of the window.
	Title string

	cells [][]Cell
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

func newFrame(cells [][]Cell, cursor Cursor, title string) Frame {
	f := Frame{Cursor: cursor, Title: title, cells: cells}
	for _, row := range cells {
		f.Rows = append(f.Rows, strings.TrimRight(textOf(row), " "))
	}
	return f
}

func textOf(cells []Cell) string {
	var b strings.Builder
	for _, c := range cells {
		b.WriteString(c.Text)
	}
	return b.String()
}

// String returns the rows, with a newline between them, and without the blank ones at the end.
func (f Frame) String() string { return strings.TrimRight(strings.Join(f.Rows, "\n"), "\n") }

// Size returns the number of rows and columns.
func (f Frame) Size() (rows, cols int) {
	if len(f.cells) == 0 {
		return 0, 0
	}
	return len(f.cells), len(f.cells[0])
}

// Cell returns the cell at that place, or the zero Cell if it is off the screen.
func (f Frame) Cell(row, col int) Cell {
	if rows, cols := f.Size(); row < 0 || row >= rows || col < 0 || col >= cols {
		return Cell{}
	}
	return f.cells[row][col]
}

// Contains reports whether the screen shows text. The text may end in blanks, as a
// prompt does, run over the right edge, or have "\n" between rows.
func (f Frame) Contains(text string) bool {
	_, _, found := f.Find(text)
	return found
}

// Find returns where text first begins, as Contains would match it.
func (f Frame) Find(text string) (row, col int, found bool) {
	var padded strings.Builder
	for _, cells := range f.cells {
		padded.WriteString(textOf(cells))
	}
	whole, trimmed := padded.String(), strings.Contains(text, "\n")
	if trimmed {
		whole = strings.Join(f.Rows, "\n") + "\n"
	}
	at := strings.Index(whole, text)
	for row := 0; at >= 0 && row < len(f.cells); row++ {
		length := len(textOf(f.cells[row]))
		if trimmed {
			length = len(f.Rows[row]) + 1
		}
		if at >= length {
			at -= length
			continue
		}
		for col, c := range f.cells[row] {
			if at -= len(c.Text); at < 0 {
				return row, col, true
			}
		}
		return row, len(f.cells[row]) - 1, true // at the newline after a full row
	}
	return 0, 0, false
}

// picture draws the screen in a frame. Two arrows on the frame point at the cursor,
// which also shows as a block if its cell is blank.
func (f Frame) picture() (lines []string) {
	_, cols := f.Size()
	cursor := f.Cursor
	lines = append(lines, "┌"+strings.Repeat("─", cols)+"┐")
	for i, row := range f.cells {
		text, edge := textOf(row), "│"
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
