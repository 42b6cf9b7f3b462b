package xterm_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/softty/softty/ttytest/internal/xterm"
)

// outcome is all that a real xterm can be made to tell of what some output did.
type outcome struct {
	// Want is the text, composed and without trailing blanks.
	Want []string `json:"want"`
	// Replies ends with the answer to askCursor.
	Replies string `json:"replies,omitempty"`
	// Styles has each cell whose style is not that of the one before: row,column:attributes/fg/bg.
	Styles []string `json:"styles,omitempty"`
}

const (
	askCursor = "\x1b[6n"
	// settle ends any sequence that is open, and the VT52's mode.
	settle = "\x18\x1b<"
)

// ownAnswers are the deliberate differences: the terminal's name, and white on black.
var ownAnswers = strings.NewReplacer("?64;1;2;6;9;15;16;17;18;21;22;28c", "?62;22c", ">41;379;0c", ">1;10;0c", "XTerm(379)", "softty",
	"]10;rgb:0000/0000/0000", "]10;rgb:ffff/ffff/ffff", "]11;rgb:ffff/ffff/ffff", "]11;rgb:0000/0000/0000")

func (o outcome) withOwnAnswers() outcome {
	o.Replies = ownAnswers.Replace(o.Replies)
	return o
}

// rightHalf is what xterm prints for the second cell of a wide character.
const rightHalf = "\uffff"

// addRow takes a row as xterm prints it, and its cells' styles. It leaves out what xterm does not keep.
func (o *outcome) addRow(text string, cells []xterm.Cell) {
	o.Want = append(o.Want, norm.NFC.String(strings.TrimRight(strings.ReplaceAll(text, rightHalf, ""), " ")))
	chars := slices.DeleteFunc([]rune(text), func(r rune) bool { return unicode.Is(unicode.Mn, r) })
	var last xterm.Style
	for col, c := range cells {
		c.Attr &= (xterm.DoubleUnderline<<1 - 1) &^ xterm.Conceal
		if col >= len(chars) || chars[col] == ' ' {
			c.Fg, c.Attr = 0, c.Attr&(xterm.Underline|xterm.Reverse|xterm.Strikethrough)
		}
		if c.Attr&xterm.Bold != 0 && c.Fg >= xterm.Palette && c.Fg < xterm.Palette+8 { // xterm keeps only the colour that it shows
			c.Fg += 8
		}
		if c.Style != last {
			o.Styles, last = append(o.Styles, fmt.Sprintf("%d,%d:%x/%x/%x", len(o.Want)-1, col, c.Attr, c.Fg, c.Bg)), c.Style
		}
	}
}

// stylesOf turns a list of SGR sequences into as many cells.
func stylesOf(sequences string, n int) []xterm.Cell {
	t := xterm.New(1, n)
	t.Draw([]byte(strings.ReplaceAll(sequences, "m", "mx")))
	return t.Picture().Rows[0]
}

func (o outcome) equal(other outcome) bool {
	return slices.Equal(o.Want, other.Want) && o.Replies == other.Replies && slices.Equal(o.Styles, other.Styles)
}

func (o outcome) String() string {
	return fmt.Sprintf("%q %q %s", strings.Join(o.Want, "|"), o.Replies, o.Styles)
}

func textOf(cells []xterm.Cell) (text string) {
	for _, c := range cells {
		if c.Attr&xterm.Conceal != 0 {
			text += " "
		} else {
			text += cmp.Or(c.Text(), rightHalf)
		}
	}
	return text
}

// draw gives the pieces to a new terminal, one at a time.
func draw(rows, cols int, pieces ...string) (o outcome) {
	t := xterm.New(rows, cols)
	for _, piece := range pieces {
		t.Draw([]byte(piece))
	}
	t.Draw([]byte(settle + askCursor))
	t.EndUpdate()
	for _, cells := range t.Picture().Rows {
		o.addRow(textOf(cells), cells[:min(cols, len(cells))])
	}
	o.Replies = string(t.Replies)
	return o
}
