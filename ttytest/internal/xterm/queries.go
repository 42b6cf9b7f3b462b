package xterm

import (
	"fmt"
	"strings"

	"github.com/softty/softty/ttytest/internal/escape"
)

// The size of a cell in pixels, for programs that ask.
const cellHeight, cellWidth = 16, 8

// answer replies to a control sequence if it is a query.
func (t *Terminal) answer(name string, p escape.Params) {
	type query struct {
		name string
		n    int
	}
	row, col := t.position()
	switch n := p.Or(0, 0); (query{name, n}) {
	case query{"n", 5}:
		t.reply("\x1b[0n")
	case query{"n", 6}:
		t.reply("\x1b[%d;%dR", row+1, col+1)
	case query{"?n", 6}:
		t.reply("\x1b[?%d;%d;1R", row+1, col+1)
	case query{"?n", 15}: // there is no printer
		t.reply("\x1b[?13n")
	case query{"?n", 25}: // function keys are not locked
		t.reply("\x1b[?20n")
	case query{"?n", 26}: // the keyboard is American
		t.reply("\x1b[?27;1;0;0n")
	case query{"?n", 996}: // light or dark
		t.reply("\x1b[?997;%dn", map[bool]int{true: 1, false: 2}[t.window.colors.isDark()])
	case query{"c", 0}:
		t.reply("\x1b[?62;22c") // a VT220 with colour
	case query{">c", 0}:
		t.reply("\x1b[>1;10;0c")
	case query{"=c", 0}:
		t.reply("\x1bP!|00000000\x1b\\")
	case query{">q", 0}:
		t.reply("\x1bP>|softty\x1b\\")
	case query{"?m", otherKeysOption}:
		t.reply("\x1b[>%d;%dm", n, t.otherKeys)
	case query{"$p", n}:
		t.reply("\x1b[%d;%d$y", n, modeStatus(t.is(ansiModes[n]), ansiModes[n] != 0))
	case query{"?$p", n}:
		t.reply("\x1b[?%d;%d$y", n, modeStatus(t.privateMode(n)))
	case query{"t", n}:
		t.windowOperation(n, p.Or(1, 0))
	}
}

func modeStatus(on, known bool) int {
	switch {
	case !known:
		return 0
	case on:
		return 1
	}
	return 2
}

// windowOperation is XTWINOPS. The window belongs to the test, so nothing moves or resizes it.
func (t *Terminal) windowOperation(n, which int) {
	switch n {
	case 11: // it is not minimised
		t.reply("\x1b[1t")
	case 13:
		t.reply("\x1b[3;0;0t")
	case 14, 15:
		t.reply("\x1b[%d;%d;%dt", n-10, t.rows*cellHeight, t.cols*cellWidth)
	case 16:
		t.reply("\x1b[6;%d;%dt", cellHeight, cellWidth)
	case 18, 19:
		t.reply("\x1b[%d;%d;%dt", n-10, t.rows, t.cols)
	case 22:
		t.window.pushTitle()
	case 23:
		const iconOnly = 1
		t.window.popTitle(which != iconOnly)
	}
}

func (t *Terminal) dcs(data string) {
	if name, ok := strings.CutPrefix(data, "$q"); ok { // DECRQSS
		if value := t.setting(name); value != "" {
			t.reply("\x1bP1$r%s%s\x1b\\", value, name)
		} else {
			t.reply("\x1bP0$r\x1b\\")
		}
	} else if names, ok := strings.CutPrefix(data, "+q"); ok {
		t.answerCapabilities(names)
	}
}

// setting returns the numbers that the named control sequence would need to make things as they are.
func (t *Terminal) setting(name string) string {
	switch name {
	case "m":
		return t.pen.numbers()
	case "r":
		return fmt.Sprintf("%d;%d", t.margins.top+1, t.margins.bottom+1)
	case "s":
		return fmt.Sprintf("%d;%d", t.margins.left+1, t.margins.right+1)
	case " q":
		return fmt.Sprint(2*t.cursorShape + modeStatus(t.is(blinkCursor), true))
	case "\"q":
		return map[bool]string{false: "0", true: "1"}[t.guard == decGuard && t.pen.Attr&protected != 0]
	case "\"p":
		return "64;1"
	case "t":
		return fmt.Sprint(max(t.rows, 24))
	case "*|":
		return fmt.Sprint(t.rows)
	case "$|":
		return map[bool]string{false: "80", true: "132"}[t.is(wide132)]
	}
	return ""
}
