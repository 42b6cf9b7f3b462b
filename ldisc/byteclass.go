package ldisc

import (
	"encoding/binary"
	"math/bits"
)

// byteSet is a set of byte values. Its words are short so that a plan needs no padding.
type byteSet [8]uint32

var (
	controlBytes = byteSet{1<<' ' - 1, 0, 0, 1 << (del % 32)}
	allBytes     = byteSet{ones, ones, ones, ones, ones, ones, ones, ones}
)

const ones = ^uint32(0)

func (s *byteSet) add(c byte)      { s[c/32] |= 1 << (c % 32) }
func (s *byteSet) has(c byte) bool { return s[c/32]&(1<<(c%32)) != 0 }
func (s *byteSet) addHigh()        { copy(s[4:], allBytes[4:]) }

func (s *byteSet) within(t *byteSet) bool {
	for i, w := range s {
		if w&^t[i] != 0 {
			return false
		}
	}
	return true
}

func isControl(c byte) bool      { return c < ' ' || c == del }
func isContinuation(c byte) bool { return c&0xc0 == 0x80 }

func (dl *Dialect) isUpper(c byte) bool {
	return 'A' <= c && c <= 'Z' || dl.Latin1 && 0xc0 <= c && c <= 0xde && c != 0xd7
}

func (dl *Dialect) isLower(c byte) bool {
	return 'a' <= c && c <= 'z' || dl.Latin1 && 0xdf <= c && c != 0xf7
}

func (dl *Dialect) toLower(c byte) byte {
	if dl.isUpper(c) {
		return c + 'a' - 'A'
	}
	return c
}

func (dl *Dialect) toUpper(c byte) byte {
	if dl.isLower(c) {
		return c - ('a' - 'A')
	}
	return c
}

// Words with the lowest, and the highest, bit of each byte set.
const (
	lowBits  = 0x0101010101010101
	highBits = 0x8080808080808080
)

// controlsIn returns the high bit of each control byte of a word.
func controlsIn(p []byte) uint64 {
	// In each byte, the low seven bits plus one wrap DEL to 0 and leave the other
	// controls at or below ' '; adding 0x5f then sets the high bit of everything
	// else. No sum carries into the next byte.
	w := binary.LittleEndian.Uint64(p)
	shifted := (w&^highBits + lowBits) &^ highBits
	return ^(shifted + 0x5f*lowBits | w) & highBits
}

// printableRun returns the length of the prefix of p that has no control byte.
func printableRun(p []byte) int {
	n := 0
	for ; n <= len(p)-16; n += 16 {
		pair := (*[16]byte)(p[n : n+16])
		if first, second := controlsIn(pair[:8]), controlsIn(pair[8:]); first|second != 0 {
			if first != 0 {
				return n + bits.TrailingZeros64(first)/8
			}
			return n + 8 + bits.TrailingZeros64(second)/8
		}
	}
	for n < len(p) && !isControl(p[n]) {
		n++
	}
	return n
}

// asciiRun returns the length of the prefix of p that is ASCII.
func asciiRun(p []byte) int {
	n := 0
	for n <= len(p)-8 && binary.LittleEndian.Uint64(p[n:])&highBits == 0 {
		n += 8
	}
	for n < len(p) && p[n] <= del {
		n++
	}
	return n
}

// countContinuations returns the number of UTF-8 continuation bytes in p.
func countContinuations(p []byte) int {
	n := 0
	for ; len(p) >= 8; p = p[8:] {
		w := binary.LittleEndian.Uint64(p)
		n += bits.OnesCount64(w &^ (w << 1) & highBits)
	}
	for _, c := range p {
		if isContinuation(c) {
			n++
		}
	}
	return n
}
