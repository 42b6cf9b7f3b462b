// Package outcome spells what an action of a transcript caused, so that the
// software terminal and the kernel are reported alike.
package outcome

import (
	"strconv"
	"strings"
)

// MaxRead caps the buffer of a read. It exceeds every dialect's input queue, so
// a larger one would return the same.
const MaxRead = 64 << 10

// Again is the result of a read that would block.
const Again = "again"

// Outcome gathers the effects of one action.
type Outcome struct {
	Results []string
	Screen  []byte
	Signals []string
}

// Data adds the result of a read.
func (o *Outcome) Data(p []byte) { o.Results = append(o.Results, "data "+Quote(string(p))) }

// Count adds the result of FIONREAD.
func (o *Outcome) Count(n int) { o.Results = append(o.Results, "count "+strconv.Itoa(n)) }

// Take returns the transcript's lines, without their ">", and empties o.
func (o *Outcome) Take() []string {
	lines := o.Results
	if len(o.Screen) > 0 {
		lines = append(lines, "screen "+Quote(string(o.Screen)))
	}
	for _, name := range o.Signals {
		lines = append(lines, "signal "+name)
	}
	*o = Outcome{}
	return lines
}

// Quote returns s as a Go literal in ASCII, escaping bytes rather than runes.
func Quote(s string) string {
	const named, names, hex = "\a\b\t\n\v\f\r\"\\", `abtnvfr"\`, "0123456789abcdef"
	b := append(make([]byte, 0, len(s)+2), '"')
	for _, c := range []byte(s) {
		switch i := strings.IndexByte(named, c); {
		case i >= 0:
			b = append(b, '\\', names[i])
		case c < ' ' || c > '~':
			b = append(b, '\\', 'x', hex[c>>4], hex[c&15])
		default:
			b = append(b, c)
		}
	}
	return string(append(b, '"'))
}
