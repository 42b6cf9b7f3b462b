package ttytest_test

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
)

func TestMouse(t *testing.T) {
	at, on := ttytest.At, ttytest.On
	for want, do := range map[string]func(*ttytest.Display){
		"0;3;2M 0;3;2m":                 func(d *ttytest.Display) { d.Click(on("ok")) },
		"18;10;3M 18;10;3m":             func(d *ttytest.Display) { d.Click(at(2, 9), "Ctrl", "right") },
		"1;3;2M 33;2;2M 33;1;1M 1;1;1m": func(d *ttytest.Display) { d.Drag(on("ok"), at(0, 0), "middle") },
		"0;1;1M 0;1;1m":                 func(d *ttytest.Display) { d.Drag(at(0, 0), at(0, 0)) },
		"65;1;2M 65;1;2M 68;1;1M":       func(d *ttytest.Display) { d.Scroll(on("漢"), 2); d.Scroll(at(0, 0), -1, "shift") },
	} {
		assert.Equal(t, "\x1b[<"+strings.ReplaceAll(want, " ", "\x1b[<"), pressed(t, "\x1b[?1002;1006h\n漢ok", do))
	}
	assert.Equal(t, "\x1b[M !!\x1b[M#$!", pressed(t, "\x1b[?1000h", func(d *ttytest.Display) { d.Drag(at(0, 0), at(0, 3)) }))
}

func TestMouseWaitsToBeAskedFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		term, screen := small(t)
		got := make([]byte, 6)
		term.Go(func(f *tty.File) error {
			_ = say("ok")(f)
			time.Sleep(time.Second)
			_ = say("\x1b[?9h")(f)
			_, err := io.ReadFull(f, got)
			return err
		})
		screen.Click(ttytest.On("k"))
		require.NoError(t, term.Wait())
		assert.Equal(t, "\x1b[M \"!", string(got))
	})
}

func TestMouseFailures(t *testing.T) {
	ok := ttytest.On("ok")
	for _, c := range []struct {
		setup, want string
		do          func(*ttytest.Display)
	}{
		{"", `waited 10s for the program to ask for mouse reports, so as to click at "ok"`, func(d *ttytest.Display) { d.Click(ok) }},
		{"\x1b[?1000h\x1b[?1000l", "ask for mouse reports, so as to drag from", func(d *ttytest.Display) { d.Drag(ok, ok) }},
		{"\x1b[?9h", "ask for mouse reports, so as to scroll by 1", func(d *ttytest.Display) { d.Scroll(ok, 1) }},
		{"\x1b[?9h", `waited 10s for "no" on the screen`, func(d *ttytest.Display) { d.Click(ttytest.On("no")) }},
		{"\x1b[?9h", "row 3, column 0 is off the screen", func(d *ttytest.Display) { d.Click(ttytest.At(3, 0)) }},
		{"\x1b[?9h", "reaches only 223 rows and columns", func(d *ttytest.Display) { d.Click(ttytest.At(0, 223)) }},
		{"\x1b[?9h", `the mouse has no "rihgt"`, func(d *ttytest.Display) { d.Click(ok, "rihgt") }},
		{"\x1b[?9h", "Scroll takes no button", func(d *ttytest.Display) { d.Scroll(ok, 1, "right") }},
		{"\x1b[?9h", `(click at "ok", right)`, func(d *ttytest.Display) { d.Click(ok, "right"); d.Expect("no") }},
	} {
		report, _ := failure(t, func(term *ttytest.Terminal) {
			term.Resize(3, 300)
			screen := term.Render()
			term.Go(func(f *tty.File) error { return errors.Join(say(c.setup+"ok")(f), discard(f)) })
			c.do(screen)
		})
		assert.Contains(t, report, c.want)
	}
}
