package transcript_test

import (
	"slices"
	"strings"

	"github.com/softty/softty/internal/shared/outcome"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/transcript"
	"github.com/softty/softty/tty"
)

// macModel is the rules of docs/macos.md, written as plainly as possible: with no
// marks, plans or fast paths, and with nothing taken from package ldisc but the first settings.
type macModel struct {
	termios.Termios
	waiting     []byte   // keys that the master has yet to get in
	lines, line []macKey // finished and unfinished input
	output      []byte
	result      outcome.Outcome

	column, lineColumn int
	shown              int // keys of the line echoed since the program wrote

	quoting, erasing, stopped, senderHeld bool
}

type macKey struct {
	c      byte
	quoted bool
}

func (m *macModel) in(f termios.InputFlag) bool    { return m.Iflag&f != 0 }
func (m *macModel) out(f termios.OutputFlag) bool  { return m.Oflag&f == f }
func (m *macModel) local(f termios.LocalFlag) bool { return m.Lflag&f != 0 }
func (m *macModel) queued() int                    { return len(m.lines) + len(m.line) }
func (m *macModel) hasInput() bool                 { return len(*m.readable()) > 0 }
func (m *macModel) signal(name string)             { m.result.Signals = append(m.result.Signals, name) }

func (m *macModel) readable() *[]macKey {
	if m.local(termios.ICANON) {
		return &m.lines
	}
	return &m.line
}

func (m *macModel) is(k macKey, i termios.CharIndex) bool {
	return !k.quoted && m.Cc[i] == termios.Char(k.c)
}

func (m *macModel) isExtended(k macKey, i termios.CharIndex) bool {
	return m.local(termios.IEXTEN) && m.is(k, i)
}

func (m *macModel) ends(k macKey) bool {
	return k == macKey{c: '\n'} || m.is(k, termios.VEOF) || m.is(k, termios.VEOL) || m.isExtended(k, termios.VEOL2)
}

func (k macKey) control() bool { return k.c < ' ' || k.c == 0x7f }
func (k macKey) blank() bool   { return k == macKey{c: ' '} || k == macKey{c: '\t'} }
func (k macKey) letter() bool {
	return k.c >= 0x80 || strings.ContainsRune("abcdefghijklmnopqrstuvwxyz", rune(k.c|0x20)) || k.c == '_' || '0' <= k.c && k.c <= '9'
}

// render returns what the screen gets for text that starts at a column, and where it ends.
func (m *macModel) render(text string, column int) (sent []byte, end int) {
	if !m.out(termios.OPOST) {
		return []byte(text), column
	}
	for _, c := range []byte(text) {
		s, next := string([]byte{c}), column
		switch {
		case c == '\t':
			if next = column/8*8 + 8; m.out(termios.OXTABS) {
				s = strings.Repeat(" ", next-column)
			}
		case c == '\n' && m.out(termios.ONLCR):
			s, next = "\r\n", 0
		case c == '\r' && m.out(termios.OCRNL):
			s, next = "\n", 0
		case c == '\r' && m.out(termios.ONOCR) && column == 0, c == 0x04 && m.out(termios.ONOEOT):
			s = ""
		case c == '\r', c == '\n':
			next = 0
		case c == '\b':
			next = max(0, column-1)
		case !macKey{c: c}.control():
			next++
		}
		sent, column = append(sent, s...), next
	}
	return sent, column
}

func (m *macModel) print(text string) {
	sent, column := m.render(text, m.column)
	if m.column = column; !m.local(termios.FLUSHO) {
		m.output = append(m.output, sent...)
	}
}

func (m *macModel) spell(k macKey) string {
	if m.local(termios.ECHOCTL) && k.control() && k != (macKey{c: '\t'}) && k != (macKey{c: '\n'}) {
		return string([]byte{'^', k.c ^ 0x40})
	}
	return string([]byte{k.c})
}

func (m *macModel) echo(keys ...macKey) {
	for _, k := range keys {
		m.Lflag &^= termios.FLUSHO
		if m.local(termios.ECHO) || m.local(termios.ECHONL) && k == (macKey{c: '\n'}) {
			m.print(m.spell(k))
		}
	}
}

func (m *macModel) reprint() {
	if c := m.Cc[termios.VREPRINT]; c != termios.Disabled {
		m.echo(macKey{c: byte(c)})
	}
	m.print("\n")
	m.echo(slices.Concat(m.lines, m.line)...)
	m.erasing, m.shown, m.lineColumn = false, len(m.line), 0
}

func (m *macModel) last() macKey { return m.line[len(m.line)-1] }

// erase takes one byte off the line, and reports whether it continued a rune.
func (m *macModel) erase() bool {
	k := m.last()
	m.line = m.line[:len(m.line)-1]
	continues := m.in(termios.IUTF8) && k.c&0xc0 == 0x80
	if !m.local(termios.ECHO) {
		return continues
	}
	m.Lflag &^= termios.FLUSHO
	tab := k == macKey{c: '\t'}
	switch {
	case !m.local(termios.ECHOE | termios.ECHOPRT):
		m.echo(macKey{c: byte(m.Cc[termios.VERASE])})
	case !m.local(termios.ECHOE):
		if !m.erasing {
			m.print(`\`)
		}
		m.erasing = true
		m.echo(k)
	case m.shown == 0, tab && m.shown < len(m.line):
		m.reprint()
		return continues
	case tab:
		column := m.lineColumn
		for _, k := range m.line {
			_, column = m.render(m.spell(k), column)
		}
		m.print(strings.Repeat("\b", max(0, min(8, m.column-column))))
	case k.c == '\t', k.c == '\n' && k.quoted, k.control() && m.local(termios.ECHOCTL):
		m.print("\b \b\b \b")
	case !k.control() && !continues:
		m.print("\b \b")
	}
	m.shown--
	return continues
}

func (m *macModel) eraseWord() {
	for len(m.line) > 0 && m.last().blank() {
		m.erase()
	}
	if len(m.line) > 0 {
		m.erase()
	}
	letters := len(m.line) > 0 && m.last().letter()
	for len(m.line) > 0 && !m.last().blank() && (!m.local(termios.ALTWERASE) || m.last().letter() == letters) {
		m.erase()
	}
}

func (m *macModel) kill(k macKey) {
	if m.local(termios.ECHOKE) && !m.local(termios.ECHOPRT) && m.shown == len(m.line) {
		for len(m.line) > 0 {
			m.erase()
		}
	} else {
		if m.echo(k); m.local(termios.ECHOK | termios.ECHOKE) {
			m.echo(macKey{c: '\n'})
		}
		m.line, m.shown = nil, 0
	}
	m.erasing = false
}

func (m *macModel) holdSender(hold bool) {
	if m.in(termios.IXOFF) {
		c := m.Cc[termios.VSTART]
		if m.senderHeld = hold; hold {
			c = m.Cc[termios.VSTOP]
		}
		m.output = append(m.output, byte(c))
	}
}

func (m *macModel) flush(input, output bool) {
	if output {
		m.output, m.stopped = nil, false
	}
	if input {
		m.lines, m.line, m.shown, m.quoting, m.erasing = nil, nil, 0, false, false
		if m.Lflag &^= termios.PENDIN; m.senderHeld {
			m.holdSender(false)
		}
	}
}

func (m *macModel) retype() {
	if m.local(termios.PENDIN) {
		keys := m.line
		m.line, m.Lflag = nil, m.Lflag&^termios.PENDIN
		for _, k := range keys {
			m.key(k, true)
		}
	}
}

func (m *macModel) key(k macKey, again bool) {
	if m.retype(); !m.senderHeld && m.queued() > 509 && m.hasInput() {
		m.holdSender(true)
	}
	if m.in(termios.ISTRIP) && !again {
		k.c &= 0x7f
	}
	k.quoted, m.quoting = k.quoted || m.quoting, false
	signals, flow, flushes := m.local(termios.ISIG), m.in(termios.IXON), !m.local(termios.NOFLSH)
	raise := func(name string, output bool) {
		m.flush(flushes, flushes && output)
		m.echo(k)
		m.signal(name)
	}
	switch {
	case m.isExtended(k, termios.VLNEXT):
		if m.quoting = true; m.local(termios.ECHO) && m.local(termios.ECHOE) {
			m.print("^\b")
		} else if m.local(termios.ECHO) {
			m.echo(k)
		}
	case m.isExtended(k, termios.VDISCARD):
		if !m.local(termios.FLUSHO) {
			m.flush(false, true)
			if m.echo(k); m.queued() > 0 {
				m.reprint()
			}
		}
		m.Lflag ^= termios.FLUSHO
		return
	case signals && m.is(k, termios.VINTR):
		raise("SIGINT", true)
	case signals && m.is(k, termios.VQUIT):
		raise("SIGQUIT", true)
	case signals && m.is(k, termios.VSUSP):
		raise("SIGTSTP", false)
	case flow && m.is(k, termios.VSTOP) && (!m.stopped || !m.is(k, termios.VSTART)):
		m.stopped = true
		return
	case flow && m.is(k, termios.VSTART):
		m.stopped = false
	case k == macKey{c: '\r'} && m.in(termios.IGNCR):
		return
	case k == macKey{c: '\r'} && m.in(termios.ICRNL):
		m.edit(macKey{c: '\n'}, again)
	case k == macKey{c: '\n'} && m.in(termios.INLCR):
		m.edit(macKey{c: '\r'}, again)
	default:
		m.edit(k, again)
	}
	if !m.stopped || m.in(termios.IXANY) || m.Cc[termios.VSTART] == m.Cc[termios.VSTOP] {
		m.stopped, m.Lflag = false, m.Lflag&^termios.FLUSHO
	}
}

func (m *macModel) edit(k macKey, again bool) {
	switch {
	case !m.local(termios.ICANON):
		m.store(k, again)
	case m.is(k, termios.VERASE):
		for len(m.line) > 0 && m.erase() {
		}
	case m.is(k, termios.VKILL):
		m.kill(k)
	case m.isExtended(k, termios.VWERASE):
		m.eraseWord()
	case m.isExtended(k, termios.VREPRINT):
		m.reprint()
	case !m.isExtended(k, termios.VSTATUS):
		m.store(k, again)
	case m.local(termios.ISIG):
		m.signal("SIGINFO")
	}
}

func (m *macModel) store(k macKey, again bool) {
	if m.queued() >= 1024 {
		if m.in(termios.IMAXBEL) {
			m.print("\a")
		}
		return
	}
	if k == (macKey{c: 0xff}) && m.in(termios.PARMRK) && !again {
		m.line = append(m.line, macKey{0xff, true})
	}
	if m.line = append(m.line, k); !m.local(termios.ICANON) {
		m.echo(k)
		return
	}
	if m.ends(k) {
		m.lines, m.line, m.shown = append(m.lines, m.line...), nil, 0
	} else if m.shown++; m.shown == 1 {
		m.lineColumn = m.column
	}
	if m.erasing {
		m.erasing = false
		m.print("/")
	}
	before := m.column
	if m.echo(k); m.is(k, termios.VEOF) && m.local(termios.ECHO) {
		m.print(strings.Repeat("\b", max(0, min(2, m.column-before))))
	}
}

func (m *macModel) read(size int) {
	m.retype()
	canonical, q := m.local(termios.ICANON), m.readable()
	var data []byte
	done := false
	for !done && len(*q) > 0 {
		k := (*q)[0]
		switch *q = (*q)[1:]; {
		case m.local(termios.ISIG) && m.isExtended(k, termios.VDSUSP):
			m.signal("SIGTSTP")
			done = len(data) > 0
		case canonical && m.is(k, termios.VEOF):
			done = true
		default:
			data = append(data, k.c)
			done = len(data) == size || canonical && m.ends(k)
		}
		if m.senderHeld && m.queued() <= 448 {
			m.holdSender(false)
		}
	}
	if done || len(data) > 0 || !canonical && m.Min == 0 {
		m.result.Data(data)
	} else {
		m.result.Results = append(m.result.Results, outcome.Again)
	}
}

func (m *macModel) stty(words string) error {
	old := m.Termios
	if err := m.Stty(strings.Fields(words)...); err != nil {
		return err
	}
	switch {
	case (old.Lflag^m.Lflag)&termios.ICANON == 0:
	case m.local(termios.ICANON):
		m.Lflag |= termios.PENDIN
	default:
		m.lines, m.line = nil, slices.Concat(m.lines, m.line)
	}
	return nil
}

// settle takes the keys that wait, and lets the screen read.
func (m *macModel) settle() {
	for len(m.waiting) > 0 && (m.queued() < 1022 || !m.hasInput()) {
		m.key(macKey{c: m.waiting[0]}, false)
		m.waiting = m.waiting[1:]
	}
	if !m.stopped {
		m.result.Screen, m.output = append(m.result.Screen, m.output...), nil
	}
}

// do reports false for an action that the model leaves out: time, and faults on the wire.
func (m *macModel) do(a transcript.Action) bool {
	switch a.Verb {
	case transcript.Dialect:
		m.Termios = tty.MacOS().Initial
	case transcript.Stty:
		return m.stty(a.Text) == nil
	case transcript.Type:
		for _, c := range []byte(a.Text) {
			m.waiting = append(m.waiting, c)
			m.settle()
		}
	case transcript.Paste:
		m.waiting = append(m.waiting, a.Text...)
	case transcript.Write:
		if !m.local(termios.FLUSHO) && a.Text != "" {
			m.print(a.Text)
			m.shown = 0
			if !m.out(termios.OPOST) {
				m.column += len(a.Text)
			}
		}
	case transcript.Read:
		m.read(a.N)
	case transcript.Inq:
		m.retype()
		if n := len(*m.readable()); m.local(termios.ICANON) || m.Time > 0 || n >= int(m.Min) {
			m.result.Count(n)
		} else {
			m.result.Count(0)
		}
	case transcript.Flush:
		m.flush(a.Text != "out", a.Text != "in")
	case transcript.Flow:
		if a.Text[0] == 'o' {
			m.stopped = a.Text == "ooff"
		} else {
			m.holdSender(a.Text == "ioff")
		}
	default:
		return false
	}
	return true
}

// playModel is [transcript.Case.Play] on the model. It reports false if the model cannot play c.
func playModel(c transcript.Case) (transcript.Case, bool) {
	var m macModel
	c.Steps = slices.Clone(c.Steps)
	for i, s := range c.Steps {
		if !m.do(s.Action) {
			return c, false
		}
		m.settle()
		c.Steps[i].Results = m.result.Take()
	}
	return c, true
}
