package ttytest_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
)

func TestScreensOfARealXterm(t *testing.T) {
	attr := termios.Default()
	attr.MakeRaw()
	played := 0
	for line := range strings.Lines(readFile(t, "internal/xterm/testdata/screens.jsonl")) {
		var c struct {
			Name, Input string
			Rows, Cols  uint16
			Want        []string
		}
		require.NoError(t, json.Unmarshal([]byte(line), &c))
		term := ttytest.New(t, tty.Config{Attr: &attr, Winsize: termios.Winsize{Rows: c.Rows, Cols: c.Cols}})
		screen := term.Render()
		term.Go(say(c.Input))
		require.NoError(t, term.Wait())
		assert.Equal(t, c.Want, screen.Frame().Rows, "%s: %q", c.Name, c.Input)
		played++
	}
	assert.Equal(t, 370, played)
}

func TestLinksAndClipboard(t *testing.T) {
	f := drawn(t, "a\x1b]8;id=1;https://example.com/?a;b\x1b\\漢\x1b[mb\x1b]8;;\ac\r\x1b[@\x1b]52;c;5ryiCg==\a\x1b]52;c;?\a")
	var links []string
	for col := range 6 {
		links = append(links, strings.TrimPrefix(f.Link(0, col), "https://example.com/"))
	}
	assert.Equal(t, []string{"", "", "?a;b", "?a;b", "?a;b", ""}, links)
	assert.Empty(t, f.Link(-1, 99))
	assert.Equal(t, "漢\n", f.Clipboard)
	assert.Empty(t, drawn(t, "\x1b]52;c;YQ==\a\x1b]52;c;!\a").Clipboard)
}

func TestWhatCannotBeSeen(t *testing.T) {
	t.Setenv("TTYTEST_UPDATE", "")
	const output = "a\x1b[8mbc\x1b[m\x1b[21md\u200ce"
	f := drawn(t, output)
	assert.Equal(t, "a  de", f.String())
	assert.Equal(t, ttytest.Cell{Text: "b", Attr: ttytest.Conceal}, f.Cell(0, 1))
	assert.Equal(t, "0 3 true", fmt.Sprint(f.Find("d\u200ce")))
	assert.Empty(t, golden(t, tempFile(t, "softty screen 1\nsize 3 10\ncursor 0 5\n|abcd\u200ce\n|\n|\nstyle 0 1-2 conceal\nstyle 0 3-4 underline\n"), 0, output))
}

func TestScrollback(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		term, screen := small(t)
		term.Go(func(f *tty.File) error {
			_ = say("\x1b[31mred\x1b[m\r\nwraps over the edge\r\n1\r\n2")(f)
			return discard(f)
		})
		screen.Expect("2")
		all := screen.ExpectScrollback("wraps over the edge")
		assert.Equal(t, []string{"red", "wraps over", " the edge", "1", "2"}, all.Rows)
		assert.Equal(t, ttytest.Cursor{Row: 4, Col: 1}, all.Cursor)
		assert.Equal(t, ttytest.Red, all.Cell(0, 0).Fg)
		assert.False(t, screen.Frame().Contains("red"))

		term.Resize(2, 4)
		all = screen.Scrollback()
		assert.Equal(t, "red\nwraps over\n the edge\n1\n2", all.String())
		assert.Equal(t, "r", all.Cell(1, 9).Text)
		assert.Equal(t, "5 4", fmt.Sprint(all.Size()))
	})
	report, _ := failure(t, func(term *ttytest.Terminal) { term.Render().ExpectScrollback("never") })
	assert.Contains(t, report, `waited 10s for "never" on the screen or in the scrollback`)
}

func TestProgramChoosesTheColumns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		term, screen := small(t)
		term.Go(say("\x1b[?40;3h"))
		require.NoError(t, term.Wait())
		assert.Equal(t, "3 132", fmt.Sprint(screen.Frame().Size()))
		assert.Equal(t, termios.Winsize{Rows: 3, Cols: 132}, term.Device().Winsize())
	})
}

func TestFramesThatLookTheSameAreEqual(t *testing.T) {
	assert.Equal(t, drawn(t, "a\x1b[Cb"), drawn(t, "a b  \b\b"))
}
