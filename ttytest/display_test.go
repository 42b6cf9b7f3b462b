package ttytest_test

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
)

// small returns a raw terminal of 3 rows and 10 columns, and its display.
func small(tb testing.TB) (*ttytest.Terminal, *ttytest.Display) {
	attr := termios.Default()
	attr.MakeRaw()
	term := ttytest.New(tb, tty.Config{Attr: &attr, Winsize: termios.Winsize{Rows: 3, Cols: 10}})
	return term, term.Render()
}

// drawn returns the screen after a program has written the pieces, one at a time.
func drawn(t *testing.T, pieces ...string) (frame ttytest.Frame) {
	synctest.Test(t, func(t *testing.T) {
		term, screen := small(t)
		term.Go(func(f *tty.File) error {
			for _, piece := range pieces {
				if err := say(piece)(f); err != nil {
					return err
				}
				synctest.Wait()
			}
			return nil
		})
		require.NoError(t, term.Wait())
		frame = screen.Frame()
	})
	return frame
}

func bytewise(text string) (pieces []string) {
	for i := range len(text) {
		pieces = append(pieces, text[i:i+1])
	}
	return pieces
}

func TestDrawing(t *testing.T) {
	for output, want := range map[string]string{
		"hello\rj":                         "jello",
		"a\r\nb\r\nc\r\nd":                 "b\nc\nd",
		"0123456789ab":                     "0123456789\nab",
		"0123456789\x1b[1ma":               "0123456789\na",
		"01234567漢a":                       "01234567漢\na",
		"012345678漢":                       "012345678\n漢",
		"漢字\x1b[3Gx":                       "漢x",
		"e\u0301👩\u200d💻🇯🇵|\x1b[6G!":       "e\u0301👩\u200d💻🇯🇵!",
		"a\xffb\u200bc":                    "a\ufffdbc",
		"main\x1b[?1049hother\x1b[?1049l!": "main!",
		"main\x1b[?47hother\x1b[?47l":      "main",
		"ab\x1b[scd\x1b[uX":                "abXd",
		"abc\r\ndef\x1b[2G\x1b[1J":         "\n  f",
		"abc\x1b[3J":                       "abc",
		"abc\x1b[0DX":                      "abX",
		"ac\b\x1b[4hb":                     "abc",
		"─\x1b[3b\x1b[999999999999999999C": "────",
		"a\x1bEb":                          "a\nb",
		"\x1b)0\x0eq\x0fq\x1b(0x":          "─q│",
		"\x1b[1;99ra\r\nb\r\nc\r\nd":       "b\nc\nd",
		"a\x1bPq;✓\x1b\\b\x1b_x\x1b\\c":    "abc",
		"\x1b[?1049hold\x1bcnew":           "new",
	} {
		whole := drawn(t, output)
		assert.Equal(t, want, whole.String(), "%q", output)
		assert.Equal(t, whole, drawn(t, bytewise(output)...), "%q", output)
	}
}

func TestAnyOutputDrawsTheSameHoweverItIsCut(t *testing.T) {
	parts := strings.Fields("\x1b[ \x1b[ \x1b[? \x1b] \x1b 0 1 2 6 69 7 99 ; ; h l r s u H J K L M P @ X b m S T Z \a \\ a 漢 \u0301 \xe2 \x9c \b")
	parts = append(parts, "\r", "\n", "\t")
	for seed := range testenv.Size[uint64](t, 30, 300) {
		random, output := rand.New(rand.NewPCG(seed, 0)), ""
		for range 150 {
			output += parts[random.IntN(len(parts))]
		}
		cut := random.IntN(len(output))
		require.Equal(t, drawn(t, output), drawn(t, output[:cut], output[cut:]), "%q", output)
		synctest.Test(t, func(t *testing.T) {
			term, screen := small(t)
			term.Go(func(f *tty.File) error { return say(output + "\x18\x1bcstill here")(f) })
			screen.Expect("still here")
		})
	}
}

func TestFrame(t *testing.T) {
	f := drawn(t, "\x1b]2;a;✓\a\x1b[1;4;31;48;5;200m漢\x1b[0;7;38;2;1;2;3;102mb\x1b[m\r\nName: \x1b[?25l")
	assert.Equal(t, []string{"漢b", "Name:", ""}, f.Rows)
	assert.Equal(t, "a;✓", f.Title)
	assert.Equal(t, ttytest.Cursor{Row: 1, Col: 6, Hidden: true}, f.Cursor)
	wide := ttytest.Cell{Text: "漢", Fg: ttytest.Red, Bg: ttytest.Palette(200), Attr: ttytest.Bold | ttytest.Underline}
	assert.Equal(t, wide, f.Cell(0, 0))
	assert.Empty(t, f.Cell(0, 1).Text)
	assert.Equal(t, ttytest.Cell{Text: "b", Fg: ttytest.RGB(1, 2, 3), Bg: ttytest.Palette(10), Attr: ttytest.Reverse}, f.Cell(0, 2))
	assert.Equal(t, ttytest.Cell{Text: " "}, f.Cell(2, 9))
	assert.Zero(t, f.Cell(3, 0))
	assert.Equal(t, "red 200 bold|underline #010203 default none",
		fmt.Sprint(wide.Fg, wide.Bg, wide.Attr, f.Cell(0, 2).Fg, ttytest.DefaultColor, ttytest.Attr(0)))

	for text, want := range map[string]string{"b": "0 2 true", "Name: ": "1 0 true", "b\nName": "0 2 true", "me:\n": "1 2 true", "bName": "0 0 false"} {
		assert.Equal(t, want, fmt.Sprint(f.Find(text)), "%q", text)
	}
	assert.True(t, drawn(t, "    wrapped text").Contains("wrapped text"))
}

func TestQueriesAreAnswered(t *testing.T) {
	for query, want := range map[string]string{
		"\r\nab\x1b[6n":               "\x1b[2;3R",
		"\x1b[5n\x1b[c\x1b[>c":        "\x1b[0n\x1b[?62;22c\x1b[>1;10;0c",
		"\x1b]11;?\a\x1b]10;?\x1b\\":  "\x1b]11;rgb:0000/0000/0000\a\x1b]10;rgb:ffff/ffff/ffff\x1b\\",
		"\x1b]11;#ffffff\a\x1b[?996n": "\x1b[?997;2n",
		"\x1b]4;9;?\a":                "\x1b]4;9;rgb:ffff/0000/0000\a",
		"\x1b[?2004h\x1b[?2004$p\x1b[?2026$p\x1b[?9999$p\x1b[4$p": "\x1b[?2004;1$y\x1b[?2026;2$y\x1b[?9999;0$y\x1b[4;2$y",
		"\x1b[18t": "\x1b[8;3;10t",
	} {
		synctest.Test(t, func(t *testing.T) {
			term, screen := small(t)
			var got []byte
			term.Go(func(f *tty.File) (err error) {
				if err = say(query + "!")(f); err == nil {
					got, err = io.ReadAll(io.LimitReader(f, int64(len(want)+1)))
				}
				return err
			})
			screen.Expect("!")
			term.Type("k") // it must come after the answers
			require.NoError(t, term.Wait())
			assert.Equal(t, want+"k", string(got))
		})
	}
}

func TestNoAnswersWithoutRender(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		attr := termios.Default()
		attr.Lflag &^= termios.ECHO // Render answers late, and the echo would race with Frame
		term := ttytest.New(t, tty.Config{Attr: &attr})
		term.Go(func(f *tty.File) error { return errors.Join(say("\x1b[6n")(f), discard(f)) })
		term.Expect("\x1b[6n")
		synctest.Wait()
		assert.Empty(t, term.Device().Unfinished())
		assert.Equal(t, "", term.Render().Frame().String())
	})
}

func TestUnreadAnswersDoNotStopTheScreen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		term, screen := small(t)
		term.Go(say(strings.Repeat("\x1b[6n", 50_000) + "done"))
		screen.Expect("done")
	})
}

// pressed returns what a program reads after it has written setup.
func pressed(t *testing.T, setup string, do func(*ttytest.Display)) (got string) {
	synctest.Test(t, func(t *testing.T) {
		term, screen := small(t)
		term.Go(func(f *tty.File) error {
			err := say(setup + "!")(f)
			all, _ := io.ReadAll(f)
			got = string(all)
			return err
		})
		screen.Expect("!")
		do(screen)
		require.NoError(t, term.Device().Line().CloseWrite())
		require.NoError(t, term.Wait())
	})
	return got
}

func TestPress(t *testing.T) {
	for _, c := range []struct{ setup, keys, want string }{
		{"", "up down home End", "\x1b[A\x1b[B\x1b[H\x1b[F"},
		{"\x1b[?1h", "up home ctrl+left", "\x1bOA\x1bOH\x1b[1;5D"},
		{"\x1b[?1h\x1b[!p", "up", "\x1b[A"},
		{"", "f1 shift+f4 f5 f12 ctrl+alt+delete pgup", "\x1bOP\x1b[1;2S\x1b[15~\x1b[24~\x1b[3;7~\x1b[5~"},
		{"", "enter tab shift+tab space backspace esc", "\r\t\x1b[Z \x7f\x1b"},
		{"", "a A shift+a é + alt++ alt+x alt+enter", "aAAé+\x1b+\x1bx\x1b\r"},
		{"", "ctrl+c Ctrl+C ctrl+space ctrl+] ctrl+alt+a ctrl+enter", "\x03\x03\x00\x1d\x1b\x01\r"},
		{"\x1b[>4;2m", "ctrl+c Ctrl+C ctrl+enter shift+enter", "\x1b[27;5;99~\x1b[27;5;99~\x1b[27;5;13~\x1b[27;2;13~"},
		{"", "ctrl+2 ctrl+6 ctrl+8 ctrl+~ shift+1", "\x00\x1e\x7f\x1e!"},
		{"\x1b[20h", "enter", "\r\n"},
	} {
		assert.Equal(t, c.want, pressed(t, c.setup, func(d *ttytest.Display) { d.Press(strings.Fields(c.keys)...) }), c.keys)
	}
	pressed(t, "", func(d *ttytest.Display) {
		began := time.Now()
		d.Press("esc", "q", "q")
		assert.InDelta(t, 120*time.Millisecond, time.Since(began), float64(5*time.Millisecond))
	})
}

func TestPaste(t *testing.T) {
	paste := func(d *ttytest.Display) { d.Paste("a\nb\r\n") }
	assert.Equal(t, "a\rb\r", pressed(t, "", paste))
	assert.Equal(t, "\x1b[200~a\rb\r\x1b[201~", pressed(t, "\x1b[?2004h", paste))
}

func TestUnknownKey(t *testing.T) {
	for name, near := range map[string]string{"donw": "down", "ctrl-c": "ctrl+c", "^D": "ctrl+d", "ArrowUp": "up", "f13": "f1", "": "f1", "ctl+left": "ctrl+left"} {
		report, _ := failure(t, func(term *ttytest.Terminal) { term.Render().Press("a", name) })
		headline, rest, _ := strings.Cut(report, "\n")
		_, nearest, _ := strings.Cut(headline, fmt.Sprintf("there is no key %q; the nearest are ", name))
		assert.Contains(t, strings.Fields(strings.ReplaceAll(nearest, ",", "")), near, headline)
		assert.Contains(t, rest, "typed:     nothing")
	}
}

func TestWaitsAndResize(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		term, screen := small(t)
		term.Go(func(f *tty.File) error {
			for size := range f.Terminal().Sizes(t.Context()) {
				_ = say("\x1b[H\x1b[2Jwait")(f)
				time.Sleep(time.Second)
				_ = say(fmt.Sprintf("\x1b[?2026h\x1b[2J\x1b[%dH", size.Rows))(f)
				time.Sleep(time.Second)
				_ = say(fmt.Sprintf("%d wide\x1b[?2026l", size.Cols))(f)
			}
			return nil
		})
		screen.Expect("wait")
		assert.Equal(t, []string{"", "", "10 wide"}, screen.ExpectGone("wait").Rows, "the blank frame is never seen")
		term.Resize(5, 20)
		screen.ExpectMatchGone(`^10`)
		assert.Equal(t, []string{"20 wide", "20"}, screen.ExpectMatch(`^(\d+) wide$`))
		screen.ExpectFunc("the cursor in the last row", func(f ttytest.Frame) bool { return f.Cursor.Row == 4 })
		term.Device().SetWinsize(termios.Winsize{Rows: 2, Cols: 30})
		assert.Len(t, screen.Expect("30 wide").Rows, 2)
	})
}

func TestFailureShowsThePicture(t *testing.T) {
	report, _ := failure(t, func(term *ttytest.Terminal) {
		term.Resize(2, 8)
		screen := term.Render()
		term.Go(func(f *tty.File) error { return errors.Join(say("\x1b]0;app\a漢字\n> ")(f), discard(f)) })
		screen.Expect("> ")
		screen.Press("a", "backspace")
		screen.Expect("never")
	})
	assert.Equal(t, `ttytest: waited 10s for "never" on the screen
typed:     (resized to 2 rows, 8 columns)
           <a> <backspace>
screen:    ┌────────┐
           │漢字    │
           │> █     ◀
           └──▲─────┘
cursor:    row 1, column 2
title:     "app"
echo:      on
signals:   SIGWINCH (1 raised, 0 expected)
program:   running`, report)

	report, _ = failure(t, func(term *ttytest.Terminal) { term.Resize(0, 80) })
	assert.Contains(t, report, "cannot have 0 rows of 80 columns")
}
