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

// fillRectangle keeps the cells' palette colours if the pen has none.
func (t *Terminal) fillRectangle(r area, text string) {
	for y := r.top; y <= r.bottom; y++ {
		l, c := &t.lines[y], Cell{Style: t.pen, text: text}
		c.Attr &^= Conceal
		for x := r.left; x <= r.right; x++ {
			if t.pen.Fg == 0 && t.pen.Bg == 0 {
				c.Style = l.cells[x].inPalette(c.Attr)
			}
			l.fill(x, x, c)
		}
	}
}

// fillWithCharacter is DECFRA.
func (t *Terminal) fillWithCharacter(p escape.Params) {
	if c := rune(p.Or(0, 0)); c >= ' ' && c < 0x7f || c >= 0xa0 && c <= 0xff {
		if set := t.charsets.loaded[t.charsets.inUse]; set.charset == lineDrawing {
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
	height, width := min(from.bottom-from.top, to.bottom-to.top)+1, min(from.right-from.left, to.right-to.left)+1
	rows := make([]line, height)
	for i := range rows {
		rows[i].cells = slices.Clone(t.lines[from.top+i].cells)
		rows[i].split(from.left, Cell{})
		rows[i].split(from.left+width, Cell{})
	}
	for i, row := range rows {
		l := &t.lines[to.top+i]
		l.fill(to.left, to.left+width-1, Cell{})
		copy(l.cells[to.left:], row.cells[from.left:][:width])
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
