package termios

import (
	"fmt"
	"strconv"
	"strings"
)

// stty -g prints the four flag words and the C library's c_cc, which is longer
// than the kernel's.
const (
	savedFlags  = 4
	savedChars  = 32
	savedFields = savedFlags + savedChars
)

// Saved returns t as one word that [Termios.Stty] turns back into t. The format
// is stable, so the word can be stored.
//
// It is what stty -g prints on Linux. What that cannot express follows as
// ":name=value" fields, each a pair of stty words: a character that is NUL or
// that Linux lacks, a speed without a Linux code, and a discipline other than
// 0. The real stty rejects such a word rather than restore a part of it.
func (t Termios) Saved() string {
	k := t.termios2()
	b := fmt.Appendf(nil, "%x:%x:%x:%x", k.iflag, k.oflag, k.cflag, k.lflag)
	var cc [savedChars]byte
	copy(cc[:], k.cc[:])
	for _, c := range cc {
		b = fmt.Appendf(b, ":%x", c)
	}
	for _, s := range specials {
		if c := t.Cc[s.index]; c == 0 || s.rare && c.enabled() {
			b = fmt.Appendf(b, ":%s=%#x", s.name, byte(c))
		}
	}
	if linuxSpeedCode(t.Ispeed) == linuxBOTHER {
		b = fmt.Appendf(b, ":ispeed=%d", t.Ispeed)
	}
	if linuxSpeedCode(t.Ospeed) == linuxBOTHER {
		b = fmt.Appendf(b, ":ospeed=%d", t.Ospeed)
	}
	if t.Line != 0 {
		b = fmt.Appendf(b, ":line=%d", t.Line)
	}
	return string(b)
}

// restore replaces t with saved settings. Only a speed can survive: the real
// stty saves an unusual one as a bare BOTHER, which leaves it as it is.
func (t *Termios) restore(saved string) error {
	fields := strings.Split(saved, ":")
	if len(fields) < savedFields {
		return fmt.Errorf("%d fields instead of %d", len(fields), savedFields)
	}
	var n [savedFields]uint32
	for i := range n {
		bits := 8
		if i < savedFlags {
			bits = 32
		}
		digits, _ := cutHexPrefix(trimSign(fields[i]))
		v, err := strconv.ParseUint(digits, 16, bits)
		if err != nil {
			return fmt.Errorf("field %d, %q, is not a hexadecimal number of %d bits", i+1, fields[i], bits)
		}
		n[i] = uint32(v)
	}
	k := termios2{iflag: n[0], oflag: n[1], cflag: n[2], lflag: n[3], ispeed: t.inputSpeed(), ospeed: t.Ospeed}
	for i := range k.cc {
		k.cc[i] = byte(n[savedFlags+i])
	}
	*t = k.settings()

	for _, field := range fields[savedFields:] {
		name, value, _ := strings.Cut(field, "=")
		set := t.setter(name)
		if set == nil || value == "" {
			return fmt.Errorf("unknown field %q", field)
		}
		if err := set(value); err != nil {
			return fmt.Errorf("field %q: %w", field, err)
		}
	}
	return nil
}
