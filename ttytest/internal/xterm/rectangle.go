package xterm

import (
	"slices"

	"github.com/softty/softty/ttytest/internal/escape"
)

// rectangle reads the four numbers from i on. The result is empty if they are in the wrong order.
// As in xterm, a first row or column that is left out counts origin mode's margin twice.
func (t *Terminal) rectangle(p escape.Params, i int) area {
	a := t.addressable()
	r := area{
		top: a.top + p.Or(i, a.top+1) - 1, bottom: min(a.top+p.Or(i+2, t.rows)-1, a.bottom),
		left: a.left + p.Or(i+1, a.left+1) - 1, right: min(a.left+p.Or(i+3, t.cols)-1, a.right),
	}
	if r.top > r.bottom || r.left > r.right {
		return area{bottom: -1, right: -1}
	}
	return r
}

// fillRectangle keeps the cells' colours if the pen has none.
func (t *Terminal) fillRectangle(r area, text string) {
	for y := r.top; y <= r.bottom; y++ {
		l, c := &t.lines[y], Cell{Style: t.pen, text: text}
		for x := r.left; x <= r.right; x++ {
			if t.pen.Fg == 0 && t.pen.Bg == 0 {
				c.Fg, c.Bg = l.cells[x].Fg, l.cells[x].Bg
			}
			l.fill(x, x, c)
		}
	}
}

// fillWithCharacter is DECFRA.
func (t *Terminal) fillWithCharacter(p escape.Params) {
	if c := rune(p.Or(0, 0)); c >= ' ' && c < 0x7f || c >= 0xa0 && c <= 0xff {
		if set := t.charsets.loaded[t.charsets.inUse]; set.charset != technical {
			c = set.translate(c)
		}
		t.fillRectangle(t.rectangle(p, 1), textOf(c))
	}
}

// eraseUnprotected is DECSERA. It keeps the cells' styles.
func (t *Terminal) eraseUnprotected(r area) {
	for y := r.top; y <= r.bottom; y++ {
		l := &t.lines[y]
		for x := r.left; x <= r.right; x++ {
			if style := l.cells[x].Style; style.Attr&protected == 0 || t.guard != decGuard {
				style.Attr &^= rightHalf
				l.fill(x, x, Cell{Style: style, text: " "})
			}
		}
	}
}

// copyRectangle is DECCRA.
func (t *Terminal) copyRectangle(p escape.Params) {
	from := t.rectangle(p, 0)
	to := t.rectangle(escape.Params{{Value: p.Or(5, 0)}, {Value: p.Or(6, 0)}}, 0)
	var rows [][]Cell
	for y := from.top; y <= from.bottom; y++ {
		rows = append(rows, slices.Clone(t.lines[y].cells[from.left:from.right+1]))
	}
	for i, cells := range rows[:min(len(rows), to.bottom+1-to.top)] {
		copy(t.lines[to.top+i].cells[to.left:to.right+1], cells)
	}
}

// restyle is DECCARA, or DECRARA if it toggles.
func (t *Terminal) restyle(p escape.Params, toggle bool) {
	const changeable = Bold | Underline | Blink | Reverse | Conceal
	var keep, flip Attr = ^Attr(0), 0
	for i := 4; i < len(p); i++ {
		n := p.Or(i, 0)
		on, off := attrsOn[n]&changeable, attrsOff[n]&changeable
		switch {
		case toggle:
			flip ^= on
		case n == 0:
			keep, flip = keep&^(changeable&^Conceal), flip&Conceal
		default:
			keep, flip = keep&^(on|off), flip&^off|on
		}
	}
	r := t.rectangle(p, 0)
	for y := r.top; y <= r.bottom; y++ {
		left, right := r.left, r.right
		if !t.exactRectangles && y > r.top {
			left = t.addressable().left
		}
		if !t.exactRectangles && y < r.bottom {
			right = t.addressable().right
		}
		for x := left; x <= right; x++ {
			c := &t.lines[y].cells[x]
			c.Attr = c.Attr&keep ^ flip
		}
	}
}
