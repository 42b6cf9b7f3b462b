package xterm

import (
	"cmp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/softty/softty/ttytest/internal/escape"
)

// This file has the queries by which a program reads back the cursor, the tab stops and the cells.

// The parts of the presentation state.
const cursorState, tabState = 1, 2

// flagByte is how DECCIR packs flags, the first as the lowest bit.
func flagByte(flags ...bool) byte {
	b := byte('@')
	for i, on := range flags {
		if on {
			b |= 1 << i
		}
	}
	return b
}

// reportPresentation is DECRQPSR.
func (t *Terminal) reportPresentation(part int) {
	switch part {
	case cursorState:
		has, c := func(a Attr) bool { return t.pen.Attr&a != 0 }, t.charsets
		names := ""
		for _, set := range c.loaded {
			names += cmp.Or(set.name, "B")
		}
		t.reply("\x1bP1$u%d;%d;1;%c;%c;%c;%d;2;O;%s\x1b\\", t.row+1, t.col+1, flagByte(has(Bold), has(Underline), has(Blink), has(Reverse)),
			flagByte(t.guard == decGuard), flagByte(t.is(origin), c.once == 2, c.once == 3, t.wrapPending), c.inUse, names)
	case tabState:
		var stops []string
		for col := range min(t.cols+1, tabColumns) {
			if t.isTab(col) {
				stops = append(stops, strconv.Itoa(col+1))
			}
		}
		t.reply("\x1bP2$u%s\x1b\\", strings.Join(stops, "/"))
	}
}

// restoreTabs is DECRSPS for the tab stops.
func (t *Terminal) restoreTabs(stops string) {
	t.clearTabs()
	for stop := range strings.SplitSeq(stops, "/") {
		if n, err := strconv.Atoi(stop); err == nil && n >= 1 && n <= tabColumns {
			t.tabs[n-1] = true
		}
	}
}

// restorePresentedCursor is DECRSPS for the cursor. As in xterm, the character sets become ASCII.
func (t *Terminal) restorePresentedCursor(state string) {
	f := strings.SplitN(state, ";", 8)
	if len(f) < 8 || len(f[3]) != 1 || len(f[4]) != 1 || len(f[5]) != 1 {
		return
	}
	number := func(i int) int {
		n, _ := strconv.ParseUint(f[i], 10, 16) // 0 will do for anything else
		return int(n)
	}
	t.moveTo(number(0)-1, number(1)-1)
	for i, a := range []Attr{Bold, Underline, Blink, Reverse} {
		if t.pen.Attr &^= a; f[3][0]>>i&1 != 0 {
			t.pen.Attr |= a
		}
	}
	if t.guard = unguarded; f[4][0]&1 != 0 {
		t.guard = decGuard
	}
	t.modes.set(origin, f[5][0]&1 != 0)
	t.wrapPending, t.charsets = f[5][0]&8 != 0, charsets{inUse: number(6) % len(t.charsets.loaded)}
}

// reportChecksum is DECRQCRA. Of the cells where nothing was written, only the first can count.
func (t *Terminal) reportChecksum(p escape.Params) {
	var sum uint16
	r := t.rectangle(p, 2)
	for y := r.top; y <= r.bottom; y++ {
		for x := r.left; x <= r.right; x++ {
			if c := t.lines[y].cells[x]; c != (Cell{}) || y == r.top && x == r.left {
				sum += c.checksum()
			}
		}
	}
	t.reply("\x1bP%d!~%04X\x1b\\", p.Or(0, 0), -sum)
}

func (c Cell) checksum() uint16 {
	r, _ := utf8.DecodeRuneInString(c.Text())
	n := uint16(r & 0xff)
	switch {
	case c.Attr&Conceal != 0:
		n = ' '
	case c.Attr&rightHalf != 0:
		n = 0xff
	}
	for i, a := range [...]Attr{Underline, Reverse, Blink, Bold} {
		if c.Attr&a != 0 {
			n += 0x10 << i
		}
	}
	return n
}
