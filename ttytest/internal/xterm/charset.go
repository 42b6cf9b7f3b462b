package xterm

import "strings"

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

// decCharsets are by their names. xterm shows the nil ones as ASCII.
var decCharsets = map[string]*charset{
	"0": lineDrawing, "A": latin1, "<": supplemental, "%5": supplemental, ">": technical,
	"B": nil, "1": nil, "2": nil, "%0": nil, "%2": nil, "%3": nil, "%=": nil,
}

// nationalCharsets replace a dozen signs with a language's letters, in mode 42 alone.
var nationalCharsets = func() map[string]*charset {
	const signs = "#@[\\]^_`{|}~"
	sets := map[string]*charset{}
	for names, letters := range map[string]string{
		"A": "£@[\\]^_`{|}~", "C 5": "#@ÄÖÅÜ_éäöåü", "4": "£¾ĳ½|^_`¨ƒ¼´", "R f": "£à°ç§^_`éùè¨",
		"Q 9": "#àâçêî_ôéùèû", "K": "#§ÄÖÜ^_`äöüß", "Y": "£§°çé^_ùàòèì", "` E 6": "#ÄÆØÅÜ_äæøåü",
		"Z": "£§¡Ñ¿^_`°ñç~", "H 7": "#ÉÄÖÅÜ_éäöåü", "=": "ùàéçêîèôäöüû", "%6": "#@ÃÇÕ^_`ãçõ~",
	} {
		set := &charset{first: ' '}
		for r := ' '; r <= '~'; r++ {
			set.runes = append(set.runes, r)
		}
		for i, letter := range []rune(letters) {
			set.runes[signs[i]-' '] = letter
		}
		for name := range strings.FieldsSeq(names) {
			sets[name] = set
		}
	}
	return sets
}()

// loadedCharset is a set, and the name that the program called it by.
type loadedCharset struct {
	*charset
	name string
}

// charsets are the four that a program can load, G0 to G3, and which is in use.
type charsets struct {
	loaded [4]loadedCharset
	inUse  int
	once   int // the one for the next character alone, or 0
}

// load takes an escape sequence such as "(0".
func (c *charsets) load(sequence []byte, national bool) {
	name := string(sequence[1:])
	if sequence[0] > '+' { // a set of 96 characters
		if name == "A" {
			c.loaded[sequence[0]-','] = loadedCharset{latin1, name}
		}
		return
	}
	set, known := decCharsets[name]
	if n := nationalCharsets[name]; n != nil && national {
		set, known = n, true
	} else if n != nil && !known {
		name, known = "B", true
	}
	if known {
		c.loaded[sequence[0]-'('] = loadedCharset{set, name}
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

func (s *charset) translate(r rune) rune {
	if s == nil || r < s.first || int(r-s.first) >= len(s.runes) {
		return r
	}
	return s.runes[r-s.first]
}
