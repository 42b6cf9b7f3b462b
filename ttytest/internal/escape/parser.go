// Package escape splits a program's output into characters, controls and escape sequences,
// where xterm splits it. It knows nothing of what they mean.
//
// The parser of x/ansi cannot take its place. That one takes a byte of UTF-8 in a string for
// the string's end, lets a malformed character swallow the ESC after it, carries out sequences
// that xterm discards, lets numbers overflow, and misreads UTF-8 on big-endian machines.
package escape

// Handler is told of each thing as it ends. The slices are valid only during the call.
type Handler interface {
	Print(r rune)
	// Control gets a byte below 0x20. It may come from the middle of a sequence.
	Control(c byte)
	// Escape gets the bytes after the ESC, as in "(0".
	Escape(name []byte)
	// CSI gets a control sequence. Its name is all but the numbers, as in "?h".
	CSI(name []byte, params Params)
	// String gets a control string. Its kind is the byte after the ESC, and its end BEL or ST.
	String(kind byte, data []byte, end string)
	// Discard stands for a sequence that was malformed, too long or broken off. It also
	// follows a control between sequences.
	Discard()
}

// MaxString is the longest control string that is handed on.
const MaxString = 1 << 20

const (
	bel = 0x07
	can = 0x18
	sub = 0x1a
	esc = 0x1b
	del = 0x7f

	maxName = 4
)

type state uint8

const (
	ground state = iota
	inEscape
	inCSI
	inString
)

// Parser keeps what has arrived of a character or sequence, so the result never depends on
// where the output was cut. The zero value is ready for use.
type Parser struct {
	// VT52 makes every escape sequence two bytes long.
	VT52 bool

	decoder   decoder
	state     state
	name      []byte
	params    Params
	numbersOK bool // no intermediate byte has come
	malformed bool
	kind      byte // of the string that is open, or that an ESC may be about to end
	data      []byte
}

// Idle reports whether nothing is half received.
func (p *Parser) Idle() bool { return p.state == ground && p.decoder.missing == 0 }

// Parse hands h everything that ends in output.
func (p *Parser) Parse(output []byte, h Handler) {
	for _, c := range output {
		if p.decoder.brokenBy(c) {
			p.next(replacement, h)
		}
		if r, whole := p.decoder.add(c); whole {
			p.next(r, h)
		}
	}
}

func (p *Parser) next(r rune, h Handler) {
	switch {
	case p.state == ground && r >= ' ' && (r < del || r >= 0xa0):
		h.Print(r)
	case r == can || r == sub:
		p.discard(h)
	case r == esc:
		if p.state != inString {
			p.kind = 0
		}
		p.state, p.name = inEscape, p.name[:0]
	case p.state == inString:
		p.inString(r, h)
	case r < ' ':
		h.Control(byte(r))
		fallthrough
	case r == del || r >= 0x80 && r < 0xa0: // in UTF-8, xterm has no C1 controls
		if p.state == ground {
			h.Discard()
		}
	case r > 0xff:
		p.discard(h)
	case p.state == inEscape:
		p.inEscape(byte(r)&0x7f, h)
	default:
		p.inCSI(byte(r)&0x7f, h)
	}
}

func (p *Parser) discard(h Handler) {
	p.state = ground
	h.Discard()
}

func (p *Parser) addToName(c byte) {
	if len(p.name) < maxName { // no sequence has so long a name, so the rest need not be kept
		p.name = append(p.name, c)
	}
}

func (p *Parser) inEscape(c byte, h Handler) {
	open := p.kind
	p.kind = 0
	if len(p.name) == 0 && !p.VT52 {
		switch c {
		case '[':
			p.state, p.params, p.numbersOK, p.malformed = inCSI, p.params[:0], true, false
			return
		case ']', 'P', 'X', '^', '_':
			p.state, p.kind, p.data = inString, c, p.data[:0]
			return
		case '\\':
			p.endString(open, "\x1b\\", h)
			return
		}
	}
	if p.addToName(c); c >= '0' || p.VT52 {
		p.state = ground
		h.Escape(p.name)
	}
}

func (p *Parser) inCSI(c byte, h Handler) {
	switch {
	case c >= '@' && p.malformed:
		p.discard(h)
	case c >= '@':
		p.addToName(c)
		p.state = ground
		h.CSI(p.name, p.params)
	case c < '0':
		p.addToName(c)
		p.numbersOK = false
	case c <= ';' && p.numbersOK:
		p.params.add(c)
	case len(p.name) == 0 && len(p.params) == 0:
		p.addToName(c)
	default:
		p.malformed = true
	}
}

func (p *Parser) inString(r rune, h Handler) {
	if r == bel && p.kind == ']' {
		p.endString(p.kind, "\a", h)
	} else if len(p.data) <= MaxString {
		p.data = append(p.data, string(r)...)
	}
}

func (p *Parser) endString(kind byte, end string, h Handler) {
	if kind == 0 || len(p.data) > MaxString {
		p.discard(h)
		return
	}
	p.state = ground
	h.String(kind, p.data, end)
}
