package ttytest

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/ttytest/internal/xterm"
)

const (
	defaultSettle = 100 * time.Millisecond
	// escPause is how long programs wait to tell the Esc key from the start of a sequence.
	escPause = 120 * time.Millisecond
)

// Display is a terminal's screen as a user would see it, and its keyboard and mouse. It acts
// as an xterm: it draws the output, and answers the queries that programs wait for.
//
// Its waits look at what is on the screen now, so unlike [Terminal.Expect] they do not
// move on from the previous match. They never see a frame that a program has marked
// as unfinished (synchronised output).
type Display struct {
	// Settle is how long the screen must stay the same before [Display.Golden] takes
	// it for finished. Render sets it to 100 ms.
	Settle time.Duration

	t *Terminal

	// t.mu guards these.
	xterm   *xterm.Terminal
	picture *xterm.Picture
	latest  *Frame // made from picture
}

// Render starts to draw the terminal's output, and returns the Display. Call it before
// the program starts: a command then gets TERM=xterm-256color, unless you have set TERM
// in cmd.Env. Later calls return the same Display.
func (t *Terminal) Render() *Display {
	t.tb.Helper()
	if t.display != nil {
		return t.display
	}
	size := t.line.size()
	if err := checkSize(int(size.Rows), int(size.Cols)); err != nil {
		t.fail("%v", err)
	}
	d := &Display{Settle: defaultSettle, t: t, xterm: xterm.New(int(size.Rows), int(size.Cols)), picture: new(xterm.Picture)}
	t.helpers.Go(t.sendReplies)
	t.update(func() {
		t.display = d
		if t.draw(t.screen.text); t.screen.ended != nil {
			d.xterm.EndUpdate()
		}
	})
	return d
}

func checkSize(rows, cols int) error {
	if rows < 1 || cols < 1 || rows > 0xffff || cols > 0xffff || rows > xterm.MaxCells/cols {
		return fmt.Errorf("a screen cannot have %d rows of %d columns: it needs 1 to %d cells", rows, cols, xterm.MaxCells)
	}
	return nil
}

// draw is called under the lock. It returns the screen's new size if the output has changed that.
func (t *Terminal) draw(output []byte) (resized termios.Winsize) {
	if t.display == nil || t.screen.broken != nil {
		return resized
	}
	x := t.display.xterm
	_, before := x.Size()
	if x.Draw(output); len(x.Replies) > maxReplies {
		t.screen.broken = fmt.Errorf("the program has left the answers to its queries unread for over %d bytes", maxReplies)
	}
	if rows, cols := x.Size(); cols != before {
		resized = termios.Winsize{Rows: uint16(rows), Cols: uint16(cols)}
	}
	return resized
}

// Frame returns the screen as it is now. It does not wait, so call Expect first.
func (d *Display) Frame() Frame {
	d.t.mu.Lock()
	defer d.t.mu.Unlock()
	return d.frame()
}

func (d *Display) frame() Frame {
	p := d.xterm.Picture()
	if p == d.picture {
		return *d.latest
	}
	rows := make([]frameRow, len(p.Rows))
	for i, cells := range p.Rows {
		if last := d.picture.Rows; i < len(last) && &last[i][0] == &cells[0] { // pictures share unchanged rows
			rows[i] = d.latest.rows[i]
		} else {
			rows[i] = newRow(cells, len(cells))
		}
	}
	d.picture, d.latest = p, new(newFrame(p, rows))
	return *d.latest
}

// Scrollback returns a tall frame, with the rows that have scrolled off the top above those
// of the screen. It keeps the latest 10,000, or a million cells if that is less. Nothing is kept
// from the alternate screen. It does not wait, so call an Expect first.
func (d *Display) Scrollback() Frame {
	d.t.mu.Lock()
	shown, p := d.frame(), d.xterm.Picture()
	d.t.mu.Unlock()
	rows := make([]frameRow, 0, len(p.History)+len(p.Rows))
	for _, past := range p.History {
		rows = append(rows, newRow(past.Cells, past.Cols))
	}
	return newFrame(p, append(rows, shown.rows...))
}

// ExpectScrollback is [Display.Expect] for text that may have scrolled away already.
// It searches the [Display.Scrollback], and returns that.
func (d *Display) ExpectScrollback(text string) (f Frame) {
	d.t.tb.Helper()
	d.t.expect(fmt.Sprintf("%q on the screen or in the scrollback", text), func() bool {
		f = d.Scrollback()
		return f.Contains(text)
	}, d.t.drawingEnded)
	return f
}

// ExpectFunc waits until holds is true of the screen, and returns that frame. The text
// what describes the condition in a failure, as in "the cursor on row 3".
func (d *Display) ExpectFunc(what string, holds func(Frame) bool) (f Frame) {
	d.t.tb.Helper()
	d.t.expect(what, func() bool {
		f = d.Frame()
		return holds(f)
	}, d.t.drawingEnded)
	return f
}

// drawingEnded says, under the lock, why the screen will not change.
func (t *Terminal) drawingEnded() error {
	if t.screen.broken != nil {
		return t.screen.broken
	}
	return t.screenEnded()
}

// Expect waits until the screen shows text, as [Frame.Contains] matches it, and
// returns that frame.
func (d *Display) Expect(text string) Frame {
	d.t.tb.Helper()
	return d.ExpectFunc(fmt.Sprintf("%q on the screen", text), func(f Frame) bool { return f.Contains(text) })
}

// ExpectGone waits until the screen does not show text, and returns that frame.
func (d *Display) ExpectGone(text string) Frame {
	d.t.tb.Helper()
	return d.ExpectFunc(fmt.Sprintf("%q to leave the screen", text), func(f Frame) bool { return !f.Contains(text) })
}

// ExpectMatch waits until a regular expression matches [Frame.String], and returns the
// match and its groups. ^ and $ match at each row's beginning and end.
func (d *Display) ExpectMatch(pattern string) (groups []string) {
	d.t.tb.Helper()
	re := d.compile(pattern)
	d.ExpectFunc(fmt.Sprintf("a match of %#q on the screen", pattern), func(f Frame) bool {
		groups = re.FindStringSubmatch(f.String())
		return groups != nil
	})
	return groups
}

// ExpectMatchGone waits until a regular expression, read as for [Display.ExpectMatch],
// does not match the screen, and returns that frame.
func (d *Display) ExpectMatchGone(pattern string) Frame {
	d.t.tb.Helper()
	re := d.compile(pattern)
	return d.ExpectFunc(fmt.Sprintf("no match of %#q on the screen", pattern), func(f Frame) bool { return !re.MatchString(f.String()) })
}

func (d *Display) compile(pattern string) *regexp.Regexp {
	d.t.tb.Helper()
	d.t.compile(pattern) // so that an error quotes it as it was given
	return d.t.compile("(?m)" + pattern)
}

// Press presses keys in turn, each encoded for the modes that the program has set.
//
// A key is one character, or one of: enter, tab, esc, space, backspace, up, down, left,
// right, home, end, pgup, pgdown, insert, delete, and f1 to f12. Any of ctrl+, alt+ and
// shift+ may go before it. The keyboard is American, so shift+1 is "!". An unknown name
// fails the test.
//
// The key after esc comes 120 ms after the program has read that, or it would take the
// two for alt and that key.
func (d *Display) Press(keys ...string) {
	t := d.t
	t.tb.Helper()
	var parsed []xterm.Key
	for _, name := range keys {
		key, err := parseKey(name)
		if err != nil {
			t.fail("%v", err)
		}
		parsed = append(parsed, key)
	}
	t.typed.append("<" + strings.Join(keys, "> <") + ">")
	for _, key := range parsed {
		t.mu.Lock()
		text := d.xterm.Press(key)
		t.mu.Unlock()
		t.write(text, false)
		t.afterEsc = text == "\x1b"
	}
}

var pastedNewlines = strings.NewReplacer("\r\n", "\r", "\n", "\r")

// Paste pastes text, between the escape sequences that mark a paste if the program has
// asked for them (bracketed paste). As on a real terminal, each newline arrives as the
// Enter key's "\r".
func (d *Display) Paste(text string) {
	t := d.t
	t.tb.Helper()
	t.mu.Lock()
	bracketed := d.xterm.BracketsPaste()
	t.mu.Unlock()
	if text = pastedNewlines.Replace(text); bracketed {
		text = "\x1b[200~" + text + "\x1b[201~"
	}
	t.Type(text)
}
