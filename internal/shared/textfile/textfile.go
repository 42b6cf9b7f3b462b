// Package textfile reads the project's text formats however an editor has saved them.
package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"strings"
	"unicode/utf16"
)

var newlines = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns raw, which is UTF-8 or UTF-16, as UTF-8 with "\n" for every kind of
// line ending. A byte-order mark stays. With an error it returns the text before the fault.
func Decode(raw []byte) (string, error) {
	text, err := toUTF8(raw)
	if strings.Contains(text, "\r") { // Replace would copy the text even without one
		text = newlines.Replace(text)
	}
	return text, err
}

func toUTF8(raw []byte) (string, error) {
	// Each format begins with an ASCII character, so a zero in the first two
	// bytes marks UTF-16 as surely as a byte-order mark does.
	var order binary.ByteOrder
	switch {
	case len(raw) < 2:
		return string(raw), nil
	case bytes.HasPrefix(raw, []byte{0xfe, 0xff}), raw[0] == 0:
		order = binary.BigEndian
	case bytes.HasPrefix(raw, []byte{0xff, 0xfe}), raw[1] == 0:
		order = binary.LittleEndian
	default:
		return string(raw), nil
	}
	var b strings.Builder
	for ; len(raw) >= 2; raw = raw[2:] {
		r := rune(order.Uint16(raw))
		if r == 0 {
			return b.String(), errors.New("the file is not text in UTF-8 or UTF-16")
		}
		if utf16.IsSurrogate(r) {
			if raw = raw[2:]; len(raw) < 2 {
				return b.String(), errors.New("the UTF-16 text ends in mid-character")
			}
			if r = utf16.DecodeRune(r, rune(order.Uint16(raw))); r == '\ufffd' {
				return b.String(), errors.New("the UTF-16 text has an unpaired surrogate")
			}
		}
		b.WriteRune(r)
	}
	if len(raw) > 0 {
		return b.String(), errors.New("the UTF-16 text ends in mid-character")
	}
	return b.String(), nil
}
