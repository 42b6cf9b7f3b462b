// Package xterm is a model of an xterm: the screen that output draws, the answers to queries,
// and the bytes that keys and the mouse send. It has no I/O, clock or lock.
//
// Its behaviour was learned by asking a real xterm, which the tests can do again.
// docs/xterm.md lists where it differs on purpose.
package xterm

import (
	"fmt"

	"github.com/softty/softty/ttytest/internal/escape"
)

// Name is what TERM should say.
const Name = "xterm-256color"

// MaxCells is the most that a screen may have. It keeps a mistaken size from using up the memory.
const MaxCells = 1 << 20

// Terminal is one xterm. It is not safe for concurrent use.
type Terminal struct {
	// Replies are the answers to queries, for the owner to take.
	Replies []byte

	parser     escape.Parser
	rows, cols int
	*page            // the one that is shown
	main, alt  *page // alt has no lines until it is first shown
	history    history

	cursor
	margins area
	tabs    []bool
	last    printed
	link    *string // the target of the hyperlink that is open
	settings
	level  level
	styles []pushedStyle
	window window

	picture *Picture // the latest that was taken
	changed bool     // perhaps, since then
}

// settings are what a full reset clears, apart from the screen and the cursor.
type settings struct {
	modes           modeSet
	idleModes       map[int]bool // those that a program has changed
	savedModes      map[int]bool
	mouse           mouseModes
	otherKeys       int // the level of modifyOtherKeys
	cursorShape     int // 0 for a block, 1 for an underline and 2 for a bar
	guard           guard
	eightBit        bool // replies begin with C1 controls
	exactRectangles bool
	beforeVT52      savedCursor
	address         []int // what has come of a VT52's cursor address; nil outside one
}

// New returns a terminal with a blank screen. Both sizes must be at least 1.
func New(rows, cols int) *Terminal {
	t := &Terminal{rows: rows, cols: cols, main: new(page), alt: new(page), window: window{colors: colors{}}, picture: new(Picture), changed: true, level: vt420}
	t.page, t.idleModes = t.main, map[int]bool{}
	t.main.resize(rows, cols)
	t.reset()
	return t
}

// Draw takes a program's output.
func (t *Terminal) Draw(output []byte) {
	t.changed = true
	t.parser.Parse(output, (*handler)(t))
}

// Skim is a quick Draw for when only the modes matter. It answers nothing.
func (t *Terminal) Skim(output []byte) {
	t.parser.Parse(output, skimmer{(*handler)(t)})
	t.Replies = nil
}

type skimmer struct{ *handler }

func (skimmer) Control(byte) {}

func (s skimmer) Print(r rune) {
	if s.address != nil {
		s.handler.Print(r)
	}
}

// Size returns the number of rows and columns. A program can change the columns, by DECCOLM.
func (t *Terminal) Size() (rows, cols int) { return t.rows, t.cols }

// Resize changes the size. Text is cut, not wrapped again.
func (t *Terminal) Resize(rows, cols int) {
	if rows == t.rows && cols == t.cols {
		return
	}
	// A shorter screen keeps the cursor's row, and loses the top.
	if over := t.row - rows + 1; over > 0 {
		t.dropTop(t.page, over)
		t.row -= over
	}
	if over := t.main.saved.row - rows + 1; over > 0 && t.page != t.main {
		t.dropTop(t.main, over)
	}
	t.rows, t.cols = rows, cols
	t.main.resize(rows, cols)
	if t.alt.lines != nil {
		t.alt.resize(rows, cols)
	}
	t.margins = t.whole()
	t.moveTo(t.row, t.col)
	t.last, t.changed = printed{}, true
	t.EndUpdate() // the picture from before it has the wrong size
}

func (t *Terminal) dropTop(p *page, n int) {
	if p == t.main {
		t.history.add(p.lines[:n])
	}
	p.lines, p.saved.row = p.lines[n:], max(p.saved.row-n, 0)
}

// reset is RIS.
func (t *Terminal) reset() {
	t.page, t.history = t.main, history{}
	t.settings = settings{modes: initialModes | t.modes&survivesReset, idleModes: t.idleModes, savedModes: map[int]bool{}}
	t.cursor, t.link, t.tabs = cursor{}, nil, nil
	t.saved = savedCursor{}
	t.margins = t.whole()
	t.window.colors.resetPalette()
	t.clearPage()
}

// softReset is DECSTR.
func (t *Terminal) softReset() {
	const affected = insert | origin | autoWrap | reverseWrap | cursorKeys | keypad | showCursor | blinkCursor | sideMargins
	const kept = Faint | Strikethrough | DoubleUnderline
	t.modes = t.modes&^affected | initialModes&affected
	t.cursor = cursor{row: t.row, col: t.col, wrapPending: t.wrapPending, pen: Style{Attr: t.pen.Attr & kept}}
	t.margins, t.saved = t.whole(), savedCursor{cursor: cursor{wrapPending: t.wrapPending, pen: t.pen}}
	t.otherKeys, t.cursorShape, t.guard = 0, 0, unguarded
}

func (t *Terminal) reply(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	if t.eightBit {
		text = eightBitControls.Replace(text)
	}
	t.Replies = append(t.Replies, text...)
}
