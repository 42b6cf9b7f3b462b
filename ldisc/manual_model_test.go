package ldisc_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/softty/softty/ldisc"
)

// This file holds a second, naive statement of the illumos and V7 line editors,
// to check the interactions of rules that no table could list.

// manualModel is what the two models share: a screen, and lines to read.
type manualModel struct {
	on      map[string]bool // stty flags
	screen  []byte
	column  int
	reads   []string
	signals []string
}

func (m *manualModel) send(c byte) {
	m.screen = append(m.screen, c)
	switch {
	case c == '\r':
		m.column = 0
	case c == '\b':
		m.column = max(0, m.column-1)
	case c == '\t':
		m.column += 8 - m.column%8
	case c >= ' ' && c != 0x7f:
		m.column++
	}
}

func (m *manualModel) output(text string) {
	for _, c := range []byte(text) {
		switch {
		case c == '\t' && m.on["tab3"]:
			m.output(strings.Repeat(" ", 8-m.column%8))
		case c == '\n' && m.on["onlcr"]:
			m.output("\r")
			m.send(c)
		case c != '\r' || m.column > 0 || !m.on["onocr"]:
			m.send(c)
		}
	}
}

// manualLdterm is illumos in canonical mode, with its first characters.
type manualLdterm struct {
	manualModel
	line                    []byte
	literal, armed, erasing bool
	clean, start            int // bytes echoed since program output, and the first one's column
}

func (m *manualLdterm) extended(flag string) bool { return m.on[flag] && m.on["iexten"] }

func (m *manualLdterm) caret(c byte) bool {
	return m.extended("echoctl") && (c == 0x7f || c < ' ' && c != '\t' && c != '\n' && c != '\r')
}

func (m *manualLdterm) show(text string) {
	if m.on["echo"] {
		m.output(text)
	}
}

func (m *manualLdterm) echo(c byte) {
	if m.caret(c) {
		m.show(string([]byte{'^', c ^ 0x40}))
	} else {
		m.show(string([]byte{c}))
	}
}

func (m *manualLdterm) write(text string) {
	m.clean = 0
	m.output(text)
}

func (m *manualLdterm) key(c byte) {
	signal := map[byte]string{0x03: "INT", 0x1c: "QUIT", 0x1a: "TSTP"}[c]
	switch {
	case m.literal:
		m.literal = false
		m.store(c)
	case signal != "":
		if !m.on["noflsh"] {
			m.line, m.reads, m.clean = nil, nil, 0
		}
		m.armed, m.signals = false, append(m.signals, signal)
		m.echo(c)
	case c == '\r' && m.on["igncr"]:
	case c == '\r':
		m.store('\n')
	case c == 0x16 && m.on["iexten"]:
		m.literal = true
		m.show("^\b")
	case m.armed && (c == 0x7f || c == 0x15 || c == 0x04):
		m.erase()
		m.store(c)
	case c == 0x7f:
		m.erase()
	case c == 0x17 && m.on["iexten"]:
		keep := strings.LastIndexAny(strings.TrimRight(string(m.line), " \t"), " \t") + 1
		for len(m.line) > keep {
			m.erase()
		}
	case c == 0x15:
		m.kill()
	case c == 0x04:
		m.reads, m.line, m.clean = append(m.reads, string(m.line)), nil, 0
	default:
		m.store(c)
	}
}

func (m *manualLdterm) store(c byte) {
	m.line, m.armed = append(m.line, c), c == '\\' && m.on["iexten"]
	if m.clean == 0 {
		m.start = m.column
	}
	m.clean++
	if m.erasing {
		m.erasing = false
		m.show("/")
	}
	m.echo(c)
	if c == '\n' {
		if m.on["echonl"] && !m.on["echo"] {
			m.output("\n")
		}
		m.reads, m.line, m.clean = append(m.reads, string(m.line)), nil, 0
	}
}

func (m *manualLdterm) erase() {
	if len(m.line) == 0 {
		return
	}
	c := m.line[len(m.line)-1]
	m.line = m.line[:len(m.line)-1]
	switch {
	case m.extended("echoprt"):
		if !m.erasing {
			m.show(`\`)
		}
		m.erasing = true
		m.echo(c)
	case !m.on["echoe"]:
		m.echo(0x7f)
	case m.clean == 0 || c == '\t' && m.clean < len(m.line):
		if m.caret(0x12) {
			m.echo(0x12)
		}
		m.show("\n")
		for _, c := range m.line {
			m.echo(c)
		}
		m.clean, m.start = len(m.line), 0
		return
	case c == '\t':
		m.show(strings.Repeat("\b", min(8, max(0, m.column-m.lineEnd()))))
	case m.caret(c):
		m.show(manualRub + manualRub)
	case c >= ' ' && c != 0x7f:
		m.show(manualRub)
	}
	m.clean--
}

// lineEnd returns the column at which the echo of the line should end.
func (m *manualLdterm) lineEnd() int {
	again := manualLdterm{manualModel: manualModel{on: m.on, column: m.start}}
	for _, c := range m.line {
		again.echo(c)
	}
	return again.column
}

func (m *manualLdterm) kill() {
	slash := m.on["echo"] && m.on["echoe"]
	if m.extended("echoke") && m.clean == len(m.line) {
		for len(m.line) > 0 {
			m.erase()
		}
	} else {
		if slash && m.erasing {
			m.erasing = false
			m.show("/")
		}
		m.echo(0x15)
		if m.on["echok"] {
			m.show("\n")
		}
		m.line, m.clean = nil, 0
	}
	m.armed, m.erasing = false, m.erasing && slash
}

// manualV7 is the Seventh Edition in cooked mode. Like the real driver, and
// unlike this package, it edits a line only once it is complete.
type manualV7 struct {
	manualModel
	raw []byte
}

const manualV7Real, manualV7Wire = "`|~{}", "'!^()"

func (m *manualV7) write(text string) {
	for _, c := range []byte(text) {
		out := string([]byte{c & 0x7f})
		if i := strings.Index(manualV7Real, out); i >= 0 && m.on["lcase"] {
			out = `\` + manualV7Wire[i:i+1]
		} else if m.on["lcase"] {
			out = strings.ToUpper(out)
		}
		if out != "\x04" {
			m.output(out)
		}
		if out == "\n" {
			m.column = 0
		}
	}
}

func (m *manualV7) key(c byte) {
	c &= 0x7f
	if signal := map[byte]string{0x7f: "INT", 0x1c: "QUIT"}[c]; signal != "" {
		m.raw, m.reads, m.signals = nil, nil, append(m.signals, signal)
		return
	}
	if c == '\r' && m.on["icrnl"] {
		c = '\n'
	}
	if m.on["lcase"] {
		c = strings.ToLower(string(rune(c)))[0]
	}
	m.raw = append(m.raw, c)
	if m.on["echo"] {
		m.write(strings.Replace(string(rune(c)), "@", "@\n", 1))
	}
	if c == '\n' || c == 0x04 {
		m.reads, m.raw = append(m.reads, m.edit()), nil
	}
}

func (m *manualV7) edit() (line string) {
	for _, c := range m.raw {
		key := string(rune(c))
		before, quoted := strings.CutSuffix(line, `\`)
		pair := strings.IndexByte(manualV7Wire, c)
		switch {
		case quoted && (c == '#' || c == '@'):
			line = before + key
		case quoted && m.on["lcase"] && (pair >= 0 || 'a' <= c && c <= 'z'):
			switch {
			case strings.HasSuffix(before, `\`):
			case pair >= 0:
				key = manualV7Real[pair : pair+1]
			default:
				key = strings.ToUpper(key)
			}
			line = before + key
		case c == '#':
			line = line[:max(0, len(line)-1)]
		case c == '@':
			line = ""
		case c != 0x04 || quoted:
			line += key
		}
	}
	return line
}

func TestManualModels(t *testing.T) {
	type editor interface {
		key(byte)
		write(string)
	}
	for _, c := range []struct {
		dialect, flags, keys, text string
		model                      func() (editor, *manualModel)
	}{
		{
			"illumos", "echo echoe echok echoke echoctl echoprt echonl iexten noflsh igncr onlcr onocr tab3",
			"aaX._   \t\t\\\\\x01\x7f\x7f\x7f\x7f\x15\x17\x17\x16\x03\x1c\x1a\x04\r\n", "ab $\t\b\r\n",
			func() (editor, *manualModel) { m := new(manualLdterm); return m, &m.manualModel },
		},
		{
			"v7", "echo lcase icrnl onlcr tab3",
			"abXY1 \t\\\\\\###@'!^(){\xe1\xa3\x04\x7f\x1c\r\n", "aX \t\b\r\n\x04`|~{}\xe1",
			func() (editor, *manualModel) { m := new(manualV7); return m, &m.manualModel },
		},
	} {
		t.Run(c.dialect, func(t *testing.T) {
			for seed := range uint64(5000) {
				r := rand.New(rand.NewPCG(seed, 0))
				editor, want := c.model()
				want.on = map[string]bool{}
				var words []string
				for _, flag := range strings.Fields(c.flags) {
					// Most of the interactions need ECHO.
					want.on[flag] = r.IntN(2) == 0 || flag == "echo" && r.IntN(4) > 0
					switch {
					case want.on[flag]:
						words = append(words, flag)
					case flag == "tab3":
						words = append(words, "tab0")
					default:
						words = append(words, "-"+flag)
					}
				}
				script := ""
				for range 30 {
					if r.IntN(8) == 0 {
						text := string([]byte{c.text[r.IntN(len(c.text))]})
						editor.write(text)
						script += "«write " + text + "»"
						continue
					}
					key := c.keys[r.IntN(len(c.keys))]
					editor.key(key)
					script += string([]byte{key})
				}
				stty := strings.Join(words, " ")
				m := manualNew(t, ldisc.Config{Dialect: manualDialects[c.dialect]()}, stty)
				m.play(script)
				require.Equal(t, string(want.screen), m.screen(), "stty %s; %q", stty, script)
				require.Equal(t, want.reads, m.readAll(), "stty %s; %q", stty, script)
				require.Equal(t, strings.Join(want.signals, " "), m.signals(), "stty %s; %q", stty, script)
			}
		})
	}
}
