package xterm

// cursor is the place and manner of the next character. DECSC saves all of it.
type cursor struct {
	row, col int
	// wrapPending says that the last column has been written. The cursor stays on it
	// until the next character comes.
	wrapPending bool
	pen         Style
	charsets    charsets
}

type savedCursor struct {
	cursor
	modes modeSet // those in savedWithCursor
}

const savedWithCursor = origin

func (t *Terminal) saveCursor() { t.saved = savedCursor{t.cursor, t.modes & savedWithCursor} }

func (t *Terminal) restoreCursor() {
	t.leaveText()
	t.cursor, t.modes = t.saved.cursor, t.modes&^savedWithCursor|t.saved.modes
	limit := t.addressable()
	t.row, t.col = min(t.row, limit.bottom), min(t.col, limit.right)
}

// moveTo takes a place on the screen.
func (t *Terminal) moveTo(row, col int) {
	t.row, t.col = min(max(row, 0), t.rows-1), min(max(col, 0), t.cols-1)
	t.leaveText()
}

// leaveText parts the cursor from the latest character: no wrap is pending, and no mark will join it.
func (t *Terminal) leaveText() { t.wrapPending, t.last.width = false, 0 }

// addressable is the area from whose corner the program counts places.
func (t *Terminal) addressable() area {
	if t.is(origin) {
		return t.margins
	}
	return t.whole()
}

// position returns the cursor's place as the program counts it, but from 0.
func (t *Terminal) position() (row, col int) {
	a := t.addressable()
	return t.row - a.top, t.col - a.left
}

// setPosition is the reverse of position.
func (t *Terminal) setPosition(row, col int) {
	a := t.addressable()
	t.moveTo(min(a.top+max(row, 0), a.bottom), min(a.left+max(col, 0), a.right))
}

// reach is how far the cursor can move. A margin stops it unless it is beyond that already.
func (t *Terminal) reach() area {
	a := t.margins
	if t.row < a.top {
		a.top = 0
	}
	if t.row > a.bottom {
		a.bottom = t.rows - 1
	}
	if t.col < a.left {
		a.left = 0
	}
	if t.col > a.right {
		a.right = t.cols - 1
	}
	return a
}

func (t *Terminal) up(n int)      { t.moveTo(max(t.row-n, t.reach().top), t.col) }
func (t *Terminal) down(n int)    { t.moveTo(min(t.row+n, t.reach().bottom), t.col) }
func (t *Terminal) forward(n int) { t.moveTo(t.row, min(t.col+n, t.reach().right, t.lastCol())) }

func (t *Terminal) back(n int) {
	left := t.reach().left
	if !t.is(reverseWrap) || !t.is(autoWrap) {
		t.moveTo(t.row, max(t.col-n, left))
		return
	}
	if m := t.margins; t.row == m.top && t.col == m.left && !t.wrapPending {
		t.moveTo(m.bottom, m.right)
		return
	}
	if t.wrapPending {
		n--
	}
	if t.col-n >= left {
		t.moveTo(t.row, t.col-n)
		return
	}
	// It goes on from the end of the row above, and from the top to the bottom.
	width := t.margins.right - left + 1
	cells := width * t.rows
	at := ((t.row*width+t.col-left-n)%cells + cells) % cells
	t.moveTo(at/width, left+at%width)
}

func (t *Terminal) carriageReturn() {
	if t.is(origin) {
		t.moveTo(t.row, t.margins.left)
	} else {
		t.moveTo(t.row, t.reach().left)
	}
}

func (t *Terminal) betweenSides() bool { return t.col >= t.margins.left && t.col <= t.margins.right }

func (t *Terminal) withinMargins() bool {
	return t.betweenSides() && t.row >= t.margins.top && t.row <= t.margins.bottom
}

// setTopAndBottom is DECSTBM. It counts from 1.
func (t *Terminal) setTopAndBottom(top, bottom int) {
	if bottom = min(bottom, t.rows); top < bottom {
		t.margins.top, t.margins.bottom = top-1, bottom-1
		t.setPosition(0, 0)
	}
}

// setSides is DECSLRM. It counts from 1.
func (t *Terminal) setSides(left, right int) {
	if right = min(right, t.cols); left < right {
		t.margins.left, t.margins.right = left-1, right-1
		t.setPosition(0, 0)
	}
}
