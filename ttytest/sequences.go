package ttytest

import (
	"fmt"
	"strings"

	"github.com/charmbracelet/x/ansi"
)

// This file has the sequences that x/vt lacks, or carries out otherwise than xterm.
// All others go to it as they are.

const nextLine = "\r\x1bD"

func (e *emulator) param(i, missing int) int {
	if n, _ := e.parser.Param(i, missing); n > 0 {
		return n
	}
	return missing
}

func (e *emulator) control(c byte) {
	if c != ansi.SO && c != ansi.SI {
		e.send(string(c))
		return
	}
	e.shifted = int(ansi.SI - c)
	e.useCharset()
}

func (e *emulator) useCharset() { e.send("\x1b(" + string(e.charsets[e.shifted])) }

func (e *emulator) escape(seq string, cmd ansi.Cmd) {
	switch set := cmd.Intermediate(); {
	case set == '(' || set == ')':
		e.charsets[set-'('] = cmd.Final()
		e.useCharset()
	case cmd == 'E':
		e.send(nextLine)
	case cmd == '8':
		e.restoreCursor()
	case cmd == 'c':
		e.send(ansi.ResetModeAltScreenSaveCursor + seq)
		e.reset()
	default:
		e.send(seq)
	}
}

// restoreCursor also ends a wrap that was pending.
func (e *emulator) restoreCursor() {
	e.send(ansi.RestoreCursor)
	e.send(ansi.CursorHorizontalAbsolute(e.vt.CursorPosition().X + 1))
}

func (e *emulator) repeat(text string, wrapPending bool) {
	if e.wrapPending = wrapPending; text != "" {
		for range min(e.param(0, 1), e.vt.Width()*e.vt.Height()) {
			e.place(text, e.modes[ansi.ModeInsertReplace])
		}
	}
}

var (
	softReset    = ansi.Cmd(ansi.Command(0, '!', 'p'))
	setOtherKeys = ansi.Cmd(ansi.Command('>', 0, 'm'))
)

func (e *emulator) csi(seq string, cmd ansi.Cmd) {
	rows, cols := e.vt.Height(), e.vt.Width()
	switch {
	case cmd < 0x80 && strings.IndexByte("@ABCDEFILMPSTXZ", byte(cmd)) >= 0: // a count of 0 means 1
		e.send(fmt.Sprintf("\x1b[%d%c", min(e.param(0, 1), max(rows, cols)), rune(cmd)))
	case cmd == 'J' && e.param(0, 0) == 1:
		for y := range e.vt.CursorPosition().Y {
			for x := range cols {
				e.vt.SetCell(x, y, nil)
			}
		}
		e.send(ansi.EraseLineLeft)
	case cmd == 'J' && e.param(0, 0) == 3: // only the scrollback
	case cmd == 'r':
		e.send(ansi.SetTopBottomMargins(e.param(0, 1), min(e.param(1, rows), rows)))
	case cmd == 's' && e.modes[ansi.ModeLeftRightMargin]:
		e.send(ansi.SetLeftRightMargins(e.param(0, 1), min(e.param(1, cols), cols)))
	case cmd == 'u':
		e.restoreCursor()
	case seq == "\x1b[?47h", seq == "\x1b[?47l":
		e.send(strings.Replace(seq, "47", "1047", 1))
	case cmd == softReset:
		at := e.vt.CursorPosition()
		e.send("\x1b[4l\x1b[?1;6;66;69l\x1b[?7;25h\x1b[r\x1b[m" + ansi.CursorPosition(at.X+1, at.Y+1))
	case cmd == setOtherKeys && e.param(0, 4) == 4:
		e.otherKeys = e.param(1, 0) > 0
	default:
		e.send(seq)
	}
}

func (e *emulator) osc(data, end string) {
	number, text, _ := strings.Cut(data, ";")
	switch {
	case number == "0" || number == "2":
		e.title = strings.ToValidUTF8(text, "\ufffd")
	case strings.HasSuffix(text, "?"):
		e.answerColors(number, text, end)
	case strings.Contains(" 10 11 12 110 111 112 ", " "+number+" "):
		e.send("\x1b]" + data + "\a")
	}
}
