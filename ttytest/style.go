package ttytest

import (
	"fmt"
	"strconv"
	"strings"
)

// Color is a cell's colour as the program named it. Colours can be compared with ==,
// and one of the palette never equals one from [RGB].
type Color uint32

const paletteColor, rgbColor Color = 1 << 24, 2 << 24

// DefaultColor is that of a cell for which the program chose none.
const DefaultColor Color = 0

// The first eight colours of the palette. Their bright forms are [Palette] 8 to 15.
const (
	Black Color = paletteColor + iota
	Red
	Green
	Yellow
	Blue
	Magenta
	Cyan
	White
)

// Palette returns one of the terminal's 256 numbered colours.
func Palette(n uint8) Color { return paletteColor + Color(n) }

// RGB returns a 24-bit colour.
func RGB(r, g, b uint8) Color { return rgbColor + Color(r)<<16 + Color(g)<<8 + Color(b) }

var colorNames = strings.Fields("black red green yellow blue magenta cyan white")

// String returns "default", a name such as "red", a number of the palette, or "#rrggbb".
func (c Color) String() string {
	switch {
	case c >= rgbColor:
		return fmt.Sprintf("#%06x", uint32(c-rgbColor))
	case c > White:
		return strconv.Itoa(int(c - paletteColor))
	case c >= Black:
		return colorNames[c-Black]
	}
	return "default"
}

// Attr is a set of a cell's attributes.
type Attr uint8

// The attributes.
const (
	Bold Attr = 1 << iota
	Faint
	Italic
	Underline
	Blink
	Reverse
	Conceal
	Strikethrough
)

var attrNames = strings.Fields("bold faint italic underline blink reverse conceal strikethrough")

// String lists the attributes, as in "bold|reverse".
func (a Attr) String() string {
	if a == 0 {
		return "none"
	}
	return strings.Join(a.names(), "|")
}

func (a Attr) names() (names []string) {
	for i, name := range attrNames {
		if a&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// style describes all of a cell but its text, or is empty if that is plain.
func (c Cell) style() string {
	words := c.Attr.names()
	if c.Fg != DefaultColor {
		words = append(words, "fg="+c.Fg.String())
	}
	if c.Bg != DefaultColor {
		words = append(words, "bg="+c.Bg.String())
	}
	return strings.Join(words, " ")
}
