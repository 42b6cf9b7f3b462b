package ttytest

import (
	"fmt"
	"image/color"
	"strconv"
	"strings"

	"github.com/charmbracelet/x/ansi"
)

// knownModes are those that a program is told it can use.
var knownModes = map[ansi.Mode]bool{
	ansi.ModeInsertReplace: true, ansi.ModeLineFeedNewLine: true,
	ansi.ModeCursorKeys: true, ansi.ModeOrigin: true, ansi.ModeAutoWrap: true, ansi.ModeTextCursorEnable: true,
	ansi.ModeNumericKeypad: true, ansi.ModeLeftRightMargin: true,
	ansi.ModeMouseNormal: true, ansi.ModeMouseButtonEvent: true, ansi.ModeMouseAnyEvent: true, ansi.ModeMouseExtSgr: true,
	ansi.ModeFocusEvent: true, ansi.ModeAltScreen: true, ansi.ModeAltScreenSaveCursor: true,
	ansi.ModeBracketedPaste: true, ansi.ModeSynchronizedOutput: true,
}

// The size of a cell in pixels, for programs that ask.
const cellHeight, cellWidth = 16, 8

func (e *emulator) reply(format string, args ...any) {
	e.replies = fmt.Appendf(e.replies, format, args...)
}

// answer replies to a CSI sequence if it is a query, and reports whether it was.
func (e *emulator) answer(cmd ansi.Cmd) bool {
	type query struct {
		prefix, intermediate, final byte
		n                           int
	}
	q, at := query{cmd.Prefix(), cmd.Intermediate(), cmd.Final(), e.param(0, 0)}, e.vt.CursorPosition()
	rows, cols := e.vt.Height(), e.vt.Width()
	switch q {
	case query{0, 0, 'n', 5}:
		e.reply("\x1b[0n")
	case query{0, 0, 'n', 6}:
		e.reply("\x1b[%d;%dR", at.Y+1, at.X+1)
	case query{'?', 0, 'n', 6}:
		e.reply("\x1b[?%d;%dR", at.Y+1, at.X+1)
	case query{'?', 0, 'n', 996}: // light or dark
		e.reply("\x1b[?997;%dn", map[bool]int{true: 1, false: 2}[isDark(e.vt.BackgroundColor())])
	case query{0, 0, 'c', 0}:
		e.reply("\x1b[?62;22c") // a VT220 with colour
	case query{'>', 0, 'c', 0}:
		e.reply("\x1b[>1;10;0c")
	case query{'>', 0, 'q', 0}:
		e.reply("\x1bP>|softty\x1b\\")
	case query{0, 0, 't', 14}:
		e.reply("\x1b[4;%d;%dt", rows*cellHeight, cols*cellWidth)
	case query{0, 0, 't', 16}:
		e.reply("\x1b[6;%d;%dt", cellHeight, cellWidth)
	case query{0, 0, 't', 18}:
		e.reply("\x1b[8;%d;%dt", rows, cols)
	case query{0, '$', 'p', q.n}:
		e.answerMode(ansi.ANSIMode(q.n))
	case query{'?', '$', 'p', q.n}:
		e.answerMode(ansi.DECMode(q.n))
	default:
		return false
	}
	return true
}

func (e *emulator) answerMode(m ansi.Mode) {
	setting := ansi.ModeNotRecognized
	switch {
	case m == ansi.ModeUnicodeCore:
		setting = ansi.ModePermanentlySet
	case e.modes[m]:
		setting = ansi.ModeSet
	case knownModes[m]:
		setting = ansi.ModeReset
	}
	e.reply("%s", ansi.ReportMode(m, setting))
}

func isDark(c color.Color) bool { return color.GrayModel.Convert(c).(color.Gray).Y < 128 }

// answerColors ends each reply as the query was ended.
func (e *emulator) answerColors(number, text, end string) {
	tell := func(name string, c color.Color) {
		r, g, b, _ := c.RGBA()
		e.reply("\x1b]%s;rgb:%04x/%04x/%04x%s", name, r, g, b, end)
	}
	words := strings.Split(text, ";")
	if number == "4" {
		for ; len(words) >= 2; words = words[2:] {
			if n, err := strconv.ParseUint(words[0], 10, 8); err == nil && words[1] == "?" {
				tell("4;"+words[0], e.vt.IndexedColor(int(n)))
			}
		}
		return
	}
	first, _ := strconv.Atoi(number) // 0 is no colour either
	colors := map[int]color.Color{10: e.vt.ForegroundColor(), 11: e.vt.BackgroundColor(), 12: e.vt.CursorColor()}
	for i, word := range words {
		if c := colors[first+i]; c != nil && word == "?" && first >= 10 {
			tell(strconv.Itoa(first+i), c)
		}
	}
}
