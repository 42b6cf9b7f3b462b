package xterm_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A random case is a list of pieces, so that one which fails can be shrunk.
type randomCase struct {
	rows, cols int
	pieces     []string
}

func (c randomCase) input() string { return strings.Join(c.pieces, "") }

// families are the kinds of output, as templates. In them, « is CSI, and
//
//	N is a count, R a row and C a column, each sometimes 0, too large or left out;
//	A is a rectangle, and Q is h or l;
//	a Greek letter is any one of its alternatives;
//	a backquote takes the next character as it is, and ␣ is a space.
var families = map[string]string{
	"controls": "\r \n \r\n \b \t \v \f \a \x00 \x7f \x1bD \x1bE \x1bM «20Q",
	"moves":    "«N`A «NB «N`C «ND «NE «NF «CG «R;CH «R;Cf «H «C`` «Na «Rd «Ne «R;99H",
	"edits":    "«N@ «NP «NX «NL «NM «NS «NT «N^ «J «1J «2J «3J «K «1K «2K «4Q «4h «Nb x«Nb 漢«Nb x«999b",
	"crowded":  "漢 字é 漢字漢 «N@ «NP «NX «4Q «?7Q «R;CH «R;99H \b «1K «m",
	"edge":     "«RH漢字漢字漢字 «RH漢字漢字漢字 «99G «99G «G «CG «@ «P «X «K «1K «1J «4Q x é 漢",
	"wide":     "漢 字 漢字 a漢 😀 Ｗ 漢字漢字漢 é ─",
	"marks":    "e\u0301 q\u0323 «?7h漢\u0301 \u200b \ufeff a\u0308\u0302\u0303\u0304 e«m\u0301 «?7h漢«1m\u0308 \rqq\b\u0301 q«?25l\u0301",
	"regions":  "«R;Rr «R;Rr «r «?6Q «?6h",
	"sides":    "«?69h«C;Cs «?69h«C;Cs «?69Q «?6Q «C;Cs",
	"columns":  "«N␣@ «N␣`A «N'} «N'~ \x1b6 \x1b9",
	"wrapping": "«?7Q «?7Q «?45Q «R;99Hx \b «ND",
	"tabs":     "\t \t \x1bH «g «3g «2g «NI «NZ",
	"charsets": "\x1b(0 \x1b(B \x1b)0 \x1b)B \x0e \x0f q\x1b*0\x1b`Nq\x1b*B \x1b+0 q\x1bOq \x1bn \x1bo \x1b(`A \x1b(< \x1b(> \x1b(K \x1b-`A\x0eab\x0f\x1b)B lqk`` ~#",
	"saving":   "\x1b7 \x1b8 «s «u «?1048Q «?6;7s «?6;7r",
	"screens":  "«?47Q «?1047Q «?1049Q «?1049Q \x1b7 \x1b8",
	"resets":   "\x1bc «!p «!p \x1b#8 «?3Q «?25Q «?5Q «?2004Q",
	"styles": "«m «0m «1m «2m «3m «4m «5m «7;49;39m «9m «21m «22m «23;24m «25;27;49;39m «28;29m «31m «42m «93;104m «39m «49m " +
		"«38;5;100m «48:5:200m «38;2;1;2;3m «48:2::4:5:6m «;4m «#{ «#} «1;30#{",
	"concealed":  "«8m «28m «m",
	"guards":     "«1\"q «1\"q «0\"q «2\"q «?J «?1J «?2J «?K «?1K «?2K \x1bVab\x1bW",
	"rectangles": "«42;A$x «A$z «A${ «A;1;R;C;1$v «A;1;7$r «A;0$r «A;4$t «2*x «1*x",
	"broken": "«2\b`C «\r3`C «1\n;2H «3\x18 «3\x1a \x1b\x18 «2\x1b[`C \x1b\nD \x1b(\r0 «1:2`C «2?`C «?2`C «2␣1`C «2\x7f`C «1;2;3;4`C " +
		"«2$$`C «=5z \x1b#z «99999999999`C «2漢 \x1b\x1bM \x1b\\",
	"strings": "\x1b]0;t\a \x1b]2;漢\n✓\x1b\\ \x1b]8;;http://a\x1b\\ \x1b]8;;\a \x1bPzz\a\x1b\\ \x1b_a\rb\x1b\\ \x1b^a\x1b\\ \x1bXa\x1b\\ " +
		"\x1b]0;t\x18 \x1b]0;t«`C \x1bPzz\x1a \x1b]777;x\a",
	"bad UTF-8": "\xff \x80 \xe6\xbc. \xe6. \xf0\x9f. \xed\xa0\x80 \xc3\r \u0085. \u009b. \ufffd",
	"any CSI":   "«Nφ «Nφ «N;Nφ «?1Nφ «>Nφ «=Nφ «<Nφ «Nιφ «Nιφ «?Nιφ «R;C;R;Cιφ",
	"any ESC":   "\x1bε \x1bε \x1b$ε \x1b(ε \x1b)ε \x1b+ε \x1b(ιε \x0e \x0f é£ #@[\\]^``{|}~ κ",
	"any mode":  "«?μQ «?μQ «?μQ «?μ;μQ «?μs«?μQ «?μ$p «4Q «20Q «1N$p «1$p «3$p «4$p «20$p \t \b",
	"levels":    "«61\"p «62;1\"p «63;1\"p «64;1\"p «64\"p «65;1\"p «60\"p «62\"p\x1b␣F «63;1\"p\x1b␣G «=c",
	"national":  "«?42h\x1b(ν#@[\\]^_``{|}~\x1b(B«?42l \x1b(ν #@[\\]^``{|}~",
	"reports":   "«1$w «2$w «1;1;1;2;1;2*y «2;1;2;1;2;1*y «?δn \x1bP2$t3/5\x1b\\ \x1bP1$t2;3;1;E;@;@;0;2;O;BBBB\x1b\\ \x1bl \x1bm",
	"queries":   "«6n «?6n «5n \x1bP$qm\x1b\\ \x1bP$qr\x1b\\ \x1bP$qs\x1b\\ \x1bP$q\"q\x1b\\ «?6$p «?7$p «4$p «?1049$p «?69$p «?25$p «?45$p",
}

// alternatives leave out what would start a printer, a string or another window.
var alternatives = map[rune][]string{
	'φ': strings.Split("@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_`abcdefghjklmnopqrsuvwxz{}~", ""),
	'ε': strings.Split("0123456789:;<=>?ABCDEFGHIJKLMNOQRSTUVWYZ\\`abcdefghijklmnopqrstuvwxyz{", ""),
	'ν': strings.Fields("A B C 4 5 6 7 9 R f Q K Y ` E Z H = %6"),
	'δ': strings.Fields("6 15 25 26 53 55 56 62 63;1 75 85"),
	'ι': strings.Split(" !\"#$%&()*+,-./", ""),
	'κ': strings.Split("\x01\x02\x03\x04\x05\x06\x10\x11\x12\x13\x14\x15\x16\x17\x19\x1c\x1d\x1e\x1f", ""),
	'μ': strings.Fields("1 4 5 6 7 8 9 12 25 41 45 47 66 69 95 1000 1002 1003 1004 1005 1006 1007 1015 1016 1046 1047 1048 1049 2004 9999"),
}

// narrowFamilies get no wide characters or marks, since xterm leaves parts of them behind.
var narrowFamilies = []string{"columns", "concealed", "guards"}

// newRandomCase mixes text with a few families, so that their members meet often.
func newRandomCase(random *rand.Rand, rows, cols int, names []string) randomCase {
	templates := strings.Split(families["controls"]+" "+families["moves"]+" "+families["edits"], " ")
	var chosen [][]string
	narrow := false
	for range 1 + random.IntN(5) {
		name := names[random.IntN(len(names))]
		chosen = append(chosen, strings.Split(families[name], " "))
		narrow = narrow || slices.Contains(narrowFamilies, name)
	}
	c := randomCase{rows: rows, cols: cols}
	for range 5 + random.IntN(50) {
		from := chosen[random.IntN(len(chosen))]
		switch random.IntN(4) {
		case 0:
			text := make([]byte, 1+random.IntN(cols+2))
			for i := range text {
				text[i] = "abcdefgh qx"[random.IntN(11)]
			}
			c.pieces = append(c.pieces, string(text))
			continue
		case 1:
			from = templates
		}
		piece := c.expand(random, from[random.IntN(len(from))])
		if !narrow || !strings.ContainsAny(piece, "漢字😀Ｗ\u0301\u0308\u0323") {
			c.pieces = append(c.pieces, piece)
		}
	}
	return c
}

func (c randomCase) expand(random *rand.Rand, template string) string {
	number := func(most int) string {
		if n := random.IntN(12); n < 3 {
			return []string{"", "0", "99"}[n]
		}
		return fmt.Sprint(1 + random.IntN(most))
	}
	template = strings.NewReplacer("«", "\x1b[", "␣", " ", "`A", "`A", "A", "R;C;R;C").Replace(template)
	var b strings.Builder
	for i := 0; i < len(template); i++ {
		switch template[i] {
		case 'N':
			b.WriteString(number(4))
		case 'R':
			b.WriteString(number(c.rows))
		case 'C':
			b.WriteString(number(c.cols))
		case 'Q':
			b.WriteByte("hl"[random.IntN(2)])
		case '`':
			i++
			fallthrough
		default:
			b.WriteByte(template[i])
		}
	}
	var text string
	for piece := range strings.SplitSeq(b.String(), "") {
		if from := alternatives[[]rune(piece)[0]]; from != nil {
			piece = from[random.IntN(len(from))]
		}
		text += piece
	}
	return text
}
