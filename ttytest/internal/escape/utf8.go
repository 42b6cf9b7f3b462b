package escape

import (
	"math/bits"
	"unicode/utf8"
)

const replacement = utf8.RuneError

// decoder reads UTF-8 a byte at a time. Where package utf8 gives a replacement character
// for each byte of a malformed character, it gives one for the whole, as xterm does.
type decoder struct {
	r               rune
	length, missing int
}

// brokenBy reports whether c cuts a character short, and if so forgets that character.
func (d *decoder) brokenBy(c byte) bool {
	if d.missing == 0 || !utf8.RuneStart(c) {
		return false
	}
	d.missing = 0
	return true
}

func (d *decoder) add(c byte) (r rune, whole bool) {
	if c < utf8.RuneSelf {
		return rune(c), true
	}
	if d.missing == 0 {
		if d.length = bits.LeadingZeros8(^c); d.length < 2 || d.length > 6 {
			return replacement, true
		}
		d.r, d.missing = rune(c&(0x7f>>d.length)), d.length-1
		return 0, false
	}
	d.r = d.r<<6 | rune(c&0x3f)
	if d.missing--; d.missing > 0 {
		return 0, false
	}
	if utf8.RuneLen(d.r) != d.length || d.r == 0xfffe || d.r == 0xffff {
		return replacement, true
	}
	return d.r, true
}
