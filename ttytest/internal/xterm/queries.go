package xterm

import (
	"cmp"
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
		t.reply("\x1b[%d;%dR", uint16(row+1), uint16(col+1)) // DECRC can leave it outside origin mode's margins
	case query{"?n", 6}:
		t.reply("\x1b[?%d;%d%sR", uint16(row+1), uint16(col+1), t.since(vt320, ";1"))
	case query{"?n", n}:
		t.reportDevice(n, p.Or(1, 0))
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
	case query{"?m", 1}, query{"?m", 2}: // how arrows and function keys tell their modifiers
		t.reply("\x1b[>%d;2m", n)
	case query{"?m", 0}, query{"?m", 3}, query{"?m", 5}:
		t.reply("\x1b[>%d;0m", n)
	case query{"?m", n}:
		t.reply("\x1b[>%d;%dm", n, escape.MaxValue)
	case query{"$p", n}:
		t.reply("\x1b[%d;%d$y", n, cmp.Or(fixedANSIModes[n], statusOf(t.is(ansiModes[n]), ansiModes[n] != 0)))
	case query{"?$p", n}:
		t.reply("\x1b[?%d;%d$y", n, cmp.Or(fixedPrivateModes[n], statusOf(t.privateMode(n))))
	case query{"$w", n}:
		t.reportPresentation(n)
	case query{"*y", n}:
		t.reportChecksum(p)
	case query{"t", n}:
		t.windowOperation(n, p.Or(1, 0))
	}
}

// since returns text at that level and above.
func (t *Terminal) since(l level, text string) string {
	if t.level < l {
		return ""
	}
	return text
}

// reportDevice is DEC's form of DSR.
func (t *Terminal) reportDevice(n, id int) {
	var text string
	switch n {
	case 15: // there is no printer
		text = t.since(vt220, "\x1b[?13n")
	case 25: // function keys are not locked
		text = t.since(vt220, "\x1b[?20n")
	case 26: // the keyboard is American
		text = t.since(vt220, "\x1b[?27;1"+t.since(vt320, ";0")+t.since(vt420, ";0")+"n")
	case 53, 55: // there is no locator
		text = t.since(vt320, "\x1b[?53n")
	case 56:
		text = t.since(vt320, "\x1b[?57;0n")
	case 62: // there is no room for macros
		text = t.since(vt420, "\x1b[0000*{")
	case 63:
		text = t.since(vt420, fmt.Sprintf("\x1bP%d!~0000\x1b\\", id))
	case 75: // the line has had no errors
		text = t.since(vt420, "\x1b[?70n")
	case 85: // there is one session
		text = t.since(vt420, "\x1b[?83n")
	case 996: // light or dark
		text = fmt.Sprintf("\x1b[?997;%dn", statusOf(t.window.colors.isDark(), true))
	}
	t.reply("%s", text)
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
	if name, ok := strings.CutPrefix(data, "$q"); ok && (name != "\"p" || t.level > vt100) { // DECRQSS
		if value := t.setting(name); value != "" {
			t.reply("\x1bP1$r%s%s\x1b\\", value, name)
		} else {
			t.reply("\x1bP0$r\x1b\\")
		}
	} else if names, ok := strings.CutPrefix(data, "+q"); ok {
		t.answerCapabilities(names)
	} else if state, ok := strings.CutPrefix(data, "1$t"); ok && t.level >= vt320 {
		t.restorePresentedCursor(state)
	} else if stops, ok := strings.CutPrefix(data, "2$t"); ok && t.level >= vt320 {
		t.restoreTabs(stops)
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
		return t.since(vt420, fmt.Sprintf("%d;%d", t.margins.left+1, t.margins.right+1))
	case " q":
		return fmt.Sprint(2*t.cursorShape + int(statusOf(t.is(blinkCursor), true)))
	case "\"q":
		return map[bool]string{false: "0", true: "1"}[t.guard == decGuard && t.pen.Attr&protected != 0]
	case "\"p":
		return fmt.Sprintf("6%d;%d", t.level, map[bool]int{false: 1, true: 0}[t.eightBit])
	case "t":
		return fmt.Sprint(max(t.rows, 24))
	case "*|":
		return fmt.Sprint(t.rows)
	case "$|":
		return map[bool]string{false: "80", true: "132"}[t.is(wide132)]
	}
	return ""
}
