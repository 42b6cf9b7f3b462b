package ldisc

import "unicode/utf8"

// This file serves Config.Width.

const (
	zeroWidthJoiner = 0x200d
	// maxCharWidth bounds what a width function can make one erasure echo.
	maxCharWidth = 16
)

func isSkinTone(r rune) bool { return 0x1f3fb <= r && r <= 0x1f3ff }
func isFlagHalf(r rune) bool { return 0x1f1e6 <= r && r <= 0x1f1ff }

// charWidth returns the columns of a character. Broken UTF-8 takes one.
func (d *Discipline) charWidth(char []byte) int {
	if !utf8.Valid(char) {
		return 1
	}
	return min(max(d.width(string(char)), 0), maxCharWidth)
}

// clusterStart moves start, the beginning of the line's last rune, back over
// the runes that show as one character with it.
func (d *Discipline) clusterStart(line []byte, start int) int {
	for start > 0 {
		r, size := utf8.DecodeRune(line[start:])
		before, beforeSize := utf8.DecodeLastRune(line[:start])
		if size == 1 || beforeSize == 1 && (before == utf8.RuneError || isControl(byte(before))) {
			break
		}
		if isFlagHalf(r) && isFlagHalf(before) {
			return start - beforeSize
		}
		if before != zeroWidthJoiner && !isSkinTone(r) && d.charWidth(line[start:start+size]) > 0 {
			break
		}
		start -= beforeSize
	}
	return start
}

// partialRune collects a rune of output whose bytes come one at a time.
type partialRune struct {
	bytes [utf8.UTFMax]byte
	len   uint8
}

// wideColumns returns how far the printable byte c moves the column. A rune
// moves it at its last byte.
func (d *Discipline) wideColumns(c byte) int {
	p := &d.partial
	if !isContinuation(c) {
		p.len = 0
		if c < utf8.RuneSelf {
			return 1
		}
	} else if p.len == 0 {
		return 0
	}
	p.bytes[p.len] = c
	p.len++
	char := p.bytes[:p.len]
	if !utf8.FullRune(char) {
		return 0
	}
	p.len = 0
	return d.charWidth(char)
}
