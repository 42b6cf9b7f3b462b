package xterm

import (
	"fmt"

	"github.com/softty/softty/ttytest/internal/escape"
)

// The attributes that the numbers of SGR turn on and off.
var (
	attrsOn = map[int]Attr{
		1: Bold, 2: Faint, 3: Italic, 4: Underline, 5: Blink, 6: Blink, 7: Reverse, 8: Conceal, 9: Strikethrough, 21: DoubleUnderline,
	}
	attrsOff = map[int]Attr{
		22: Bold | Faint, 23: Italic, 24: Underline | DoubleUnderline, 25: Blink, 27: Reverse, 28: Conceal, 29: Strikethrough,
	}
)

// apply is SGR.
func (s *Style) apply(p escape.Params) {
	for first := true; first || len(p) > 0; first = false {
		used := min(1, len(p))
		for used < len(p) && p[used].Sub {
			used++
		}
		switch n := p.Or(0, 0); {
		case n == 38 || n == 48 || n == 58: // the last is the underline's colour, which is not kept
			var c Color
			if c, used = extendedColor(p, used); c != 0 && n == 38 {
				s.Fg = c
			} else if c != 0 && n == 48 {
				s.Bg = c
			}
		case n == 4 && used > 1 && p.Or(1, 0) == 0: // 4:0; the others are kinds of underline
			s.applyOne(24)
		default:
			s.applyOne(n)
		}
		p = p[used:]
	}
}

func (s *Style) applyOne(n int) {
	switch {
	case n == 0:
		*s = Style{Attr: s.Attr & protected}
	case n >= 30 && n <= 37:
		s.Fg = Palette + Color(n-30)
	case n >= 40 && n <= 47:
		s.Bg = Palette + Color(n-40)
	case n >= 90 && n <= 97:
		s.Fg = Palette + Color(n-90+8)
	case n >= 100 && n <= 107:
		s.Bg = Palette + Color(n-100+8)
	case n == 39:
		s.Fg = 0
	case n == 49:
		s.Bg = 0
	default:
		s.Attr = s.Attr&^attrsOff[n] | attrsOn[n]
	}
}

// inPalette returns a style with those attributes, and such of s's colours as are not RGB.
// xterm counts a colour's being RGB among the attributes, and loses it with them.
func (s Style) inPalette(a Attr) Style {
	keep := func(c Color) Color {
		if c >= RGB {
			return 0
		}
		return c
	}
	return Style{keep(s.Fg), keep(s.Bg), a}
}

// extendedColor reads 38;5;n, 38;2;r;g;b and their forms with colons, which join the
// first few numbers. It returns 0 for a colour that does not exist, and how many numbers it took.
func extendedColor(p escape.Params, joined int) (c Color, used int) {
	const direct, indexed = 2, 5
	kind, used := p.Or(1, 0), joined
	if joined == 1 {
		used = min(2+map[int]int{direct: 3, indexed: 1}[kind], len(p))
	}
	values := p[min(2, used):used]
	if kind == direct && len(values) > 3 { // the first names a colour space
		values = values[1:]
	}
	switch r, g, b := values.Or(0, 0), values.Or(1, 0), values.Or(2, 0); {
	case kind == indexed && r <= 255:
		c = Palette + Color(r)
	case kind == direct && max(r, g, b) <= 255:
		c = RGB + Color(r<<16|g<<8|b)
	}
	return c, used
}

// numbers returns the SGR that sets the style, in xterm's order.
func (s Style) numbers() string {
	text := "0"
	for _, n := range []int{1, 4, 5, 7, 8, 2, 3, 9, 21} {
		if s.Attr&attrsOn[n] != 0 {
			text += fmt.Sprint(";", n)
		}
	}
	if s.Attr&Bold != 0 && s.Fg >= Palette && s.Fg < Palette+8 { // it tells the colour that it shows
		s.Fg += 8
	}
	return text + s.Fg.numbers(30) + s.Bg.numbers(40)
}

func (c Color) numbers(base int) string {
	switch n := int(c & 0xffffff); {
	case c >= RGB:
		return fmt.Sprintf(";%d:2::%d:%d:%d", base+8, n>>16, n>>8&0xff, n&0xff)
	case c >= Palette+16:
		return fmt.Sprintf(";%d:5:%d", base+8, n)
	case c >= Palette+8:
		return fmt.Sprint(";", base+60+n-8)
	case c >= Palette:
		return fmt.Sprint(";", base+n)
	}
	return ""
}

// maxPushed is the depth of the stacks of styles and of titles.
const maxPushed = 10

// pushedStyle is a style, and which parts of it are to be restored.
type pushedStyle struct {
	style  Style
	attrs  Attr
	fg, bg bool
}

// pushStyle is XTPUSHSGR.
func (t *Terminal) pushStyle(p escape.Params) {
	pushed := pushedStyle{style: t.pen}
	if len(p) == 0 {
		pushed.attrs, pushed.fg, pushed.bg = ^protected, true, true
	}
	for _, n := range p {
		pushed.attrs |= attrsOn[n.Value]
		pushed.fg, pushed.bg = pushed.fg || n.Value == 30, pushed.bg || n.Value == 31
	}
	if len(t.styles) < maxPushed {
		t.styles = append(t.styles, pushed)
	}
}

func (t *Terminal) popStyle() {
	if len(t.styles) == 0 {
		return
	}
	pushed := t.styles[len(t.styles)-1]
	t.styles = t.styles[:len(t.styles)-1]
	t.pen.Attr = t.pen.Attr&^pushed.attrs | pushed.style.Attr&pushed.attrs
	if pushed.fg {
		t.pen.Fg = pushed.style.Fg
	}
	if pushed.bg {
		t.pen.Bg = pushed.style.Bg
	}
}
