package xterm

import "slices"

// page is the main screen or the alternate one.
type page struct {
	lines []line
	saved savedCursor
}

type line struct {
	cells   []Cell
	doubled bool // its characters are twice as wide, so it holds half as many
}

// area is a rectangle. Its last row and column are part of it.
type area struct{ top, left, bottom, right int }

func (t *Terminal) whole() area { return area{0, 0, t.rows - 1, t.cols - 1} }

func (p *page) resize(rows, cols int) {
	lines := make([]line, rows)
	for y := range lines {
		lines[y].cells = make([]Cell, cols)
		if y < len(p.lines) {
			p.lines[y].split(cols, Cell{})
			copy(lines[y].cells, p.lines[y].cells)
			lines[y].doubled = p.lines[y].doubled
		}
	}
	p.lines = lines
}

// split makes sure that no wide character lies across the left edge of column x, by blanking it.
func (l *line) split(x int, blank Cell) {
	if x > 0 && x < len(l.cells) && l.cells[x].Attr&rightHalf != 0 {
		l.cells[x-1], l.cells[x] = blank, blank
	}
}

// fill sets the columns from left to right.
func (l *line) fill(left, right int, c Cell) {
	blank := Cell{Style: Style{Bg: c.Bg}}
	l.split(left, blank)
	l.split(right+1, blank)
	for x := left; x <= right; x++ {
		l.cells[x] = c
	}
}

// shift moves the columns from left to right by n, to the right if that is positive.
// What passes either end is lost.
func (l *line) shift(left, right, n int, blank Cell) {
	l.split(left, blank)
	l.split(right+1, blank)
	cells := l.cells[left : right+1]
	gap := min(max(n, -n), len(cells))
	if n > 0 {
		l.split(right+1-gap, blank)
		copy(cells[gap:], cells)
		cells = cells[:gap]
	} else {
		l.split(left+gap, blank)
		copy(cells, cells[gap:])
		cells = cells[len(cells)-gap:]
	}
	for x := range cells {
		cells[x] = blank
	}
}

// rotate moves the first n lines to the end.
func rotate(lines []line, n int) {
	if n == 1 {
		first := lines[0]
		lines[copy(lines, lines[1:])] = first
		return
	}
	slices.Reverse(lines[:n])
	slices.Reverse(lines[n:])
	slices.Reverse(lines)
}

// show switches to the main or the alternate page.
func (t *Terminal) show(p *page) {
	if t.page = p; p.lines == nil {
		p.resize(t.rows, t.cols)
	}
}
