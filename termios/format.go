package termios

import (
	"fmt"
	"strings"
)

// String lays t out as stty -a does on 80 columns, without the window size and
// the last newline. What Linux's stty lacks is shown only when it is set.
func (t Termios) String() string {
	var p paragraphs
	if in := t.inputSpeed(); in == t.Ospeed {
		p.add(fmt.Sprintf("speed %d baud;", t.Ospeed))
	} else {
		p.add(fmt.Sprintf("ispeed %d baud; ospeed %d baud;", in, t.Ospeed))
	}
	p.add(fmt.Sprintf("line = %d;", t.Line))
	p.newline()

	for _, s := range specials {
		if c := t.Cc[s.index]; !s.rare || c.enabled() {
			p.add(fmt.Sprintf("%s = %s;", s.name, c))
		}
	}
	p.add(fmt.Sprintf("min = %d; time = %d;", t.Min, t.Time))

	for i, m := range modes {
		if i == 0 || m.word != modes[i-1].word {
			p.newline()
		}
		switch {
		case m.in(&t):
			p.add(m.name)
		case m.mask == 0 && !m.rare:
			p.add("-" + m.name)
		}
	}
	return p.text.String()
}

// String shows c as stty -a does: "a", "^C", "^?", "M-a" or "<undef>".
func (c Char) String() string {
	switch {
	case !c.enabled():
		return "<undef>"
	case c >= 0x80:
		return "M-" + (c - 0x80).String()
	case c < ' ' || c == 0x7f:
		return "^" + string(rune(c^0x40))
	default:
		return string(rune(c))
	}
}

// paragraphs fills lines with items.
type paragraphs struct {
	text   strings.Builder
	column int
}

func (p *paragraphs) add(item string) {
	const width = 80 // like stty, not counting the space before the item
	switch {
	case p.column == 0:
	case p.column+len(item) > width:
		p.newline()
	default:
		item = " " + item
	}
	p.text.WriteString(item)
	p.column += len(item)
}

func (p *paragraphs) newline() {
	p.text.WriteByte('\n')
	p.column = 0
}
