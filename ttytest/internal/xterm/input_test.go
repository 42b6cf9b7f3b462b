package xterm_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/ttytest/internal/xterm"
)

func after(rows, cols int, output string) *xterm.Terminal {
	t := xterm.New(rows, cols)
	t.Draw([]byte(output))
	return t
}

func TestRecordedKeys(t *testing.T) {
	type keyCase struct {
		Setup, Key string
		Want       []string
	}
	for _, c := range readLines[keyCase](t, "testdata/keys.jsonl") {
		for mods, want := range c.Want {
			got := after(1, 1, c.Setup).Press(xterm.Key{Name: c.Key, Mods: xterm.Modifiers(mods)})
			assert.Equal(t, want, got, "%q with modifiers %d, after %q", c.Key, mods, c.Setup)
		}
	}
}

func TestRecordedMouse(t *testing.T) {
	type mouseCase struct {
		Setup, Gesture, Want string
		xterm.Point
	}
	gestures := map[string]xterm.Gesture{
		"left": {}, "far": {}, "middle": {Button: xterm.Middle}, "right": {Button: xterm.Right}, "alt+left": {Mods: xterm.Alt},
		"up": {Button: xterm.WheelUp}, "down": {Button: xterm.WheelDown}, "ctrl+up": {Button: xterm.WheelUp, Mods: xterm.Ctrl},
		"drag": {Path: []xterm.Point{{Row: 2, Col: 4}, {Row: 3, Col: 5}}},
	}
	for _, c := range readLines[mouseCase](t, "testdata/mouse.jsonl") {
		g := gestures[c.Gesture]
		g.Path = append([]xterm.Point{c.Point}, g.Path...)
		got, err := after(30, 300, c.Setup).Mouse(g)
		var want []byte
		for _, r := range c.Want {
			want = append(want, byte(r))
		}
		switch {
		case c.Want == "":
			assert.ErrorIs(t, err, xterm.ErrNoMouse, "%+v", c)
		case strings.Contains(c.Want, "\x00"): // xterm's sign for a place that it cannot tell
			assert.ErrorContains(t, err, "reaches only 223 rows and columns", "%+v", c)
		default:
			assert.Equal(t, string(want), got, "%+v", c)
		}
	}
}

func TestMouseInPixels(t *testing.T) {
	got, err := after(5, 5, "\x1b[?1000;1016h").Mouse(xterm.Gesture{Path: []xterm.Point{{Row: 1, Col: 2}}})
	require.NoError(t, err)
	assert.Equal(t, "\x1b[<0;20;24M\x1b[<0;20;24m", got)
}

// The answers are those of an xterm with allowTcapOps, whose termName is xterm-256color.
func TestCapabilities(t *testing.T) {
	for names, want := range map[string]string{
		"544e":                "1+r544e=787465726D2D323536636F6C6F72",
		"436f;524742":         "1+r436f=323536;524742=38",
		"6B75":                "1+r6B75=1B5B41",
		"6b75;7a7a;6b64":      "1+r6b75=1B5B41;",
		"6b4c465435;6b663132": "1+r6b4c465435=1B5B313B3544;6b663132=1B5B32347E",
		"6b663133;6b663633":   "1+r6b663133=1B5B32357E;6b663633=1B5B38347E",
		"7a7a;6b75":           "0+r",
		"6b7":                 "0+r",
		"":                    "0+r",
	} {
		assert.Equal(t, "\x1bP"+want+"\x1b\\", string(after(1, 1, "\x1bP+q"+names+"\x1b\\").Replies), names)
	}
	assert.Equal(t, "\x1bP1+r6b75=1B4F41\x1b\\", string(after(1, 1, "\x1b[?1h\x1bP+q6b75\x1b\\").Replies))
}
