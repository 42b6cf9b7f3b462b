// Package trace writes down what a terminal does. It never changes the terminal, never
// writes while the terminal's lock is held, and never fails: a broken log must not break
// what it logs.
package trace

import (
	"fmt"
	"io"
	"sync"
)

// Log is lines that are made under a terminal's lock, and written in the same order after
// it is released.
type Log struct {
	writing sync.Mutex // held across Write
	w       io.Writer

	mu     sync.Mutex
	text   []byte
	hidden int // keys typed with ECHO off since the last line
	lost   int // those of them that did not fit
}

// NewLog returns a Log that writes to w.
func NewLog(w io.Writer) *Log { return &Log{w: w} }

// Add adds one line.
func (l *Log) Add(line string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.addHidden()
	l.text = append(append(l.text, line...), '\n')
}

func (l *Log) hideKey(lost bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.hidden++
	if lost {
		l.lost++
	}
}

func (l *Log) addHidden() {
	if l.hidden > 0 {
		l.text = fmt.Appendf(l.text, "keys with echo off: %d (hidden)\n", l.hidden)
		l.hidden = 0
	}
	if l.lost > 0 {
		l.text = fmt.Appendf(l.text, "of those, lost to overflow: %d\n", l.lost)
		l.lost = 0
	}
}

func (l *Log) pending() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.text) > 0 || l.hidden > 0
}

// Flush writes the lines that have been added.
func (l *Log) Flush() {
	if !l.pending() {
		return
	}
	l.writing.Lock()
	defer l.writing.Unlock()
	l.mu.Lock()
	l.addHidden()
	text := l.text
	l.text = nil
	l.mu.Unlock()
	if len(text) > 0 {
		_, _ = l.w.Write(text)
	}
}
