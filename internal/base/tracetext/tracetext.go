// Package tracetext has the wording that the traces of terminals, cables and remote ports share.
package tracetext

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/softty/softty/termios"
)

// Line puts the time before text, and where it happened: at an end, such as "A", or on
// a route, such as "A>B". It adds no newline.
func Line(where, text string) string {
	return fmt.Sprintf("%s %-3s %s", time.Now().Format("15:04:05.000000"), where, text)
}

// Rows shows traffic in hex and as text, sixteen bytes to a row.
func Rows(p []byte) iter.Seq[string] {
	return func(yield func(string) bool) {
		for row := range slices.Chunk(p, 16) {
			text := slices.Clone(row)
			for i, b := range text {
				if b < ' ' || b > '~' {
					text[i] = '.'
				}
			}
			if !yield(fmt.Sprintf("%-47s  |%s|", fmt.Sprintf("% x", row), text)) {
				return
			}
		}
	}
}

// Settings returns the parts of stty -a that differ.
func Settings(old, now termios.Termios) string {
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
