package xterm

import (
	"slices"
	"unicode/utf8"
)

// The history forgets its oldest rows when it has more than this, or their weight is more than MaxCells.
const maxHistoryRows = 10_000

// PastRow is a row that has scrolled off the screen.
type PastRow struct {
	// Cells lacks the unwritten ones at the end.
	Cells []Cell
	// Cols is the width that the screen had.
	Cols int
}

// weight is the number of cells that take as much memory as the row, with its marks and links.
func (r PastRow) weight() int {
	const cellSize = 40
	extra := 0
	for x, c := range r.Cells {
		if len(c.text) > utf8.UTFMax {
			extra += len(c.text)
		}
		if c.link != nil && (x == 0 || c.link != r.Cells[x-1].link) {
			extra += len(*c.link)
		}
	}
	return r.Cols + extra/cellSize
}

// history is the scrollback. Rows are never changed or overwritten, so pictures share them.
type history struct {
	rows   []PastRow
	weight int
}

func (h *history) add(lines []line) {
	for _, l := range lines {
		used := len(l.cells)
		for used > 0 && l.cells[used-1] == (Cell{}) {
			used--
		}
		row := PastRow{slices.Clone(l.cells[:used]), len(l.cells)}
		h.rows, h.weight = append(h.rows, row), h.weight+row.weight()
		for len(h.rows) > maxHistoryRows || h.weight > MaxCells {
			h.rows, h.weight = h.rows[1:], h.weight-h.rows[0].weight()
		}
	}
}
