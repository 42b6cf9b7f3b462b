package testpty

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/transcript"
)

var (
	flagWords = strings.Fields(`ignbrk brkint ignpar parmrk inpck istrip inlcr igncr icrnl iuclc ixon ixany
		imaxbel iutf8 opost olcuc onlcr ocrnl onocr onlret ofill ofdel tabs isig icanon xcase echo echoe echok
		echonl noflsh tostop echoctl echoprt echoke flusho pendin iexten extproc`)
	modeWords = strings.Fields(`raw cooked sane cbreak -cbreak icanon -icanon icanon -icanon nl -nl lcase -lcase
		nl1 cr1 cr2 cr3 tab1 tab2 tab3 bs1 vt1 ff1 iutf8 echoprt -iexten`)
	charWords = strings.Fields(`intr quit erase kill eof eol eol2 swtch start stop susp rprnt werase lnext discard`)
	textKeys  = []string{
		"a", "b", "Z", "_", "9", " ", " ", ".", "\\", "\t", "\t", "\r", "\n", "\b", "\x00", "\x01", "\x1b",
		"é", "€", "😀", "\x80", "\xff", "\xdf", "\xc9", "\xf7", "\xb5", "\xaa",
	}
)

// oddChars are the values that special characters are moved to.
const oddChars = "\n\r\t\b\xff\xe9\xc9\x80aZ \\\x01\x03\x04\x11\x13\x15\x16\x17\x7f"

// generator follows the settings, so that it can type the keys that matter.
type generator struct {
	*rand.Rand
	attr  termios.Termios
	steps []transcript.Step
}

// Generate returns the random case for a seed, without results.
func Generate(seed uint64) transcript.Case {
	g := generator{Rand: rand.New(rand.NewPCG(seed, 0)), attr: termios.Default()}
	g.stty(g.IntN(10))
	switch g.IntN(16) {
	case 0:
		g.nearLimit()
	case 1:
		g.heldEcho()
	default:
		g.mixed(4+g.IntN(16), true)
	}
	g.add(transcript.Action{Verb: transcript.Inq})
	for range 3 {
		g.add(transcript.Action{Verb: transcript.Read, N: 8192})
	}
	return transcript.Case{Name: fmt.Sprintf("seed-%d", seed), File: "generated", Steps: g.steps}
}

func pick[T any](g *generator, from ...T) T { return from[g.IntN(len(from))] }

func (g *generator) add(a transcript.Action) {
	g.steps = append(g.steps, transcript.Step{Action: a, Line: len(g.steps) + 2})
}

func (g *generator) text(v transcript.Verb, text string) {
	g.add(transcript.Action{Verb: v, Text: text})
}

func (g *generator) set(words ...string) {
	if err := g.attr.Stty(words...); err != nil {
		panic(err) // the words are our own
	}
	g.text(transcript.Stty, strings.Join(words, " "))
}

func (g *generator) stty(n int) {
	var words []string
	for range n + 1 {
		switch g.IntN(14) {
		case 12, 13:
			taken := g.key(termios.CharIndex(g.IntN(termios.NumChars)))
			words = append(words, pick(g, charWords...), fmt.Sprintf("%#x", taken[0]))
		case 0, 1:
			words = append(words, pick(g, modeWords...))
		case 2, 3:
			words = append(words, pick(g, charWords...), fmt.Sprintf("%#x", pick(g, []byte(oddChars+"\x00")...)))
		case 4:
			words = append(words, pick(g, "min", "time"), pick(g, "0", "0", "1", "3", "65", "255"))
		default:
			words = append(words, pick(g, "", "-")+pick(g, flagWords...))
		}
	}
	g.set(words...)
}

func (g *generator) key(i termios.CharIndex) string {
	return string([]byte{byte(max(0, g.attr.Cc[i]))})
}

func (g *generator) keys(n int) string {
	var b strings.Builder
	for range 1 + g.IntN(n) {
		switch g.IntN(12) {
		case 0:
			b.WriteByte(byte(g.IntN(256)))
		case 1, 2:
			b.WriteString(g.key(termios.CharIndex(g.IntN(termios.NumChars))))
		case 3, 4:
			b.WriteString(g.key(pick(g, termios.VERASE, termios.VERASE, termios.VWERASE, termios.VLNEXT, termios.VSTART)))
		default:
			b.WriteString(pick(g, textKeys...))
		}
	}
	return b.String()
}

// mixed adds n actions of every kind.
func (g *generator) mixed(n int, pastes bool) {
	for range n {
		switch kind := g.IntN(20); {
		case kind < 3 && pastes:
			g.text(transcript.Paste, g.keys(12))
		case kind < 9:
			g.text(transcript.Type, g.keys(8))
		case kind < 12:
			g.stty(g.IntN(3))
		case kind < 15:
			g.add(transcript.Action{Verb: transcript.Read, N: pick(g, 0, 1, 1, 2, 3, 64, 65, 256, 4096)})
		case kind == 15:
			g.add(transcript.Action{Verb: transcript.Inq})
		case kind == 16:
			g.text(transcript.Flush, pick(g, "in", "out", "both"))
		case kind == 17:
			g.text(transcript.Flow, pick(g, "ooff", "oon", "oon", "ioff", "ion"))
		default:
			g.text(transcript.Write, g.keys(8))
		}
	}
}

// filler returns n bytes that no special character is ever moved to, with an
// occasional extra.
func (g *generator) filler(n int, extra string) string {
	unit := strings.Repeat("x", pick(g, 1, 7, 100, 3000)) + extra
	return strings.Repeat(unit, n/len(unit)+1)[:n]
}

// nearLimit fills the line or the queue to about 4,096 bytes, and goes on.
func (g *generator) nearLimit() {
	g.set(pick(g, "icanon", "icanon", "-icanon"), pick(g, "echo", "-echo"))
	g.text(transcript.Paste, g.filler(4085+g.IntN(16), pick(g, "", "", "\n", "\x02", "\xfe")))
	g.mixed(2+g.IntN(8), false)
}

// heldEcho echoes thousands of bytes while output is stopped. They all fit the
// queue: a long wait for room would end as a batch that races with its signals.
func (g *generator) heldEcho() {
	g.set("ixon", "-ixany", "echo", "start", "^Q", "stop", "^S")
	g.text(transcript.Type, "\x13")
	for range 3 {
		g.text(transcript.Paste, g.filler(pick(g, 120, 1000, 1265, 1265, 1350)+g.IntN(12), pick(g, "", "\x02", "\x02\x05")))
		g.mixed(g.IntN(2), false)
	}
	g.text(transcript.Type, "\x11")
}
