package tty

import (
	"fmt"
	"slices"
	"time"
)

// logf adds a line to [CableConfig.Trace]. The cable writes it after its next look.
func (c *Cable) logf(where, format string, args ...any) {
	if c.trace != nil {
		c.trace.logf("%s %-3s %s", time.Now().Format("15:04:05.000000"), where, fmt.Sprintf(format, args...))
	}
}

func (c *Cable) logTraffic(w *wire, p []byte) {
	if c.trace == nil {
		return
	}
	for row := range slices.Chunk(p, 16) {
		text := slices.Clone(row)
		for i, b := range text {
			if b < ' ' || b > '~' {
				text[i] = '.'
			}
		}
		c.logf(w.route, "%-47s  |%s|", fmt.Sprintf("% x", row), text)
	}
}

// logOnCable adds a line about t to its cable's trace, if there is one.
func (t *Terminal) logOnCable(text string) {
	if w := t.wireOrNil(); w != nil && t.rare.serial.cable.trace != nil {
		t.rare.serial.cable.logf(w.name, "%s", text)
		w.news = true
	}
}

// noteOnCable adds an event to the trace of the terminal's cable.
func (t *Terminal) noteOnCable(e Event) {
	w := t.wireOrNil()
	if w == nil || t.rare.serial.cable.trace == nil {
		return
	}
	switch e.Kind {
	case AttrChanged:
		if attr := t.ld.Attr(); attr != w.attr {
			t.logOnCable("settings: " + changedSettings(w.attr, attr))
			w.attr = attr
		}
	case ModemChanged:
		t.logOnCable("modem lines: " + e.Modem.String())
	case BreakStarted, BreakEnded, OutputStopped, OutputStarted, InputFlushed, OutputFlushed, HungUp:
		t.logOnCable(e.Kind.String())
	default:
	}
}
