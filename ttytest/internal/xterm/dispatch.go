package xterm

import "github.com/softty/softty/ttytest/internal/escape"

// handler is a Terminal as the parser sees it. It says what each sequence does, under the
// sequence's name in xterm's manual.
type handler Terminal

func (h *handler) Print(r rune) {
	if t := (*Terminal)(h); t.address != nil {
		t.addToAddress(r)
	} else {
		t.print(r)
	}
}

func (h *handler) Discard() { h.last.r = 0 }

func (h *handler) Control(c byte) {
	switch t := (*Terminal)(h); c {
	case '\b':
		t.back(1)
	case '\t':
		t.tab(1)
	case '\n', '\v', '\f':
		if t.index(); t.is(newline) {
			t.carriageReturn()
		}
	case '\r':
		t.carriageReturn()
	case 0x0e: // SO
		t.charsets.inUse = 1
	case 0x0f: // SI
		t.charsets.inUse = 0
	}
}

func (h *handler) String(kind byte, data []byte, end string) {
	t := (*Terminal)(h)
	t.last.r = 0
	switch kind {
	case ']':
		t.osc(string(data), end)
	case 'P':
		t.dcs(string(data))
	}
}

func (h *handler) Escape(name []byte) {
	t := (*Terminal)(h)
	t.last.r = 0
	if !t.is(ansiMode) {
		t.vt52(name[0])
		return
	}
	switch string(name) {
	case "6":
		t.backIndex()
	case "7":
		t.saveCursor()
	case "8":
		t.restoreCursor()
	case "9":
		t.forwardIndex()
	case "=", ">": // DECKPAM, DECKPNM
		t.modes.set(keypad, name[0] == '=')
	case "D":
		t.index()
	case "E": // NEL
		t.index()
		t.carriageReturn()
	case "H": // HTS
		t.setTab(true)
	case "M":
		t.reverseIndex()
	case "N", "O": // SS2, SS3
		t.charsets.once = 2 + int(name[0]-'N')
	case "V": // SPA
		t.protect(isoGuard, true)
	case "W": // EPA
		t.protect(t.guard, false)
	case "Z": // DECID
		t.answer("c", nil)
	case "c":
		t.reset()
	case "l": // HP's memory lock
		if t.row < t.margins.bottom {
			t.margins.top = t.row
		}
	case "m":
		t.margins.top = 0
	case " F", " G": // S7C1T, S8C1T
		if t.level > vt100 {
			t.eightBit = name[1] == 'G'
		}
	case "n", "o": // LS2, LS3
		t.charsets.inUse = 2 + int(name[0]-'n')
	case "#3", "#4", "#5", "#6": // DECDHL, DECSWL, DECDWL
		t.setDoubled(name[1] != '5')
	case "#8":
		t.alignmentTest()
	default:
		if name[0] >= '(' && name[0] <= '/' && name[0] != ',' && t.level >= charsetLevel(name) {
			t.charsets.load(name, t.is(nationalSets) && t.level > vt100)
		}
	}
}

func (h *handler) CSI(name []byte, p escape.Params) {
	t := (*Terminal)(h)
	switch {
	case string(name) == "m":
		t.pen.apply(p)
	case p.HasSub(), t.level < vt420 && t.level < neededLevels[string(name)]:
	case string(name) == "b":
		t.repeat(t.last.r, p.Or(0, 1))
	case t.move(name, p), t.edit(name, p), t.configure(name, p):
	default:
		t.answer(string(name), p)
	}
	t.last.r = 0
}

// move carries out a control sequence if it moves the cursor, and reports whether it did.
func (t *Terminal) move(name []byte, p escape.Params) bool {
	n := p.Or(0, 1)
	switch row, col := t.position(); string(name) {
	case "A":
		t.up(n)
	case "B":
		t.down(n)
	case "C":
		t.forward(n)
	case "D":
		t.back(n)
	case "E": // CNL
		t.down(n)
		t.carriageReturn()
	case "F": // CPL
		t.up(n)
		t.carriageReturn()
	case "G", "`": // CHA, HPA
		t.setPosition(row, n-1)
	case "H", "f": // CUP, HVP
		t.setPosition(n-1, p.Or(1, 1)-1)
	case "I":
		t.tab(n)
	case "Z":
		t.backTab(n)
	case "a": // HPR
		t.setPosition(row, col+n)
	case "d": // VPA
		t.setPosition(n-1, col)
	case "e": // VPR
		t.setPosition(row+n, col)
	case "u":
		t.restoreCursor()
	default:
		return false
	}
	return true
}

// edit is like move, for those that change cells.
func (t *Terminal) edit(name []byte, p escape.Params) bool {
	switch n := p.Or(0, 1); string(name) {
	case "@": // ICH
		if n == 1 {
			t.insertOne()
		} else {
			t.shiftCharacters(n)
		}
	case "P": // DCH
		t.shiftCharacters(-n)
	case "J", "?J":
		t.eraseInDisplay(p.Or(0, 0), name[0] == '?')
	case "K", "?K":
		t.eraseInLine(p.Or(0, 0), name[0] == '?')
	case "X": // ECH
		t.erase(t.row, t.col, min(t.col+n, t.cols)-1, false)
	case "L": // IL
		t.scrollFromCursor(-n)
	case "M": // DL
		t.scrollFromCursor(n)
	case "S": // SU
		t.scroll(t.margins.top, n)
	case "T": // SD; with other numbers it is about the mouse
		if len(p) == 0 || len(p) == 1 && p[0].Value != 0 {
			t.scroll(t.margins.top, -n)
		}
	case "^": // SD too
		t.scroll(t.margins.top, -n)
	case " @": // SL
		t.shiftColumns(t.margins.left, -n)
	case " A": // SR
		t.shiftColumns(t.margins.left, n)
	case "'}": // DECIC
		t.shiftColumns(t.col, n)
	case "'~": // DECDC
		t.shiftColumns(t.col, -n)
	case "$r", "$t":
		t.restyle(p, name[1] == 't')
	case "$v":
		t.copyRectangle(p)
	case "$x":
		t.fillWithCharacter(p)
	case "$z": // DECERA
		t.fillRectangle(t.rectangle(p, 0), " ")
	case "${":
		t.eraseUnprotected(t.rectangle(p, 0))
	default:
		return false
	}
	return true
}

// configure is like move, for those that bear on what comes later.
func (t *Terminal) configure(name []byte, p escape.Params) bool {
	switch n := p.Or(0, 0); string(name) {
	case "g": // TBC
		switch n {
		case 0:
			t.setTab(false)
		case 3:
			t.clearTabs()
		}
	case "h", "l":
		for _, m := range p {
			t.setMode(ansiModes[m.Value], name[0] == 'h')
		}
	case "?h", "?l":
		for _, m := range p {
			t.setPrivateMode(m.Value, name[1] == 'h')
		}
	case "?s":
		t.saveModes(p)
	case "?r":
		t.restoreModes(p)
	case "r":
		t.setTopAndBottom(p.Or(0, 1), p.Or(1, t.rows))
	case "s":
		if t.is(sideMargins) {
			t.setSides(p.Or(0, 1), p.Or(1, t.cols))
		} else {
			t.saveCursor()
		}
	case "$|":
		t.setColumns(p.Or(0, 80))
	case "\"p":
		t.setLevel(p)
	case "!p":
		t.softReset()
	case "\"q": // DECSCA
		t.protect(decGuard, n == 1 || n > 2 && t.pen.Attr&protected != 0)
	case " q": // DECSCUSR
		if n = max(n, 1); n <= 6 {
			t.cursorShape = (n - 1) / 2
			t.modes.set(blinkCursor, n%2 == 1)
		}
	case "*x": // DECSACE
		t.exactRectangles = n == 2
	case "#{", "#p":
		t.pushStyle(p)
	case "#}", "#q":
		t.popStyle()
	case ">m", ">n": // XTMODKEYS
		if p.Or(0, otherKeysOption) == otherKeysOption {
			t.otherKeys = p.Or(1, 0)
		}
	default:
		return false
	}
	return true
}

func (t *Terminal) setDoubled(on bool) {
	if l := &t.lines[t.row]; !t.is(sideMargins) && l.doubled != on {
		if l.doubled = on; on {
			t.col = min(t.col, t.cols/2)
		}
	}
}
