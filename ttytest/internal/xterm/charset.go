package xterm

// charset replaces the printable ASCII characters from first on. The nil one is ASCII.
type charset struct {
	first rune
	runes []rune
}

// The tables are what xterm shows. It has ⸮ where a set has no character.
var (
	lineDrawing  = &charset{'_', []rune(" ◆▒␉␌␍␊°±␤␋┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·")}
	technical    = &charset{'!', []rune("⎷┌─⌠⌡│⎡⎣⎤⎦⎧⎩⎫⎭⎨⎬⸮⸮⸮⸮⸮⸮⸮⸮⸮⸮⸮≤≠≥∫∴∝∞÷Δ∇ΦΓ∼≃Θ×Λ⇔⇒≡ΠΨ⸮Σ⸮⸮√ΩΞΥ⊂⊃∩∪∧∨¬αβχδεφγηιθκλ⸮ν∂πψρστ⸮ƒωξυζ←↑→↓")}
	supplemental = &charset{' ', []rune("\u00a0¡¢£⸮¥⸮§¤©ª«⸮⸮⸮⸮°±²³⸮µ¶·⸮¹º»¼½⸮¿ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏ⸮ÑÒÓÔÕÖŒØÙÚÛÜŸ⸮ßàáâãäåæçèéêëìíîï⸮ñòóôõöœøùúûüÿ⸮")}
	vt52Graphics = &charset{'_', []rune("  ▮⅟   °±→…÷↓⎺⎺⎻⎻⎼⎼⎽⎽₀₁₂₃₄₅₆₇₈₉¶")}
	latin1       = func() *charset {
		set := &charset{first: ' '}
		for r := '\u00a0'; r < 'ÿ'; r++ {
			set.runes = append(set.runes, r)
		}
		return set
	}()
)

// charsets are the four that a program can load, G0 to G3, and which is in use.
type charsets struct {
	loaded [4]*charset
	inUse  int
	once   int // the one for the next character alone, or 0
}

// load takes an escape sequence such as "(0".
func (c *charsets) load(name []byte) {
	if name[0] > '+' { // a set of 96 characters
		if string(name[1:]) == "A" {
			c.loaded[name[0]-','] = latin1
		}
		return
	}
	set := &c.loaded[name[0]-'(']
	switch string(name[1:]) {
	case "0":
		*set = lineDrawing
	case "A":
		*set = latin1
	case "<", "%5":
		*set = supplemental
	case ">":
		*set = technical
	case "B", "1", "2", // and the national sets, which xterm shows as ASCII
		"4", "5", "6", "7", "9", "=", "`", "f", "C", "E", "H", "K", "Q", "R", "Y", "Z", "%0", "%2", "%3", "%6", "%=":
		*set = nil
	}
}

// next translates a character that is being printed.
func (c *charsets) next(r rune) rune {
	set := c.loaded[c.inUse]
	if c.once != 0 {
		set, c.once = c.loaded[c.once], 0
	}
	return set.translate(r)
}

func (c *charsets) translate(r rune) rune { return c.loaded[c.inUse].translate(r) }

func (s *charset) translate(r rune) rune {
	if s == nil || r < s.first || int(r-s.first) >= len(s.runes) {
		return r
	}
	return s.runes[r-s.first]
}
