package xterm

import "github.com/softty/softty/ttytest/internal/escape"

// modeSet is a set of the modes that are simply on or off.
type modeSet uint32

const (
	insert modeSet = 1 << iota
	newline
	cursorKeys
	ansiMode // off, the terminal is a VT52
	wide132
	smoothScroll
	reverseVideo
	origin
	autoWrap
	blinkCursor
	showCursor
	allow132
	reverseWrap
	keypad
	backspaceIsBS
	sideMargins
	focusEvents
	wheelAsArrows
	bracketedPaste
	synchronized
	graphemes
	tabWraps
	nationalSets
	noAltScreen

	survivesReset = tabWraps | noAltScreen
	initialModes  = ansiMode | autoWrap | showCursor
)

// The modes by their numbers in SM and in DECSET.
var (
	ansiModes    = map[int]modeSet{4: insert, 20: newline}
	privateModes = map[int]modeSet{
		1: cursorKeys, 2: ansiMode, 3: wide132, 4: smoothScroll, 5: reverseVideo, 6: origin, 7: autoWrap, 12: blinkCursor,
		25: showCursor, 40: allow132, 41: tabWraps, 42: nationalSets, 45: reverseWrap, 66: keypad, 67: backspaceIsBS, 69: sideMargins,
		1004: focusEvents, 1007: wheelAsArrows, 2004: bracketedPaste, 2026: synchronized, 2027: graphemes,
	}
)

// idleModes are private modes that a program can set and ask for, but that change nothing here.
// Each has its first value.
var idleModes = map[int]bool{
	18: false, 19: false, 30: false, 35: true, 44: false, 1010: true, 1011: false, 1034: true, 1035: true, 1036: true, 1037: false,
	1039: false, 1040: true, 1041: false, 1042: false, 1043: false, 1044: false, 1050: false, 1051: false, 1060: false, 1061: false,
	2001: false, 2002: false, 2003: false, 2005: false, 2006: false,
}

// modeStatus is DECRPM's answer.
type modeStatus int

const (
	unknownMode modeStatus = iota
	modeOn
	modeOff
	alwaysOn
	alwaysOff
)

// The answers for the modes that stay as they are.
var (
	fixedANSIModes = map[int]modeStatus{
		1: alwaysOff, 2: modeOff, 3: modeOff, 5: alwaysOff, 7: alwaysOff, 10: alwaysOff, 11: alwaysOff, 12: modeOn,
		13: alwaysOff, 14: alwaysOff, 15: alwaysOff, 16: alwaysOff, 17: alwaysOff, 18: alwaysOff, 19: alwaysOff,
	}
	fixedPrivateModes = map[int]modeStatus{
		8: alwaysOff, 13: modeOff, 14: alwaysOn, 38: modeOff, 46: alwaysOff, 80: modeOff, 1001: modeOff, 8452: modeOff,
	}
)

func statusOf(on, known bool) modeStatus {
	switch {
	case !known:
		return unknownMode
	case on:
		return modeOn
	}
	return modeOff
}

// The private modes that are more than a switch.
const (
	altScreen         = 47
	allowAltScreen    = 1046
	altScreenClearing = 1047
	savingCursor      = 1048
	altScreenSaving   = 1049
)

func (t *Terminal) is(m modeSet) bool { return t.modes&m != 0 }

func (s *modeSet) set(m modeSet, on bool) {
	if *s &^= m; on {
		*s |= m
	}
}

func (t *Terminal) setPrivateMode(n int, on bool) {
	if _, idle := idleModes[n]; idle {
		t.idleModes[n] = on
	}
	switch n {
	case allowAltScreen:
		if t.modes.set(noAltScreen, !on); !on {
			t.show(t.main)
		}
	case altScreen, altScreenClearing, savingCursor, altScreenSaving:
		if !t.is(noAltScreen) {
			t.switchScreen(n, on)
		}
	default:
		t.mouse.set(n, on)
		t.setMode(privateModes[n], on)
	}
}

func (t *Terminal) setMode(m modeSet, on bool) {
	if m == wide132 && !t.is(allow132) || m == sideMargins && t.level < vt420 {
		return
	}
	if m == synchronized && on && !t.is(m) {
		t.takePicture()
	}
	t.modes.set(m, on)
	switch {
	case m == ansiMode:
		t.setVT52(!on)
	case m == wide132:
		t.setColumns(map[bool]int{false: 80, true: 132}[on])
		t.margins = t.whole()
		t.moveTo(0, 0)
		t.clearPage()
	case m == origin:
		t.setPosition(0, 0)
	case m == sideMargins && on:
		for y := range t.lines {
			t.lines[y].doubled = false
		}
	case m == sideMargins:
		t.margins.left, t.margins.right = 0, t.cols-1
	}
}

// setColumns is DECSCPP.
func (t *Terminal) setColumns(n int) {
	if (n == 80 || n == 132) && t.rows*n <= MaxCells {
		t.modes.set(wide132, n == 132)
		t.Resize(t.rows, n)
	}
}

func (t *Terminal) switchScreen(n int, on bool) {
	saves := n == savingCursor || n == altScreenSaving
	if on && saves {
		t.saveCursor()
	}
	switch {
	case n == savingCursor:
	case on:
		if t.show(t.alt); n == altScreenSaving {
			t.clearPage()
		}
	default:
		if n == altScreenClearing && t.page == t.alt {
			t.clearPage()
		}
		t.show(t.main)
	}
	if !on && saves {
		t.restoreCursor()
	}
}

// saveModes is XTSAVE.
func (t *Terminal) saveModes(p escape.Params) {
	for _, n := range p {
		if on, known := t.privateMode(n.Value); n.Value == savingCursor {
			t.saveCursor()
		} else if known {
			t.savedModes[n.Value] = on
		}
	}
}

// restoreModes is XTRESTORE.
func (t *Terminal) restoreModes(p escape.Params) {
	for _, n := range p {
		on, saved := t.savedModes[n.Value]
		if !saved {
			on = initialModes&privateModes[n.Value] != 0
		}
		switch n.Value {
		case savingCursor:
			t.restoreCursor()
		case altScreenClearing, altScreenSaving:
			t.setPrivateMode(altScreen, on)
		default:
			t.setPrivateMode(n.Value, on)
		}
	}
}

func (t *Terminal) privateMode(n int) (on, known bool) {
	switch m := privateModes[n]; {
	case m == sideMargins:
		return t.is(m), t.level == vt420
	case m != 0:
		return t.is(m), true
	case n == altScreen || n == altScreenClearing || n == altScreenSaving:
		return t.page == t.alt, true
	case n == savingCursor:
		return true, true
	case n == allowAltScreen:
		return t.is(noAltScreen), true // xterm tells it the wrong way round
	}
	if first, idle := idleModes[n]; idle {
		on, changed := t.idleModes[n]
		return on || first && !changed, true
	}
	return t.mouse.get(n)
}

// BracketsPaste reports whether the program has asked for pastes to be marked.
func (t *Terminal) BracketsPaste() bool { return t.is(bracketedPaste) }

// LeftOn names what is on that would trouble the next program, or the user at a shell.
func (t *Terminal) LeftOn() (names []string) {
	for _, state := range []struct {
		on   bool
		name string
	}{
		{t.page == t.alt, "the alternate screen"},
		{!t.is(showCursor), "the hidden cursor"},
		{t.mouse.tracking != 0, "mouse reporting"},
		{t.is(bracketedPaste), "bracketed paste"},
		{t.is(focusEvents), "focus reporting"},
	} {
		if state.on {
			names = append(names, state.name)
		}
	}
	return names
}
