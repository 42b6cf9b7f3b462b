package ldisc

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/termios"
)

var allDialects = []func() *Dialect{Linux, HPUX9, HPUX11, Illumos, V7, MacOS}

// script turns fuzz input into settings, keys and calls.
type script struct{ data []byte }

func (s *script) byte() byte {
	if len(s.data) == 0 {
		return 0
	}
	c := s.data[0]
	s.data = s.data[1:]
	return c
}

const likelyKeys = "ab Z_\t\r\n\\\\#@'(\b\x7f\x00\x01\x03\x04\x0f\x11\x12\x13\x14\x15\x16\x17\x19\x1a\x1c\xff\x80\xcc\x81\xe6\xbc\xa2"

func (s *script) key() byte {
	c := s.byte()
	if c >= 0xf0 {
		return s.byte()
	}
	return likelyKeys[int(c)%len(likelyKeys)]
}

func (s *script) text() (p []byte) {
	shape := s.byte()
	for range shape % 16 {
		p = append(p, s.key())
	}
	if shape&0x70 == 0x10 {
		for range 1 + shape%4 {
			p = utf8.AppendRune(p, classSamples[int(s.byte())%len(classSamples)])
		}
	}
	if shape >= 0xe0 {
		p = append(p, "plain text, longer than a word"[:s.byte()%30]...)
		p = bytes.Repeat(p, int(s.byte()))
	}
	return p
}

func (s *script) change(a *termios.Termios) {
	switch what, bit := s.byte()%8, s.byte(); what {
	case 0, 1:
		a.Iflag ^= 1 << (bit % 15)
	case 2:
		a.Oflag ^= 1 << (bit % 18)
	case 3, 4:
		a.Lflag ^= 1 << (bit % 19)
	case 5:
		a.Cc[int(bit)%termios.NumChars] = termios.Char(s.key())
	case 6:
		a.Min, a.Time = bit, s.byte()%3
	case 7:
		a.Cflag ^= 1 << (bit % 64)
	}
}

func (s *script) config() Config {
	dialect := allDialects[int(s.byte())%len(allDialects)]()
	c := Config{Dialect: dialect, Attr: new(dialect.Cooked)}
	options := s.byte()
	if options&1 != 0 {
		c.MaxCanon = 2 + int(s.byte())
	}
	if options&2 != 0 {
		c.Width = func(char string) int { return []int{1, 1, 0, 2, 2}[min(len(char), utf8.UTFMax)] }
	}
	for range options >> 5 {
		s.change(c.Attr)
	}
	return c
}

func newForTest(t *testing.T, c Config, plain bool) *Discipline {
	d, err := New(c)
	require.NoError(t, err)
	d.plan.plainOnly = plain
	d.makePlan()
	return d
}

func screen(d *Discipline) []byte {
	var all []byte
	for p := make([]byte, 1000); ; {
		n, pause := d.Transmit(p)
		if all = append(all, p[:n]...); n == 0 {
			return all
		}
		if pause > 0 {
			all = fmt.Append(all, pause)
		}
	}
}

// step makes one call, and describes everything that can be seen of it.
func (s *script) step(d *Discipline) (seen []byte) {
	switch s.byte() % 16 {
	default:
		p := s.text()
		n := d.Input(p)
		d.Lookahead(p[n:])
		seen = fmt.Append(seen, n)
	case 0:
		d.InputLossy(s.text())
	case 1:
		d.InputFault(Fault(1+s.byte()%3), s.key())
	case 2, 3:
		// How much one call takes is not part of the behaviour, so a writer that
		// may be cut short has the screen read for it, or does not write.
		if p := s.text(); len(p) < 16 && d.writeRoom() > 200 {
			seen = fmt.Append(seen, d.Write(p))
		} else if !d.Stopped() {
			write := d.Write
			if len(p)%3 == 0 {
				write = d.WriteProcessed
			}
			for len(p) > 0 {
				p = p[write(p):]
				seen = append(seen, screen(d)...)
			}
		}
	case 4, 5:
		p := make([]byte, int(s.byte())*int(1+s.byte()%32))
		n, err := d.Read(p)
		seen = fmt.Append(p[:n], err)
	case 6:
		p := make([]byte, s.byte())
		r := d.BeginRead(p)
		done := r.Poll(time.Unix(1, 0)) || r.Poll(time.Unix(2, 0))
		seen = fmt.Append(p[:r.N()], done)
	case 7, 8:
		a := d.Attr()
		s.change(&a)
		d.SetAttr(a)
	case 9:
		switch what := s.byte() % 10; {
		case what < 3:
			d.Flush(termios.Queue(what))
		case what < 7:
			d.Flow(termios.Flow(what - 3))
		case what == 7:
			d.FinishLine()
		default:
			d.SetSerial(what == 8)
		}
	}
	if s.byte()%4 != 0 {
		seen = append(seen, screen(d)...)
	}
	for e, ok := d.NextEvent(); ok; e, ok = d.NextEvent() {
		seen = fmt.Append(seen, e)
	}
	return fmt.Appendf(seen, " %q %d %d %d %v %v %v",
		d.Unfinished(), d.InputLen(), d.OutputLen(), d.outputColumn(), d.Readable(), d.Stopped(), d.Attr().Lflag)
}

func checkBounds(t *testing.T, d *Discipline) {
	// A doubled \377 and an EOF may each take one place more than the limit.
	limit := d.maxInput + 2
	if d.dialect.Overflow == OverflowRestart {
		limit += max(d.maxCanon, d.maxInput)
	}
	if d.in.Len() > limit || d.in.markCount() > 2*d.in.Len() || d.in.finished > d.in.Len() ||
		d.out.Len() > 4*writeLimit+8*d.maxCanon+16 || d.held.cost > heldMax || d.column < 0 {
		t.Fatalf("out of bounds: input %d, marks %d, output %d, held echo %d, column %d",
			d.in.Len(), d.in.markCount(), d.out.Len(), d.held.cost, d.column)
	}
}

func addSeeds(f *testing.F) {
	random := rand.NewChaCha8([32]byte{})
	for range testenv.Size(f, 100, 400) {
		seed := make([]byte, 600)
		_, _ = random.Read(seed) // it cannot fail
		f.Add(seed)
	}
}

// FuzzFastPathsMatchPlain makes any calls in any dialect.
func FuzzFastPathsMatchPlain(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, data []byte) {
		s := script{data[:min(len(data), 1000)]}
		c := s.config()
		fast, plain := newForTest(t, c, false), newForTest(t, c, true)
		for len(s.data) > 0 {
			again := s
			if want, got := again.step(plain), s.step(fast); !bytes.Equal(want, got) {
				t.Fatalf("%s, %d bytes before the end:\nplain %q\nfast  %q", c.Dialect.Name, len(s.data), want, got)
			}
			checkBounds(t, fast)
		}
	})
}

// Most of the fuzzer's settings and keys keep it off the paths for long pastes and
// for dense output, so this test aims at them.
func TestPastesMatchPlain(t *testing.T) {
	words := []string{
		"a", "word ", "a longer piece of text ", "é", "漢", "\u0301", "\u0600", "\xff", "\x80",
		"\t", "\t", "\r", "\n", "\x1b[1m", "\x00", "\x01", "\b", "\x0e", "\x1f", "\x7f", "\t\x7f", "\x17", "\x04", "\x16",
	}
	modes := []string{"", "", "iutf8", "iutf8", "tab3", "-echoctl", "-icrnl", "inlcr", "igncr", "eol ^A", "eol ^I", "-iexten tab0", "-onlcr",
		"onoeot", "-icanon", "-icanon -echo echonl", "ixoff"}
	for seed := range uint64(420) {
		random := rand.New(rand.NewPCG(seed, 14))
		dialect := []func() *Dialect{Linux, Linux, Linux, HPUX11, Illumos, MacOS, MacOS}[seed%7]()
		dialect.Lacks.Backslash = true
		c := Config{Dialect: dialect, Attr: &dialect.Cooked, MaxCanon: []int{0, 40, 20_000}[seed%3]}
		if seed%5 == 0 {
			c.Width = testWidth
		}
		fast, plain := newForTest(t, c, false), newForTest(t, c, true)
		mode := "erase ^? intr ^C kill ^U echoctl " + modes[random.IntN(len(modes))]
		stty(t, fast, mode)
		stty(t, plain, mode)
		for range 12 {
			// Some pastes have few kinds of word: no line end, or little else.
			kinds := random.Perm(len(words))[:1+random.IntN(len(words))]
			var text []byte
			for range random.IntN(1 << random.IntN(10)) {
				text = append(text, words[kinds[random.IntN(len(kinds))]]...)
			}
			write, size := random.IntN(4) == 0, 1+random.IntN(100)
			outcome := func(d *Discipline) (seen []byte) {
				if write {
					d.Write(text)
				} else {
					seen = fmt.Append(seen, d.Input(text))
				}
				for p := make([]byte, size); d.HasInput(); {
					n, _ := d.Take(p)
					seen = append(append(seen, p[:n]...), '|')
				}
				return fmt.Appendf(seen, "%s|%s|%d %v", screen(d), d.Unfinished(), d.outputColumn(), d.Dropped())
			}
			if want, got := outcome(plain), outcome(fast); !bytes.Equal(want, got) {
				t.Fatalf("seed %d, %q:\nplain %q\nfast  %q", seed, text, want, got)
			}
		}
	}
}

// FuzzSplitInputReadsTheSame offers the same keys whole, and in pieces.
func FuzzSplitInputReadsTheSame(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, data []byte) {
		s := script{data[:min(len(data), 1000)]}
		c := s.config()
		c.Attr.Lflag |= termios.NOFLSH
		c.Attr.Lflag &^= termios.EXTPROC // under which a lone EOF depends on the split
		piece := 1 + int(s.byte())
		var keys []byte
		for len(s.data) > 0 && len(keys) < 10_000 {
			keys = append(keys, s.text()...)
		}
		whole := readAll(newForTest(t, c, false), keys, len(keys))
		require.Equal(t, whole, readAll(newForTest(t, c, false), keys, 1))
		require.Equal(t, whole, readAll(newForTest(t, c, false), keys, piece))
	})
}

// readAll reads only when the queue is full and at the end, since a dialect
// without NOFLSH flushes whatever a reader has not yet taken.
func readAll(d *Discipline, keys []byte, piece int) (all []byte) {
	p := make([]byte, 5000)
	drain := func() {
		for d.HasInput() {
			n, _ := d.Take(p)
			all = append(append(all, p[:n]...), '|')
		}
	}
	for len(keys) > 0 {
		n := d.Input(keys[:min(piece, len(keys))])
		if keys = keys[n:]; n == 0 {
			drain()
		}
	}
	drain()
	return append(all, d.Unfinished()...)
}

func TestWordScansMatchByteScans(t *testing.T) {
	for c := range 256 {
		for at := range 35 {
			for _, fill := range []byte{'a', ' ', '~', 0x9f, 0xff} {
				p := bytes.Repeat([]byte{fill}, 35)
				p[at] = byte(c)
				run, continuations := len(p), 0
				if isControl(byte(c)) {
					run = at
				}
				for _, b := range p {
					if !utf8.RuneStart(b) {
						continuations++
					}
				}
				if printableRun(p) != run || countContinuations(p) != continuations {
					t.Fatalf("%q: run %d, continuations %d", p, printableRun(p), countContinuations(p))
				}
			}
		}
	}
}
