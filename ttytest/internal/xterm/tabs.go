package xterm

// tabColumns is how many columns can have a tab stop.
const tabColumns = 1024

// isTab reports whether a column has a stop. t.tabs is nil until a program changes them.
func (t *Terminal) isTab(col int) bool {
	if t.tabs == nil {
		return col%8 == 0
	}
	return col < tabColumns && t.tabs[col]
}

func (t *Terminal) setTab(on bool) {
	if t.tabs == nil {
		t.clearTabs()
		for col := 0; col < tabColumns; col += 8 {
			t.tabs[col] = true
		}
	}
	if t.col < tabColumns {
		t.tabs[t.col] = on
	}
}

func (t *Terminal) clearTabs() { t.tabs = make([]bool, tabColumns) }

// tab leaves a pending wrap as it is, unless the program has asked otherwise.
func (t *Terminal) tab(n int) {
	if t.is(tabWraps) && t.wrapPending && t.is(autoWrap) {
		t.index()
		t.col = t.margins.left
	}
	last := min(t.margins.right, t.lastCol())
	for n > 0 && t.col < last {
		if t.col++; t.isTab(t.col) {
			n--
		}
	}
	t.col = min(t.col, last)
}

func (t *Terminal) backTab(n int) {
	for first := t.addressable().left; n > 0 && t.col > first; {
		if t.col--; t.isTab(t.col) {
			n--
		}
	}
}
