package ttytest

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/softty/softty/internal/shared/textfile"
)

const (
	goldenMagic = "softty screen"
	updateVar   = "TTYTEST_UPDATE"
	howToUpdate = "if the screen is right, run the test with " + updateVar + "=1"
	// updatePatience is how many times longer a screen must settle to be saved. To
	// compare, there is the file to say what a finished screen is.
	updatePatience = 5
)

// Golden waits until the screen is the one in the file at path, and has stayed so for
// [Display.Settle]. It compares the size, text, colours, attributes, cursor and title.
//
// With TTYTEST_UPDATE=1 in the environment, or with a -update flag if your tests define
// one, it writes the file instead. It then waits until the screen shows something, and
// has stayed the same for five times Settle.
func (d *Display) Golden(path string) {
	t := d.t
	t.tb.Helper()
	if updating() {
		d.writeGolden(path)
		return
	}
	want, err := readGolden(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		t.fail("%v", err)
	} else if err != nil {
		_, _ = d.settled(d.Settle, showsSomething) // only so that the report has the picture
		t.fail("there is no golden file %s; %s", path, howToUpdate)
	}
	got, err := d.settled(d.Settle, func(f Frame) bool { return sameGolden(f.golden(), want) })
	switch {
	case err == nil:
	case sameGolden(got.golden(), want):
		t.fail("the screen matches %s, but did not stay still for %v", path, d.Settle)
	default:
		t.fail("the screen (+) differs from %s (-); %s\n%s", path, howToUpdate, goldenDiff(want, got.golden()))
	}
}

// sameGolden overlooks joiners, which cannot be seen and which a file may have between letters.
func sameGolden(a, b []string) bool {
	return slices.EqualFunc(a, b, func(a, b string) bool { return withoutJoiners(a) == withoutJoiners(b) })
}

func updating() bool {
	on, _ := strconv.ParseBool(os.Getenv(updateVar)) // anything else is no
	f := flag.Lookup("update")
	return on || f != nil && f.Value.String() == "true"
}

func showsSomething(f Frame) bool { return f.String() != "" }

func (d *Display) writeGolden(path string) {
	t := d.t
	t.tb.Helper()
	f, err := d.settled(updatePatience*d.Settle, showsSomething)
	if errors.Is(err, errTimeout) {
		t.fail("%s was not written: for %v the screen stayed blank, or never stayed still for %v", path, t.Timeout, updatePatience*d.Settle)
	}
	err = os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		err = os.WriteFile(path, []byte(strings.Join(f.golden(), "\n")+"\n"), 0o666)
	}
	if err != nil {
		t.fail("cannot write the golden file: %v", err)
	}
}

// settled waits for an acceptable frame that has not changed for so long, or that is the
// last. It returns the latest frame even if it fails.
func (d *Display) settled(still time.Duration, acceptable func(Frame) bool) (f Frame, err error) {
	t := d.t
	var lines []string
	var since time.Time
	timer := time.AfterFunc(still, t.wake)
	defer timer.Stop()
	err = t.await(func() bool {
		t.mu.Lock()
		f = d.frame()
		drawing, ended := d.xterm.Drawing(), t.screen.ended != nil
		t.mu.Unlock()
		if now := f.golden(); drawing || !slices.Equal(now, lines) {
			lines, since = now, time.Now()
			if drawing {
				lines = nil
			}
			timer.Reset(still)
		}
		return (ended || !drawing && time.Since(since) >= still) && acceptable(f)
	}, t.drawingEnded)
	return f, err
}

// golden returns the lines of a golden file, version 1. docs/testing.md describes it.
func (f Frame) golden() []string {
	rows, cols := f.Size()
	lines := []string{goldenMagic + " 1", fmt.Sprintf("size %d %d", rows, cols), fmt.Sprintf("cursor %d %d", f.Cursor.Row, f.Cursor.Col)}
	if f.Cursor.Hidden {
		lines[2] = "cursor hidden"
	}
	if f.Title != "" {
		lines = append(lines, "title "+strconv.Quote(f.Title))
	}
	for _, row := range f.rows {
		text := []byte("|")
		for _, c := range row.cells {
			text = append(text, c.Text...) // even if it is concealed, which its style says
		}
		lines = append(lines, strings.TrimRight(string(text), " "))
	}
	for i := range f.rows {
		row := f.rows[i].cells
		for first, last := 0, 0; last < cols; last++ {
			style := visibleStyle(row[first])
			if last+1 < cols && visibleStyle(row[last+1]) == style {
				continue
			}
			if style != (Cell{}) {
				lines = append(lines, fmt.Sprintf("style %d %d-%d %s", i, first, last, style.style()))
			}
			first = last + 1
		}
	}
	return lines
}

// visibleStyle leaves out what cannot be seen on a blank. That depends on whether the
// program wrote a space or moved over it, and so on how its frames happened to fall.
func visibleStyle(c Cell) Cell {
	if c.Text == " " && c.Attr&(Reverse|Underline|Strikethrough) == 0 {
		c.Fg, c.Attr = DefaultColor, 0
	}
	c.Text = ""
	return c
}

func readGolden(path string) (lines []string, err error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text, err := textfile.Decode(raw)
	if err == nil && !utf8.ValidString(text) {
		err = errors.New("the file is in neither UTF-8 nor UTF-16; save it as UTF-8")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for line := range strings.Lines(strings.TrimPrefix(text, "\ufeff")) {
		if line = strings.TrimRight(line, " \t\n"); line != "" {
			lines = append(lines, line)
		}
	}
	switch {
	case len(lines) == 0 || !strings.HasPrefix(lines[0], goldenMagic+" "):
		return nil, fmt.Errorf("%s is not a golden screen: it does not begin with %q; %s", path, goldenMagic, howToUpdate)
	case lines[0] != goldenMagic+" 1":
		return nil, fmt.Errorf("%s begins with %q, and this version of softty reads only version 1", path, lines[0])
	}
	return lines, nil
}

// goldenDiff compares rows by their number, and the other lines as sets.
func goldenDiff(want, got []string) string {
	var diff []string
	isRow := func(line string) bool { return strings.HasPrefix(line, "|") }
	rowsOf := func(lines []string) []string {
		return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return !isRow(line) })
	}
	wantRows, gotRows := rowsOf(want), rowsOf(got)
	for i := range max(len(wantRows), len(gotRows)) {
		if i < len(wantRows) && i < len(gotRows) && wantRows[i] == gotRows[i] {
			continue
		}
		if i < len(wantRows) {
			diff = append(diff, fmt.Sprintf("- row %2d %s", i, wantRows[i]))
		}
		if i < len(gotRows) {
			diff = append(diff, fmt.Sprintf("+ row %2d %s", i, gotRows[i]))
		}
	}
	only := func(sign string, these, others []string) {
		for _, line := range these {
			if !isRow(line) && !slices.Contains(others, line) {
				diff = append(diff, sign+line)
			}
		}
	}
	only("- ", want, got)
	only("+ ", got, want)
	if len(diff) == 0 {
		return "the file's lines are out of order, or repeated"
	}
	return strings.Join(diff, "\n")
}
