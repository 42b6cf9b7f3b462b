package xterm

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"
	"golang.org/x/text/width"
)

// runeWidth is the number of columns that xterm gives a character.
func runeWidth(r rune) int {
	switch {
	case r < 0x300:
		return 1
	case unicode.In(r, unicode.Mn, unicode.Me, hangulEndings),
		unicode.Is(unicode.Cf, r) && !unicode.Is(unicode.Prepended_Concatenation_Mark, r):
		return 0
	}
	if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth || unicode.Is(alsoWide, r) {
		return 2
	}
	return 1
}

// hangulEndings are the vowels and final consonants that join a syllable's first letter.
var hangulEndings = &unicode.RangeTable{R16: []unicode.Range16{{Lo: 0x1160, Hi: 0x11ff, Stride: 1}, {Lo: 0xd7b0, Hi: 0xd7ff, Stride: 1}}}

// alsoWide are numbers on squares, and hexagrams.
var alsoWide = &unicode.RangeTable{R16: []unicode.Range16{{Lo: 0x3248, Hi: 0x324f, Stride: 1}, {Lo: 0x4dc0, Hi: 0x4dff, Stride: 1}}}

// isFormat reports whether a character of no width is dropped, rather than kept as a mark.
func isFormat(r rune) bool { return r >= 0x2000 && r <= 0xffff && unicode.Is(unicode.Cf, r) }

const (
	joiner     = '\u200d'
	asEmoji    = '\ufe0f'
	maxCluster = 256 // bytes
)

// joinCluster adds r to the latest character if the two are one emoji or, in mode 2027, one
// grapheme cluster of any kind. xterm does neither, but the terminals that show emoji do.
func (t *Terminal) joinCluster(r rune) bool {
	last := t.last
	if last.r == 0 || last.width == 0 {
		return false
	}
	l := &t.lines[last.row]
	text := l.cells[last.col].text
	if !t.is(graphemes) && !continuesEmoji(text, r) {
		return false
	}
	text += string(r)
	cluster, columns := ansi.FirstGraphemeCluster(text, ansi.GraphemeWidth)
	switch {
	case cluster != text:
		return false
	case len(text) > maxCluster:
	case columns > last.width && last.width == 1:
		l.cells[last.col] = t.blank()
		t.moveTo(last.row, last.col)
		if t.is(insert) {
			t.shiftCharacters(-1)
		}
		t.place(text, 2)
	default:
		l.cells[last.col].text = text
	}
	return true
}

func continuesEmoji(text string, r rune) bool {
	first, _ := utf8.DecodeRuneInString(text)
	if r == asEmoji {
		return !unicode.IsLetter(first) || first == 'ℹ'
	}
	const flagLetters, skinTones, tags = 0x1f1e6, 0x1f3fb, 0xe0020
	return unicode.Is(unicode.So, first) && (r == joiner || strings.HasSuffix(text, string(joiner)) ||
		r >= flagLetters && r < flagLetters+26 || r >= skinTones && r < skinTones+5 || r >= tags && r < tags+96)
}
