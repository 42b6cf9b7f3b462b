package xterm

// setVT52 enters or leaves the mode. Styles, character sets and some modes are put aside meanwhile.
func (t *Terminal) setVT52(on bool) {
	const aside = insert | newline | origin | autoWrap | reverseWrap | sideMargins
	if on == t.parser.VT52 {
		return
	}
	if t.parser.VT52 = on; on {
		t.beforeVT52 = savedCursor{t.cursor, t.modes & aside}
		t.modes, t.pen, t.charsets, t.level = t.modes&^aside, Style{}, charsets{}, vt100
		t.setColumns(80)
	} else {
		t.modes, t.pen.Attr, t.charsets = t.modes|t.beforeVT52.modes, t.beforeVT52.pen.Attr, t.beforeVT52.charsets
	}
}

// vt52 carries out ESC and c as a VT52 does.
func (t *Terminal) vt52(c byte) {
	switch c {
	case 'A':
		t.up(1)
	case 'B':
		t.down(1)
	case 'C':
		t.forward(1)
	case 'D':
		t.back(1)
	case 'F':
		t.charsets.loaded[0] = loadedCharset{vt52Graphics, "0"}
	case 'G':
		t.charsets.loaded[0] = loadedCharset{}
	case 'H':
		t.setPosition(0, 0)
	case 'I':
		t.reverseIndex()
	case 'J':
		t.eraseInDisplay(fromCursor, false)
	case 'K':
		t.eraseInLine(fromCursor, false)
	case 'Y':
		t.address = []int{}
	case 'Z':
		t.reply("\x1b/Z")
	case '<':
		t.setMode(ansiMode, true)
	}
}

// addToAddress takes the two characters after ESC Y, which are a row and a column.
func (t *Terminal) addToAddress(r rune) {
	if t.address = append(t.address, int(r-' ')); len(t.address) == 2 {
		t.setPosition(t.address[0], t.address[1])
		t.address = nil
	}
}
