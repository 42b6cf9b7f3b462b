package xterm

// blank is what erasing and scrolling leave. It has the pen's background.
func (t *Terminal) blank() Cell { return Cell{Style: Style{Bg: t.pen.Bg}} }

// scroll moves the rows from top to the bottom margin up by n, or down if that is negative.
func (t *Terminal) scroll(top, n int) {
	m := t.margins
	lines := t.lines[top : m.bottom+1]
	gap := min(max(n, -n), len(lines))
	fresh := lines[:gap]
	if n > 0 {
		fresh = lines[len(lines)-gap:]
	}
	switch {
	case t.hasSides():
		t.scrollBetweenSides(lines, gap, n > 0)
	case n > 0:
		if top == 0 && t.page == t.main {
			t.history.add(lines[:gap])
		}
		rotate(lines, gap)
	default:
		rotate(lines, len(lines)-gap)
	}
	for y := range fresh {
		fresh[y].fill(m.left, m.right, t.blank())
		fresh[y].doubled = fresh[y].doubled && t.hasSides()
	}
}

func (t *Terminal) hasSides() bool { return t.margins.left > 0 || t.margins.right < t.cols-1 }

func (t *Terminal) scrollBetweenSides(lines []line, gap int, up bool) {
	left, end := t.margins.left, t.margins.right+1
	for y := range lines {
		lines[y].split(left, t.blank())
		lines[y].split(end, t.blank())
	}
	for i := range len(lines) - gap {
		to, from := i, i+gap
		if !up {
			to, from = len(lines)-1-to, len(lines)-1-from
		}
		copy(lines[to].cells[left:end], lines[from].cells[left:end])
	}
}

// index moves down a row, and scrolls at the bottom margin.
func (t *Terminal) index() {
	if t.row == t.margins.bottom && t.betweenSides() {
		t.scroll(t.margins.top, 1)
	}
	t.down(1)
}

func (t *Terminal) reverseIndex() {
	if t.row == t.margins.top && t.betweenSides() {
		t.scroll(t.margins.top, -1)
	}
	t.up(1)
}

// scrollFromCursor deletes n lines, or inserts them if n is negative.
func (t *Terminal) scrollFromCursor(n int) {
	if t.withinMargins() {
		t.scroll(t.row, n)
		t.moveTo(t.row, t.margins.left)
	}
}

// shiftCharacters inserts n blanks at the cursor, or deletes characters if n is negative.
func (t *Terminal) shiftCharacters(n int) {
	if t.betweenSides() {
		t.lines[t.row].shift(t.col, t.margins.right, n, t.blank())
		t.leaveText()
	}
}

// insertOne is shiftCharacters(1) for a blank or character that comes alone. If the screen's width is a
// multiple of 4, xterm then keeps the half of a wide character that is pushed into the last column.
func (t *Terminal) insertOne() {
	cells, last := t.lines[t.row].cells, t.cols-1
	if t.cols%4 == 0 && t.margins.right == last && t.col >= t.margins.left && t.col < last {
		cells[last].Attr &^= rightHalf // it is about to go
	}
	t.shiftCharacters(1)
}

// shiftColumns moves the columns from left to the right margin by n, to the right if
// that is positive.
func (t *Terminal) shiftColumns(left, n int) {
	if !t.withinMargins() {
		return
	}
	for y := t.margins.top; y <= t.margins.bottom; y++ {
		t.lines[y].shift(left, t.margins.right, n, t.blank())
	}
}

// forwardIndex is DECFI.
func (t *Terminal) forwardIndex() {
	if t.level < vt420 {
		return
	}
	if t.col == t.margins.right {
		t.shiftColumns(t.margins.left, -1)
	} else {
		t.forward(1)
	}
}

// backIndex is DECBI.
func (t *Terminal) backIndex() {
	if t.level < vt420 {
		return
	}
	if t.col == t.margins.left {
		t.shiftColumns(t.margins.left, 1)
	} else {
		t.back(1)
	}
}
