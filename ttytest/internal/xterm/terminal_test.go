package xterm_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/ttytest/internal/escape"
	"github.com/softty/softty/ttytest/internal/xterm"
)

func text(rows []string) string { return strings.TrimRight(strings.Join(rows, "|"), "|") }

// JSON cannot hold these inputs. The first four are drawn as xterm draws them.
func TestMalformedUTF8(t *testing.T) {
	for input, want := range map[string]string{
		"a\xffb\x80\x80c":                               "a?b??c",
		"a\xe6\xbcb\xe6\x1b[Cc":                         "a?b? c",
		"a\xe6\xe6\xbc\xa2b":                            "a?漢b",
		"\xed\xa0\x80\ufffeb":                           "??b",
		"\xc0\x80\xf4\x90\x80\x80\xf8\x88\x80\x80\x80b": "???b",
	} {
		assert.Equal(t, strings.ReplaceAll(want, "?", "\ufffd"), text(draw(2, 10, bytewise(input)...).Want), "%q", input)
	}
}

func TestClusters(t *testing.T) {
	for input, want := range map[string][]string{
		"👩\u200d💻x":             {"👩\u200d💻", "", "x"},
		"👍🏽x":                   {"👍🏽", "", "x"},
		"❤\ufe0fx":              {"❤\ufe0f", "", "x"},
		"1\ufe0f\u20e3x":        {"1\ufe0f\u20e3", "", "x"},
		"🇯🇵🇫🇷":                  {"🇯🇵", "", "🇫🇷", ""},
		"ab\r\x1b[4h❤\ufe0f":    {"❤\ufe0f", "", "a", "b"},
		"abc❤\ufe0f":            {"a", "b", "c", " "},
		"कि.":                   {"क", "ि", "."},
		"\x1b[?2027hकि.":        {"कि", "."},
		"e\u0301e\x1b[1m\u0301": {"e\u0301", "é"},
	} {
		var got []string
		for _, c := range after(2, 4, input).Picture().Rows[0][:len(want)] {
			got = append(got, c.Text())
		}
		assert.Equal(t, want, got, "%+q", input)
	}
}

// xterm 379 lacks these, and misreads them.
func TestKindsOfUnderline(t *testing.T) {
	row := after(1, 4, "\x1b[4:3;58;5;1ma\x1b[58:2::1:2:3;4:0mb").Picture().Rows[0]
	assert.Equal(t, []xterm.Style{{Attr: xterm.Underline}, {}}, []xterm.Style{row[0].Style, row[1].Style})
}

func TestTitles(t *testing.T) {
	for output, want := range map[string]string{
		"\x1b]2;a\a\x1b[22;0;0t\x1b]0;b\a\x1b[23;0;0t":   "a",
		"\x1b]2;a\a\x1b[22t\x1b]2;b\a\x1b[23;1t\x1b[23t": "b",
		"\x1b]2;a\a\x1b]1;icon\a\x1b]2;b\x1b[m\x1bc":     "a",
	} {
		assert.Equal(t, want, after(1, 1, output).Picture().Title, "%q", output)
	}
}

func history(t *xterm.Terminal) string {
	var rows []string
	for _, row := range t.Picture().History {
		rows = append(rows, textOf(row.Cells))
	}
	return text(rows)
}

func TestHistory(t *testing.T) {
	for output, want := range map[string]string{
		"a\r\nb\r\nc\r\nd\r\ne":         "a|b",
		"a\r\nb\x1b[2S":                 "a|b",
		"\x1b[1;2ra\r\nb\r\nc":          "a",
		"\x1b[2;3r\na\r\nb\r\nc":        "",
		"\x1b[?1049ha\n\n\n\x1b[?1049l": "",
		"a\r\n\n\n\x1b[2J":              "a",
		"a\r\n\n\n\x1b[3J":              "",
		"a\r\n\n\n\x1bc":                "",
	} {
		assert.Equal(t, want, history(after(3, 5, output)), "%q", output)
	}
	x := after(1, 8, "first\r\n")
	early := x.Picture()
	for i := range 25_000 {
		x.Draw(fmt.Appendf(nil, "%d\r\n", i))
	}
	kept := x.Picture().History
	assert.Len(t, kept, 10_000)
	assert.Equal(t, "15000", textOf(kept[0].Cells))
	assert.Equal(t, "first", textOf(early.History[0].Cells), "a picture never changes")
	assert.Len(t, after(1, 1<<15, strings.Repeat("\n", 50)).Picture().History, xterm.MaxCells>>15)
	linked := "\x1b]8;;" + strings.Repeat("x", 4000) + "\a" + strings.Repeat("a\r\n", 12_000)
	assert.Less(t, len(after(1, 80, linked).Picture().History), 6000, "links count towards the limit")
}

func TestResize(t *testing.T) {
	x := after(3, 5, "a\r\nb\r\ncd漢\x1b[?1049h\x1b[H")
	x.Resize(2, 3)
	x.Draw([]byte("\x1b[?1049l"))
	p := x.Picture()
	assert.Equal(t, "a|b  |cd ", history(x)+"|"+textOf(p.Rows[0])+"|"+textOf(p.Rows[1]))
	assert.Equal(t, [2]int{1, 2}, [2]int{p.Row, p.Col})

	x.Draw([]byte("\x1b[?3h"))
	assert.Len(t, x.Picture().Rows[0], 3, "a program must first allow that")
	x.Draw([]byte("\x1b[?40;3h"))
	assert.Equal(t, strings.Repeat(" ", 132), textOf(x.Picture().Rows[0]))
}

func TestStringsAreBounded(t *testing.T) {
	x := after(1, 5, "\x1b]2;"+strings.Repeat("x", 2*escape.MaxString)+"\a\x1b]8;;"+strings.Repeat("x", 5000)+"\aa"+strings.Repeat("\u0301", 5000))
	x.Draw([]byte("👩" + strings.Repeat("\u200d💻", 5000)))
	p := x.Picture()
	assert.Empty(t, p.Title)
	assert.Empty(t, p.Rows[0][0].Link())
	assert.Less(t, len(textOf(p.Rows[0])), 1000)
}

// checkAnyOutput checks what holds whatever the output is, with a resize in the middle.
func checkAnyOutput(t *testing.T, rows, cols int, output string, cut int) {
	require.Equal(t, draw(rows, cols, output), draw(rows, cols, output[:cut], output[cut:]), "%q", output)
	x := after(rows, cols, output[:cut])
	x.Resize(cols, rows)
	x.Draw([]byte(output[cut:]))
	x.EndUpdate()
	p := x.Picture()
	rows, cols = x.Size()
	require.Len(t, p.Rows, rows)
	require.True(t, p.Row >= 0 && p.Row < rows && p.Col >= 0 && p.Col < cols, "the cursor is on the screen after %q", output)
	for _, row := range p.Rows {
		require.Len(t, row, cols)
		require.Less(t, len(textOf(row)), 300*cols)
		require.NotEmpty(t, row[0].Text(), "half of a wide character is left after %q", output)
	}
	require.LessOrEqual(t, len(x.Replies), 20*len(output))
	x.Draw([]byte("\x18\x1b<\x18  \x1b<\x1bcx")) // it may be a VT52, and waiting for an address
	require.Equal(t, "x", x.Picture().Rows[0][0].Text(), "after %q", output)
}

func TestRandomOutput(t *testing.T) {
	names := slices.Sorted(maps.Keys(families))
	for seed := range testenv.Size[uint64](t, 500, 20_000) {
		random := rand.New(rand.NewPCG(seed, 0))
		c := newRandomCase(random, 1+random.IntN(6), 1+random.IntN(12), names)
		checkAnyOutput(t, c.rows, c.cols, c.input(), random.IntN(len(c.input())+1))
	}
}

func FuzzAnyOutput(f *testing.F) {
	for _, c := range readLines[screenCase](f, "testdata/found.jsonl") {
		f.Add(uint8(4), uint8(9), c.Input, uint(len(c.Input)/2))
	}
	for _, final := range strings.Fields("@ A B C D E F G H I J L M P S T X Z ^ ` a b d e r s t '} '~ $v $x $z $r") {
		f.Add(uint8(0), uint8(0), "\x1b[?45;69h漢❤\ufe0fx\x1b["+strings.Repeat("99999999999999999999;", 40)+final, uint(9))
	}
	f.Fuzz(func(t *testing.T, rows, cols uint8, output string, cut uint) {
		checkAnyOutput(t, 1+int(rows%16), 1+int(cols%16), output, int(cut%uint(len(output)+1)))
	})
}
