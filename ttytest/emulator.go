package ttytest

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image/color"
	"io"
	"unicode/utf8"

	uv "github.com/charmbracelet/ultraviolet"
	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/vt"
)

// emulator draws a program's output, with x/vt. It hands that one whole character or
// sequence at a time, so that the result does not depend on where reads were cut, and
// so that it can answer queries and mend what x/vt does otherwise than xterm.
//
// It never blocks, and is not safe for concurrent use.
type emulator struct {
	vt      *vt.Emulator
	parser  *ansi.Parser
	pending []byte // the start of a sequence or character
	replies []byte // for the owner to take

	modes       map[ansi.Mode]bool
	title       string
	otherKeys   bool    // xterm's modifyOtherKeys
	charsets    [2]byte // G0 and G1
	shifted     int     // which is in use
	last        printed
	wrapPending bool

	frame *Frame // nil if it has changed since it was last asked for
	// held is the last whole frame, while a program draws the next in a synchronised update.
	held *Frame
}

// printed is a character, if nothing has come after it.
type printed struct {
	text string
	at   uv.Position
}

// maxSequence is the most that is kept of a sequence that has not ended.
const maxSequence = 1 << 20

func newEmulator(rows, cols int) *emulator {
	e := &emulator{vt: vt.NewEmulator(cols, rows), parser: ansi.NewParser()}
	// x/vt writes its own replies to a pipe, and waits for a reader. Closed, that fails at once.
	_ = e.vt.InputPipe().(io.Closer).Close()
	e.vt.SetScrollbackSize(1)
	e.reset()
	e.vt.SetCallbacks(vt.Callbacks{
		EnableMode:  func(m ansi.Mode) { e.setMode(m, true) },
		DisableMode: func(m ansi.Mode) { e.setMode(m, false) },
	})
	return e
}

func (e *emulator) reset() {
	e.modes = map[ansi.Mode]bool{ansi.ModeAutoWrap: true, ansi.ModeTextCursorEnable: true}
	e.held, e.otherKeys, e.charsets, e.shifted = nil, false, [2]byte{'B', 'B'}, 0
}

func (e *emulator) setMode(m ansi.Mode, on bool) {
	if knownModes[m] {
		e.modes[m] = on
	}
	if m == ansi.ModeSynchronizedOutput && !on {
		e.held = nil
	} else if m == ansi.ModeSynchronizedOutput && e.held == nil {
		e.held = new(e.snapshot())
	}
}

func (e *emulator) send(text string) { _, _ = e.vt.WriteString(text) } // it fails only after its Close

// write draws p. It fails only if x/vt does.
func (e *emulator) write(p []byte) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("the emulator failed: %v", r)
		}
	}()
	e.frame = nil
	rest := append(e.pending, p...)
	for len(rest) > 0 {
		n := e.next(rest)
		if n == 0 {
			break
		}
		rest = rest[n:]
	}
	if len(rest) > maxSequence {
		rest = append(rest[:2:2], rest[len(rest)-1]) // what it is, and perhaps half its end
	}
	e.pending = bytes.Clone(rest)
	return nil
}

// next acts on the first thing in p and returns its length, or 0 if it is not all there.
func (e *emulator) next(p []byte) int {
	if p[0] >= ' ' && p[0] != ansi.DEL {
		if !utf8.FullRune(p) {
			return 0
		}
		r, n := utf8.DecodeRune(p)
		e.print(r)
		return n
	}
	if len(p) > 1 && p[0] == ansi.ESC && bytes.IndexByte([]byte("]P_^X"), p[1]) >= 0 {
		return e.controlString(p)
	}
	seq, _, n, state := ansi.DecodeSequence(p, ansi.NormalState, e.parser)
	if state != ansi.NormalState {
		return 0
	}
	last, wrapPending := e.last, e.wrapPending
	e.last, e.wrapPending = printed{}, false
	switch cmd := ansi.Cmd(e.parser.Command()); {
	case p[0] != ansi.ESC:
		e.control(p[0])
	case cmd.Final() == 0: // it was broken off
	case !ansi.HasCsiPrefix(seq):
		e.escape(string(seq), cmd)
	case cmd == 'b':
		e.repeat(last.text, wrapPending)
	case !e.answer(cmd):
		e.wrapPending = wrapPending && cmd == 'm'
		e.csi(string(seq), cmd)
	}
	return n
}

// controlString finds the end of an OSC or the like itself. Package ansi would take a
// byte of UTF-8 for one.
func (e *emulator) controlString(p []byte) int {
	n := bytes.IndexAny(p[2:], "\a\x18\x1a\x1b") + 2
	if n < 2 || p[n] == ansi.ESC && n+1 == len(p) {
		return 0
	}
	end := string(p[n])
	if p[n] == ansi.ESC {
		if end = "\x1b\\"; p[n+1] != '\\' {
			return n
		}
	}
	if p[1] == ']' && p[n] != ansi.CAN && p[n] != ansi.SUB {
		e.osc(string(p[2:n]), end)
	}
	return n + len(end)
}

// maxCluster bounds the marks that one character can gather.
const maxCluster = 256

func (e *emulator) print(r rune) {
	text := string(r)
	if r >= 0x80 && r < 0xa0 {
		return // a C1 control
	}
	if joined := e.last.text + text; r >= 0x80 && e.last.text != "" {
		if cluster, _ := ansi.FirstGraphemeCluster(joined, ansi.GraphemeWidth); cluster == joined {
			if len(joined) <= maxCluster {
				e.send(ansi.CursorHorizontalAbsolute(e.last.at.X + 1))
				e.wrapPending = false
				e.place(joined, false)
			}
			return
		}
	}
	e.place(text, e.modes[ansi.ModeInsertReplace])
}

func (e *emulator) place(text string, insert bool) {
	width, cols := 1, e.vt.Width()
	if len(text) > 1 {
		if _, width = ansi.FirstGraphemeCluster(text, ansi.GraphemeWidth); width == 0 {
			return
		}
	}
	if e.modes[ansi.ModeAutoWrap] && (e.wrapPending || e.vt.CursorPosition().X+width > cols) {
		e.send(nextLine)
	}
	if insert {
		e.send(ansi.InsertCharacter(width))
	}
	e.last = printed{text, e.vt.CursorPosition()}
	if bigEndian && len(text) > 1 {
		e.draw(text, width)
	} else {
		e.send(text)
	}
	e.wrapPending = e.last.at.X+width >= cols
}

var bigEndian = binary.NativeEndian.Uint16([]byte{0, 1}) == 1

// draw prints a character without x/vt's parser, which reads all but ASCII as NUL on a
// big-endian machine. A space takes the character's place and style, and is replaced.
func (e *emulator) draw(text string, width int) {
	at := e.vt.CursorPosition()
	e.send(" ")
	if next := e.vt.CursorPosition(); next.X < at.X { // x/vt has wrapped first
		at = uv.Pos(0, next.Y)
	}
	if space := e.vt.CellAt(at.X, at.Y); space != nil {
		e.vt.SetCell(at.X, at.Y, &uv.Cell{Content: text, Width: width, Style: space.Style})
	}
	if width > 1 {
		e.send(ansi.CursorHorizontalAbsolute(at.X + width + 1))
	}
}

func (e *emulator) resize(rows, cols int) {
	// As in xterm, a shorter screen keeps the cursor's row, and loses the top.
	if over := e.vt.CursorPosition().Y - rows + 1; over > 0 && !e.vt.IsAltScreen() {
		e.send(ansi.ScrollUp(over))
	}
	e.vt.Resize(cols, rows)
	e.frame, e.held, e.last, e.wrapPending = nil, nil, printed{}, false
}

// drawing reports whether the program is known to be in the middle of a frame.
func (e *emulator) drawing() bool { return e.held != nil || len(e.pending) > 0 }

// shown returns the latest whole frame.
func (e *emulator) shown() Frame {
	if e.held != nil {
		return *e.held
	}
	if e.frame == nil {
		e.frame = new(e.snapshot())
	}
	return *e.frame
}

func (e *emulator) snapshot() Frame {
	rows, cols := e.vt.Height(), e.vt.Width()
	cells, all := make([][]Cell, rows), make([]Cell, rows*cols)
	for y := range cells {
		cells[y] = all[y*cols:][:cols:cols]
		for x, covered := 0, 0; x < cols; x, covered = x+1, covered-1 {
			if covered > 0 {
				cells[y][x] = cells[y][x-1]
				cells[y][x].Text = ""
			} else if c := e.vt.CellAt(x, y); c == nil || c.Content == "" {
				cells[y][x].Text = " "
			} else {
				cells[y][x], covered = cellOf(c), c.Width
			}
		}
	}
	at := e.vt.CursorPosition()
	return newFrame(cells, Cursor{Row: min(at.Y, rows-1), Col: min(at.X, cols-1), Hidden: !e.modes[ansi.ModeTextCursorEnable]}, e.title)
}

var attrBits = [...]struct {
	theirs uint8
	ours   Attr
}{
	{uv.AttrBold, Bold}, {uv.AttrFaint, Faint}, {uv.AttrItalic, Italic}, {uv.AttrBlink | uv.AttrRapidBlink, Blink},
	{uv.AttrReverse, Reverse}, {uv.AttrConceal, Conceal}, {uv.AttrStrikethrough, Strikethrough},
}

func cellOf(c *uv.Cell) Cell {
	cell := Cell{Text: c.Content, Fg: colorOf(c.Style.Fg), Bg: colorOf(c.Style.Bg)}
	for _, bit := range attrBits {
		if c.Style.Attrs&bit.theirs != 0 {
			cell.Attr |= bit.ours
		}
	}
	if c.Style.Underline != uv.UnderlineNone {
		cell.Attr |= Underline
	}
	return cell
}

func colorOf(c color.Color) Color {
	switch c := c.(type) {
	case nil:
		return DefaultColor
	case ansi.BasicColor:
		return Palette(uint8(c))
	case ansi.IndexedColor:
		return Palette(uint8(c))
	}
	r, g, b, _ := c.RGBA()
	return RGB(uint8(r>>8), uint8(g>>8), uint8(b>>8))
}
