package ttytest

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/softty/softty/internal/shared/lost"
)

// A report shows the last reportBytes of each text, and the last reportCalls
// calls that typed.
const (
	reportBytes = 2048
	reportCalls = 32
)

// keyLog is the latest typing, ready to print, with an entry for each call.
type keyLog struct {
	entries   []string
	forgotten int
}

func (l *keyLog) add(keys string) {
	const most = 256
	if len(keys) > most {
		l.append(fmt.Sprintf("%q and %d more bytes", keys[:most], len(keys)-most))
	} else {
		l.append(strconv.Quote(keys))
	}
}

func (l *keyLog) addSecret(n int) { l.append(fmt.Sprintf("(%d secret bytes)", n)) }

func (l *keyLog) append(entry string) {
	if l.entries = append(l.entries, entry); len(l.entries) > reportCalls {
		l.entries = slices.Delete(l.entries, 0, 1)
		l.forgotten++
	}
}

func (l *keyLog) lines() []string {
	if l.forgotten == 0 {
		return l.entries
	}
	return append([]string{fmt.Sprintf("(%d earlier calls)", l.forgotten)}, l.entries...)
}

// quoteEnd quotes the end of text, a line at a time.
func quoteEnd(text []byte) []string {
	var lines []string
	if extra := len(text) - reportBytes; extra > 0 {
		lines, text = []string{fmt.Sprintf("(%d earlier bytes)", extra)}, text[extra:]
	}
	for line := range strings.Lines(string(text)) {
		lines = append(lines, strconv.Quote(line))
	}
	return lines
}

func onOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}

func (t *Terminal) fail(format string, args ...any) {
	t.tb.Helper()
	t.tb.Fatalf("%s", t.report(fmt.Sprintf(format, args...)))
}

// report describes the whole exchange, under a headline.
func (t *Terminal) report(headline string) string {
	var b strings.Builder
	b.WriteString("ttytest: " + headline)
	row := func(label string, lines ...string) {
		for _, line := range lines {
			fmt.Fprintf(&b, "\n%-11s%s", label, line)
			label = ""
		}
	}
	orNothing := func(lines []string) []string {
		if len(lines) == 0 {
			return []string{"nothing"}
		}
		return lines
	}
	if t.device != nil {
		if why := lost.Input(t.device, t.config); why != "" {
			row("input:", why)
		}
	}
	echo := t.echoes()
	t.mu.Lock()
	defer t.mu.Unlock()
	s := &t.screen
	row("typed:", orNothing(t.typed.lines())...)
	if t.display != nil {
		f := t.display.frame()
		row("screen:", f.picture()...)
		row("cursor:", f.Cursor.String())
		if f.Title != "" {
			row("title:", strconv.Quote(f.Title))
		}
	}
	if t.display == nil || s.searching {
		if s.forgotten > 0 {
			row("forgotten:", fmt.Sprintf("the first %d bytes shown", s.forgotten))
		}
		row("matched:", quoteEnd(s.text[:s.matched])...)
		row("unmatched:", orNothing(quoteEnd(s.text[s.matched:]))...)
	}
	row("echo:", onOff(echo))
	var signals []string
	for _, sig := range slices.Sorted(maps.Keys(t.signals)) {
		count := t.signals[sig]
		signals = append(signals, fmt.Sprintf("%v (%d raised, %d expected)", sig, count.raised, count.expected))
	}
	row("signals:", signals...)
	if p := t.program; p != nil {
		row("program:", p.state())
	}
	return b.String()
}
