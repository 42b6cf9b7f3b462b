package tty

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// tracer writes Config.Trace. Lines are made under the terminal's lock, and
// written in the same order after it is released.
type tracer struct {
	secrets bool
	attr    termios.Termios // as last logged; guarded by the terminal's lock

	writing sync.Mutex // held across Write
	w       io.Writer

	mu     sync.Mutex
	text   []byte
	hidden int // keys typed with ECHO off since the last line
}

func newTracer(w io.Writer, secrets bool) *tracer { return &tracer{w: w, secrets: secrets} }

func (tr *tracer) step(s ldisc.Step) {
	if s.Secret && !tr.secrets {
		tr.mu.Lock()
		defer tr.mu.Unlock()
		tr.hidden++
		return
	}
	tr.logf("key %-6s %v", keyName(s.Byte), s.Action)
}

func keyName(c byte) string {
	switch {
	case c < ' ' || c == 0x7f:
		return termios.Char(c).String()
	case c > 0x7f:
		return fmt.Sprintf(`\x%02x`, c)
	}
	return "'" + string(rune(c)) + "'"
}

func (tr *tracer) fault(f ldisc.Fault) { tr.logf("line: %v", f) }

func (tr *tracer) event(t *Terminal, e Event) {
	switch e.Kind {
	case Ready:
	case Signaled:
		tr.logf("signal %v", e.Signal)
	case AttrChanged:
		attr := t.ld.Attr()
		tr.logf("settings: %s", changedSettings(tr.attr, attr))
		tr.attr = attr
	case Resized:
		tr.logf("window: %d rows, %d columns", t.winsize.Rows, t.winsize.Cols)
	case ModemChanged:
		tr.logf("modem lines: %v", e.Modem)
	default:
		tr.logf("%v", e.Kind)
	}
}

// changedSettings returns the parts of stty -a that differ.
func changedSettings(old, now termios.Termios) string {
	before := settingWords(old)
	changed := slices.DeleteFunc(settingWords(now), func(w string) bool { return slices.Contains(before, w) })
	if len(changed) == 0 {
		return now.Saved()
	}
	return strings.Join(changed, " ")
}

func settingWords(a termios.Termios) (words []string) {
	for line := range strings.Lines(a.String()) {
		if line = strings.TrimSpace(line); !strings.HasSuffix(line, ";") {
			words = append(words, strings.Fields(line)...)
			continue
		}
		for part := range strings.SplitSeq(strings.TrimSuffix(line, ";"), "; ") {
			words = append(words, strings.Replace(part, " = ", " ", 1))
		}
	}
	return words
}

func (tr *tracer) logf(format string, args ...any) {
	tr.mu.Lock()
	defer tr.mu.Unlock()
	tr.logHidden()
	tr.text = fmt.Appendf(tr.text, format+"\n", args...)
}

func (tr *tracer) logHidden() {
	if tr.hidden > 0 {
		tr.text = fmt.Appendf(tr.text, "keys with echo off: %d (hidden)\n", tr.hidden)
		tr.hidden = 0
	}
}

func (tr *tracer) pending() bool {
	if tr == nil {
		return false
	}
	tr.mu.Lock()
	defer tr.mu.Unlock()
	return len(tr.text) > 0 || tr.hidden > 0
}

func (tr *tracer) flush() {
	if !tr.pending() {
		return
	}
	tr.writing.Lock()
	defer tr.writing.Unlock()
	tr.mu.Lock()
	tr.logHidden()
	text := tr.text
	tr.text = nil
	tr.mu.Unlock()
	if len(text) > 0 {
		_, _ = tr.w.Write(text) // a broken log must not break the terminal
	}
}
