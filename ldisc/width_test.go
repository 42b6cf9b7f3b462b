package ldisc

import (
	"math/rand/v2"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"
	"github.com/mattn/go-runewidth"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// testWidth is right for the characters that these tests use.
func testWidth(char string) int {
	switch r := []rune(char)[0]; {
	case unicode.In(r, unicode.Mn, unicode.Cf):
		return 0
	case r >= 0x2e80:
		return 2
	}
	return 1
}

func TestEraseByWidth(t *testing.T) {
	for _, c := range []struct {
		name, char string
		columns    int
	}{
		{"ASCII", "z", 1},
		{"accent", "é", 1},
		{"CJK", "漢", 2},
		{"emoji", "😀", 2},
		{"combining marks", "e\u0301\u0302", 1},
		{"skin tone", "👍🏽", 2},
		{"joined emoji", "👨\u200d👩\u200d👧", 2},
		{"flag", "🇫🇷", 2},
		{"broken UTF-8", "\xe6\xbc", 1},
	} {
		d := newForTest(t, Config{Width: testWidth}, false)
		paste(t, d, "a"+c.char)
		assert.Equal(t, strings.Repeat("\b \b", c.columns), paste(t, d, "\x7f"), c.name)
		assert.Equal(t, "a", string(d.Unfinished()), c.name)
	}
}

func TestWidthMovesTabStops(t *testing.T) {
	d := newForTest(t, Config{Width: testWidth}, false)
	d.Write([]byte("漢\xe6"))
	d.Write([]byte("\xbc\xa2"))
	paste(t, d, "字\t")
	assert.Equal(t, "\b\b", paste(t, d, "\x7f"))
}

// The remembered layout of a long line must give what a fresh scan gives.
func TestTabErasureInLongLines(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	keys := []string{"a", "a", "漢", "\x01", "\t\x7f", "\t\x7f", "\x7f", "\x7f", "bcdefgh"}
	for _, dialect := range []*Dialect{Linux(), Illumos()} {
		c := Config{Dialect: dialect, MaxCanon: 1 << 20, Width: testWidth}
		cached, fresh := newForTest(t, c, false), newForTest(t, c, false)
		for i := range 4000 {
			key := keys[random.IntN(len(keys))]
			if i%500 == 499 {
				key = strings.Repeat("\x7f", 300) + "\t"
			}
			fresh.in.forgetLayout()
			require.Equal(t, paste(t, fresh, key), paste(t, cached, key))
		}
		assert.NotNil(t, cached.in.layout)
	}
}

// sumOfRunes measures as a screen that uses wcwidth does.
func sumOfRunes(char string) (columns int) {
	for _, r := range char {
		columns += testWidth(string(r))
	}
	return columns
}

var widthFuncs = map[string]func(string) int{
	"first rune": testWidth, "sum of runes": sumOfRunes, "runewidth": runewidth.StringWidth, "ansi": ansi.StringWidth,
}

const (
	family   = "👨\u200d👩\u200d👧\u200d👦"
	scotland = "🏴\U000e0067\U000e0062\U000e0073\U000e0063\U000e0074\U000e007f"
)

func rubouts(columns int) string { return strings.Repeat("\b \b", columns) }

func TestEraseTakesOneCluster(t *testing.T) {
	for _, c := range []struct{ name, before, char string }{
		{"zero-width space", "a", "\u200b"},
		{"soft hyphen", "a", "\u00ad"},
		{"left-to-right mark", "a", "\u200e"},
		{"mark after an invisible character", "a\u200b", "\u0301"},
		{"mark alone", "", "\u0301"},
		{"tag flag", "a", scotland},
		{"decomposed Hangul", "\u1112\u1161", "\u1112\u1161\u11ab"},
		{"Indic vowel sign", "क", "कि"},
		{"Indic conjunct", "क", "क्ष्मी"},
		{"conjunct cut by a non-joiner", "क्\u200c", "ष"},
		{"odd flag half", "🇫🇷", "🇩"},
		{"second flag", "🇫🇷", "🇩🇪"},
		{"flag after many", strings.Repeat("🇫🇷", 100), "🇩🇪"},
		{"family", "👨", family},
		{"joiner after a letter", "a\u200d", "👨"},
		{"letter after a joiner", "👨\u200d", "a"},
		{"keycap", "1", "1\ufe0f\u20e3"},
		{"emoji presentation", "a", "❤\ufe0f"},
		{"prefix", "a", "\u06001"},
		{"many marks", "a", "e" + strings.Repeat("\u0301", 1000)},
		{"many joined emoji", "a", strings.Repeat("👨\u200d", 200) + "👨"},
	} {
		for name, width := range widthFuncs {
			for _, dialect := range []*Dialect{Linux(), Illumos(), HPUX11()} {
				d := newForTest(t, Config{Dialect: dialect, Attr: &dialect.Cooked, MaxCanon: 4096, Width: width}, false)
				stty(t, d, "erase ^? intr ^C")
				paste(t, d, c.before+c.char)
				assert.Equal(t, rubouts(width(c.char)), paste(t, d, "\x7f"), "%s, %s, %s", c.name, name, dialect.Name)
				assert.Equal(t, c.before, string(d.Unfinished()), "%s, %s, %s", c.name, name, dialect.Name)
			}
		}
	}
}

func TestEraseBrokenUTF8(t *testing.T) {
	validOnly := func(char string) int {
		assert.True(t, utf8.ValidString(char), "%q", char)
		return sumOfRunes(char)
	}
	for _, c := range []struct{ before, char string }{
		{"", "\x80"}, {"\x80", "\x80"}, {"a", "\x80"}, {"漢", "\x80"}, {"漢", "\xff"}, {"e\u0301", "\xcc"},
		{"a", "\xf0\x9f\x98"}, {"\xe6\xbc", "a"}, {"\xe6", "\xe6"}, {"\xed\xa0", "\x80"}, {"\xc0", "\x80"},
		{"a", "\xff\u0301"}, {"a", "\xe6\xbc\u0301"}, {"a", "\u0600\xe6"},
	} {
		d := newForTest(t, Config{Width: validOnly}, false)
		paste(t, d, c.before+c.char)
		assert.Equal(t, rubouts(1), paste(t, d, "\x7f"), "%q", c)
		assert.Equal(t, c.before, string(d.Unfinished()), "%q", c)
	}
	for _, dialect := range []*Dialect{Linux(), Illumos()} {
		d := newForTest(t, Config{Dialect: dialect, Width: validOnly}, false)
		d.Write([]byte("\x80\xe6"))
		paste(t, d, "\xff漢\x80\xe6\xbc\t")
		assert.Equal(t, "\b", paste(t, d, "\x7f"), dialect.Name)
		assert.Equal(t, rubouts(5), paste(t, d, "\x15"), dialect.Name)
	}
}

func TestWideEraseWithOtherModes(t *testing.T) {
	for _, c := range []struct {
		name                   string
		dialect                *Dialect
		stty, typed, key       string
		wantScreen, wantRemain string
	}{
		{"quoted CR NL is one cluster", Linux(), "", "a\x16\r\x16\n", "\x7f", rubouts(4), "a"},
		{"a mark does not join a control", Linux(), "", "\x01\u0301", "\x7f", "", "\x01"},
		{"WERASE", Linux(), "", "a 漢\u200b🇫🇷🇩 \u0301", "\x17", rubouts(7), "a "},
		{"ECHOPRT", Linux(), "echoprt", "a" + family, "\x7f", `\` + family, "a"},
		{"no ECHO", Linux(), "-echo", "a" + family, "\x7f", "", "a"},
		{"no IUTF8", Linux(), "-iutf8", "é", "\x7f", rubouts(1), "\xc3"},
		{"XCASE", Illumos(), "xcase", "aE\u0301", "\x7f", rubouts(2), "a"},
		{"a quoting backslash goes alone", Illumos(), "", "\u0600\\", "\x7f", rubouts(1) + "^?", "\u0600\x7f"},
	} {
		d := newForTest(t, Config{Dialect: c.dialect, Width: testWidth}, false)
		stty(t, d, c.stty)
		paste(t, d, c.typed)
		assert.Equal(t, c.wantScreen, paste(t, d, c.key), c.name)
		assert.Equal(t, c.wantRemain, string(d.Unfinished()), c.name)
	}
}

func TestOutputInsideAClusterFoulsIt(t *testing.T) {
	d := newForTest(t, Config{Dialect: Illumos(), Width: testWidth}, false)
	paste(t, d, "a👍")
	d.Write([]byte("X"))
	paste(t, d, "🏽")
	assert.Equal(t, "^R\r\na", paste(t, d, "\x7f"))
}

func TestWidthIsBounded(t *testing.T) {
	for width, want := range map[int]int{-1: 0, 1 << 30: len("漢") + spareColumns} {
		d := newForTest(t, Config{Width: func(string) int { return width }}, false)
		paste(t, d, "漢")
		assert.Equal(t, rubouts(want), paste(t, d, "\x7f"))
	}
}

// wideModel is a naive line editor, which splits the whole line with uax29 at
// every key.
type wideModel struct {
	width func(string) int
	start int // the line's first column
	line  string
}

func (m *wideModel) end() int {
	column := m.start
	for _, char := range clustersOf(m.line) {
		switch char {
		case "\t":
			column += 8 - column%8
		case "\x01":
			column += len("^A")
		default:
			column += m.width(char)
		}
	}
	return column
}

func (m *wideModel) last() string {
	all := clustersOf(m.line)
	return all[len(all)-1]
}

func (m *wideModel) erase() string {
	char, end := m.last(), m.end()
	m.line = strings.TrimSuffix(m.line, char)
	if char == "\t" {
		return strings.Repeat("\b", end-m.end())
	}
	return rubouts(end - m.end())
}

// press returns the echo of key, when tabs are expanded.
func (m *wideModel) press(key string) (echo string) {
	switch key {
	case "\x7f":
		if m.line != "" {
			echo = m.erase()
		}
	case "\x17":
		for _, blanks := range []bool{true, false} {
			for m.line != "" && strings.ContainsAny(m.last()[:1], " \t") == blanks {
				echo += m.erase()
			}
		}
	case "\x15":
		for m.line != "" {
			echo += m.erase()
		}
	case "\t":
		echo = strings.Repeat(" ", 8-m.end()%8)
		m.line += key
	default:
		echo = strings.ReplaceAll(key, "\x01", "^A")
		m.line += key
	}
	return echo
}

func TestWideEditingMatchesModel(t *testing.T) {
	text := []string{family, scotland, "漢", "❤", "\ufe0f", "🏽", "\u00ad", "1", " ", "abc"}
	for _, r := range classSamples {
		if r > del {
			text = append(text, string(r))
		}
	}
	edits := []string{"\t", "\t", "\x01", "\x7f", "\x7f", "\x7f", "\x7f", "\x7f"}
	for name, width := range widthFuncs {
		for seed := range uint64(24) {
			random := rand.New(rand.NewPCG(seed, 12))
			pick := func(from []string) string { return from[random.IntN(len(from))] }
			dialect := []*Dialect{Linux(), Illumos()}[seed%2]
			dialect.WordRule = WordNonBlank
			d := newForTest(t, Config{Dialect: dialect, Width: width}, seed%4 < 2)
			stty(t, d, "tab3")

			m := wideModel{width: width, line: pick(text) + pick(text) + pick(text)}
			for _, c := range []byte(m.line) {
				d.Write([]byte{c})
			}
			screen(d)
			m.start, m.line = m.end(), ""

			for i := range 200 {
				key := pick(text)
				switch n := random.IntN(100); {
				case i == 199:
					key = "\x15"
				case n < 2:
					key = "\x17"
				case n < 35:
					key = pick(edits)
				}
				before := m.line
				if want, got := m.press(key), paste(t, d, key); want != got || m.line != string(d.Unfinished()) {
					t.Fatalf("%s, seed %d: %+q after %+q echoes %q and leaves %+q; want %q and %+q",
						name, seed, key, before, got, d.Unfinished(), want, m.line)
				}
			}
		}
	}
}

func TestTabAfterAVeryLongCluster(t *testing.T) {
	for name, width := range widthFuncs {
		for _, char := range []string{"e" + strings.Repeat("\u0301", 900), strings.Repeat("👨\u200d", 250) + "👨"} {
			for _, dialect := range []*Dialect{Linux(), Illumos()} {
				d := newForTest(t, Config{Dialect: dialect, Width: width}, false)
				stty(t, d, "tab3")
				paste(t, d, char)
				columns := 8 - width(char)%8
				assert.Equal(t, strings.Repeat(" ", columns), paste(t, d, "\t"), name)
				assert.Equal(t, strings.Repeat("\b", columns), paste(t, d, "\x7f"), name)
				assert.Less(t, cap(d.wide.text), 1024, "output is measured in bounded memory")
			}
		}
	}
}

// Each load would be quadratic if a key looked back over the whole line. The
// test poisons the line's start after the first keys: a scan that went back
// there would find other clusters and other columns.
func TestWideEditingDoesNotRescanTheLine(t *testing.T) {
	const n = 5000
	marks := strings.Repeat("\u0301", n)
	for _, c := range []struct{ name, line, keys, poison string }{
		{"flags", strings.Repeat("🇫🇷", n), "🇩🇪\x7f", "abcd"},
		{"emoji after a joiner", "漢" + marks + "\u200d", "👨\x7f", "❤"},
		{"consonant after a linker", "漢" + marks + "\u094d", "क\x7f", "क"},
		{"word after a long blank", " " + marks, "x\x17", " ab"},
		{"tab after a growing cluster", "漢" + marks, "\u0301\t\x7f", "abc"},
	} {
		measured := 0
		width := func(char string) int { measured += len(char); return testWidth(char) }
		d := newForTest(t, Config{MaxCanon: 1 << 20, Width: width}, false)
		paste(t, d, c.line)
		want := paste(t, d, c.keys)
		length := d.in.unfinishedLen()

		copy(d.in.unfinished(), c.poison)
		measured = 0
		require.Equal(t, want, paste(t, d, c.keys), c.name)
		assert.GreaterOrEqual(t, d.in.unfinishedLen(), length, c.name)
		assert.Less(t, measured, 3000, c.name)
	}
}
