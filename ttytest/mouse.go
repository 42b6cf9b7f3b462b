package ttytest

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/softty/softty/ttytest/internal/xterm"
)

// Place is somewhere on the screen, for the mouse. It comes from [At] or [On].
type Place struct {
	cell   xterm.Point
	text   string
	onText bool
}

// At is the cell in that row and column, which count from 0.
func At(row, col int) Place { return Place{cell: xterm.Point{Row: row, Col: col}} }

// On is the cell where text first begins. The mouse waits for it, as [Display.Expect] does.
func On(text string) Place { return Place{text: text, onText: true} }

// String gives the text in quotes, or the cell, as in "row 2, column 5".
func (p Place) String() string {
	if p.onText {
		return strconv.Quote(p.text)
	}
	return Cursor{Row: p.cell.Row, Col: p.cell.Col}.String()
}

// Click presses and releases the left button. To use another, or to hold keys down, add
// any of the words "middle", "right", "ctrl", "alt" and "shift".
//
// The program gets the reports that it has asked for, in its encoding. Click waits for it to
// ask, and fails the test if it never does.
func (d *Display) Click(at Place, with ...string) {
	d.t.tb.Helper()
	g := d.gesture(with)
	g.Path = []xterm.Point{d.find(at)}
	d.useMouse(fmt.Sprintf("click at %v", at), with, g, 1)
}

// Drag is [Display.Click], but moves through each cell on a straight line before it
// releases the button.
func (d *Display) Drag(from, to Place, with ...string) {
	d.t.tb.Helper()
	g := d.gesture(with)
	start, end := d.find(from), d.find(to)
	rows, cols := end.Row-start.Row, end.Col-start.Col
	steps := max(rows, -rows, cols, -cols)
	g.Path = []xterm.Point{start}
	for i := 1; i <= steps; i++ {
		g.Path = append(g.Path, xterm.Point{Row: start.Row + rows*i/steps, Col: start.Col + cols*i/steps})
	}
	d.useMouse(fmt.Sprintf("drag from %v to %v", from, to), with, g, 1)
}

// Scroll turns the wheel down by so many notches, or up if that is negative. It is otherwise
// like [Display.Click], and takes the words for keys.
func (d *Display) Scroll(at Place, notches int, with ...string) {
	d.t.tb.Helper()
	g := d.gesture(with)
	if g.Button != xterm.Left {
		d.t.fail("Scroll takes no button, only ctrl, alt and shift")
	}
	if g.Button = xterm.WheelDown; notches < 0 {
		g.Button = xterm.WheelUp
	}
	g.Path = []xterm.Point{d.find(at)}
	d.useMouse(fmt.Sprintf("scroll by %d at %v", notches, at), with, g, max(notches, -notches))
}

var buttonNames = map[string]xterm.Button{"left": xterm.Left, "middle": xterm.Middle, "right": xterm.Right}

func (d *Display) gesture(words []string) (g xterm.Gesture) {
	d.t.tb.Helper()
	for _, word := range words {
		if button, ok := buttonNames[strings.ToLower(word)]; ok {
			g.Button = button
		} else if modifier, ok := modifierNames[strings.ToLower(word)]; ok {
			g.Mods |= modifier
		} else {
			d.t.fail("the mouse has no %q; give any of left, middle, right, ctrl, alt and shift, each by itself", word)
		}
	}
	return g
}

func (d *Display) find(p Place) xterm.Point {
	d.t.tb.Helper()
	if p.onText {
		row, col, _ := d.Expect(p.text).Find(p.text)
		return xterm.Point{Row: row, Col: col}
	}
	if rows, cols := d.Frame().Size(); p.cell.Row < 0 || p.cell.Row >= rows || p.cell.Col < 0 || p.cell.Col >= cols {
		d.t.fail("%v is off the screen, which has %d rows of %d columns, counted from 0", p, rows, cols)
	}
	return p.cell
}

// useMouse waits, since many programs draw first and ask for the mouse afterwards.
func (d *Display) useMouse(what string, with []string, g xterm.Gesture, times int) {
	t := d.t
	t.tb.Helper()
	var reports string
	var err error
	t.expect("the program to ask for mouse reports, so as to "+what, func() bool {
		t.mu.Lock()
		defer t.mu.Unlock()
		reports, err = d.xterm.Mouse(g)
		return !errors.Is(err, xterm.ErrNoMouse)
	}, t.drawingEnded)
	if err != nil {
		t.fail("cannot %s: %v", what, err)
	}
	t.typed.append("(" + strings.Join(append([]string{what}, with...), ", ") + ")")
	for range times {
		t.write(reports, false)
	}
}
