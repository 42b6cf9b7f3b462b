package xterm

import (
	"image/color"
	"strconv"
	"strings"

	"github.com/charmbracelet/x/ansi"
)

// The numbers in OSC of the colours outside the palette. Adding 100 gives the command
// that resets one.
const (
	paletteCommand = 4
	foreground     = 10
	background     = 11
	lastDynamic    = 19
	resetting      = 100
)

// colors are those that the program has changed: by their places in the palette, and the
// others by their numbers in OSC, negated.
type colors map[int]color.Color

var firstColors = [16]uint32{
	0x000000, 0xcd0000, 0x00cd00, 0xcdcd00, 0x0000ee, 0xcd00cd, 0x00cdcd, 0xe5e5e5,
	0x7f7f7f, 0xff0000, 0x00ff00, 0xffff00, 0x5c5cff, 0xff00ff, 0x00ffff, 0xffffff,
}

func (cs colors) get(i int) color.Color {
	switch {
	case cs[i] != nil:
		return cs[i]
	case i == -background:
		return color.Black
	case i < 0:
		return color.White
	case i < len(firstColors):
		return color.RGBA{uint8(firstColors[i] >> 16), uint8(firstColors[i] >> 8), uint8(firstColors[i]), 0xff}
	}
	return ansi.IndexedColor(i)
}

func (cs colors) isDark() bool {
	return color.GrayModel.Convert(cs.get(-background)).(color.Gray).Y < 128
}

func (cs colors) resetPalette() {
	for i := range cs {
		if i >= 0 {
			delete(cs, i)
		}
	}
}

// colorCommand sets, resets or tells colours. It ends each reply as the query was ended.
func (t *Terminal) colorCommand(n int, words []string, end string) {
	cs := t.window.colors
	setOrTell := func(i int, name, word string) {
		if word == "?" {
			r, g, b, _ := cs.get(i).RGBA()
			t.reply("\x1b]%s;rgb:%04x/%04x/%04x%s", name, r, g, b, end)
		} else if c := ansi.XParseColor(word); c != nil {
			cs[i] = c
		}
	}
	switch {
	case n == paletteCommand:
		for ; len(words) >= 2; words = words[2:] {
			if i, err := strconv.ParseUint(words[0], 10, 8); err == nil {
				setOrTell(int(i), "4;"+words[0], words[1])
			}
		}
	case n >= foreground && n <= lastDynamic:
		for i, word := range words[:min(len(words), lastDynamic+1-n)] {
			setOrTell(-n-i, strconv.Itoa(n+i), word)
		}
	case n == resetting+paletteCommand && strings.Join(words, "") == "":
		cs.resetPalette()
	case n == resetting+paletteCommand:
		for _, word := range words {
			if i, err := strconv.ParseUint(word, 10, 8); err == nil {
				delete(cs, int(i))
			}
		}
	case n >= resetting+foreground:
		delete(cs, resetting-n)
	}
}
