package xterm

// Color is 0 for the default, or else Palette plus a number, or RGB plus 24 bits.
type Color uint32

// The kinds of colour.
const Palette, RGB Color = 1 << 24, 2 << 24

// Attr is a set of attributes.
type Attr uint16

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
	DoubleUnderline

	protected // from selective erasing
	rightHalf // of a wide character
)

// Style is how a cell looks.
type Style struct {
	Fg, Bg Color
	Attr   Attr
}

// Cell is one place on the screen. The zero value is one where nothing has been written.
type Cell struct {
	Style
	text string
	link *string
}

// Text is a character with its marks, " " for a blank, and empty in the right half of a
// wide character.
func (c Cell) Text() string {
	if c.text == "" && c.Attr&rightHalf == 0 {
		return " "
	}
	return c.text
}

// Link is the target of the hyperlink that the cell is part of, or empty.
func (c Cell) Link() string {
	if c.link == nil {
		return ""
	}
	return *c.link
}
