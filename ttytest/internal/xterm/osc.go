package xterm

import (
	"encoding/base64"
	"strconv"
	"strings"
)

// maxLink is the longest target of a hyperlink that is kept, since each cell can have its own.
const maxLink = 4096

// window is what lies outside the screen.
type window struct {
	title     string
	titles    []string
	clipboard string
	colors    colors
}

func (t *Terminal) osc(data, end string) {
	number, text, _ := strings.Cut(data, ";")
	n, err := strconv.ParseUint(number, 10, 16)
	if err != nil {
		return
	}
	switch n {
	case 0, 2:
		t.window.title = text
	case 8:
		t.link = nil
		if _, target, _ := strings.Cut(text, ";"); target != "" && len(target) <= maxLink {
			t.link = new(strings.Clone(target))
		}
	case 52:
		// As Debian's xterm, it does not tell a program what the clipboard holds.
		if _, encoded, ok := strings.Cut(text, ";"); ok && encoded != "?" {
			t.window.copy(encoded)
		}
	default:
		t.colorCommand(int(n), strings.Split(text, ";"), end)
	}
}

// copy empties the clipboard if the text is not base64.
func (w *window) copy(encoded string) {
	text, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(encoded, "=\r\n"))
	if w.clipboard = string(text); err != nil {
		w.clipboard = ""
	}
}

func (w *window) pushTitle() {
	w.titles = append(w.titles[max(len(w.titles)+1-maxPushed, 0):], w.title)
}

func (w *window) popTitle(use bool) {
	last := len(w.titles) - 1
	if last < 0 {
		return
	}
	if use {
		w.title = w.titles[last]
	}
	w.titles = w.titles[:last]
}
