package xterm

import "slices"

// The history forgets its oldest rows when it has more than this, or more than MaxCells.
const maxHistoryRows = 10_000

// PastRow is a row that has scrolled off the screen.
type PastRow struct {
	// Cells lacks the unwritten ones at the end.
	Cells []Cell
	// Cols is the width that the screen had.
	Cols int
}

// history is the scrollback. Rows are never changed or overwritten, so pictures share them.
type history struct {
	rows  []PastRow
	cells int
}

func (h *history) add(lines []line) {
	for _, l := range lines {
		used := len(l.cells)
		for used > 0 && l.cells[used-1] == (Cell{}) {
			used--
		}
		h.rows = append(h.rows, PastRow{slices.Clone(l.cells[:used]), len(l.cells)})
		h.cells += len(l.cells)
		for len(h.rows) > maxHistoryRows || h.cells > MaxCells {
			h.rows, h.cells = h.rows[1:], h.cells-h.rows[0].Cols
		}
	}
}
