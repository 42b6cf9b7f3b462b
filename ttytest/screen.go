package ttytest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/ttytest/internal/xterm"
)

// screenKeep is the least output that is kept. At twice that, the rest goes.
const screenKeep = 1 << 20

// screen is the latest output. Its bytes never change once they are there, so a
// search can go on without the lock.
//
//	 forgotten  |<------------------- text ------------------->|
//	............|   matched   |     searched     |             |
type screen struct {
	text              []byte
	forgotten         int64
	matched, searched int   // offsets in text
	searching         bool  // an Expect is waiting, so only searched text may go
	ended             error // why no more will come
	broken            error // why the display draws no more

	modes   *xterm.Terminal // has skimmed the output, up to this offset in text:
	skimmed int
}

// readScreen runs for as long as there can be output.
func (t *Terminal) readScreen(l line) {
	s := &t.screen
	buf := make([]byte, 32<<10)
	for {
		n, err := l.Read(buf)
		if err != nil {
			if errors.Is(err, io.EOF) {
				err = errors.New("the program has closed the terminal")
			} else {
				err = fmt.Errorf("the screen cannot be read: %w", err)
			}
			t.update(func() {
				if s.ended = err; t.display != nil {
					t.display.xterm.EndUpdate()
				}
			})
			return
		}
		var resized termios.Winsize
		t.update(func() {
			for len(s.text) >= 2*screenKeep && s.searching && s.searched < len(s.text) {
				t.changed.Wait()
			}
			if len(s.text) >= 2*screenKeep {
				s.forget(len(s.text) - screenKeep)
			}
			s.text = append(s.text, buf[:n]...)
			t.recording.add("o", string(buf[:n]))
			resized = t.draw(buf[:n])
		})
		if resized.Cols != 0 {
			l.resize(resized)
		}
	}
}

// skim brings s.modes up to that offset.
func (s *screen) skim(end int) {
	if s.modes == nil {
		s.modes = xterm.New(1, 1)
	}
	if end > s.skimmed {
		if text := s.text[s.skimmed:end]; s.modes.Drawing() || bytes.IndexByte(text, '\x1b') >= 0 {
			s.modes.Skim(text)
		}
		s.skimmed = end
	}
}

func (s *screen) forget(n int) {
	s.skim(n)
	s.skimmed -= n
	s.text = bytes.Clone(s.text[n:])
	s.forgotten += int64(n)
	s.matched, s.searched = max(s.matched-n, 0), max(s.searched-n, 0)
}

// Screen returns the bytes of output so far, echo included. Of a long run it keeps the
// latest megabyte or more. It does not wait, so call Expect or Wait first.
func (t *Terminal) Screen() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return string(t.screen.text)
}

// Expect waits until text appears in the output, after the end of the previous match. It
// searches the bytes as they were sent, so echo and escape sequences are among them, and a
// line normally ends in "\r\n". To search what they draw, see [Terminal.Render].
func (t *Terminal) Expect(text string) {
	t.tb.Helper()
	want := []byte(text)
	t.search(strconv.Quote(text), func(unmatched []byte) int {
		i := bytes.Index(unmatched, want)
		if i < 0 {
			return -1
		}
		return i + len(want)
	})
}

// ExpectMatch is Expect for a regular expression. It returns the match and its
// groups. The first text that matches counts, so end the pattern with something
// that follows: `(\d+)\r\n`, where `\d+` might take half a number.
func (t *Terminal) ExpectMatch(pattern string) []string {
	t.tb.Helper()
	re := t.compile(pattern)
	var groups []string
	t.search(fmt.Sprintf("a match of %#q", pattern), func(unmatched []byte) int {
		at := re.FindSubmatchIndex(unmatched)
		if at == nil {
			return -1
		}
		groups = make([]string, len(at)/2)
		for i := range groups {
			if at[2*i] >= 0 {
				groups[i] = string(unmatched[at[2*i]:at[2*i+1]])
			}
		}
		return at[1]
	})
	return groups
}

func (t *Terminal) compile(pattern string) *regexp.Regexp {
	t.tb.Helper()
	re, err := regexp.Compile(pattern)
	if err != nil {
		t.tb.Fatalf("ttytest: %v", err)
	}
	return re
}

// search waits until find returns the end of a match rather than -1.
func (t *Terminal) search(what string, find func(unmatched []byte) (end int)) {
	t.tb.Helper()
	s := &t.screen
	t.update(func() { s.searching, s.searched = true, s.matched })
	defer t.update(func() { s.searching = false })
	t.expect(what, func() bool {
		t.mu.Lock()
		before := *s
		t.mu.Unlock()
		end := find(before.text[before.matched:])
		t.mu.Lock()
		defer t.mu.Unlock()
		shift := int(s.forgotten - before.forgotten)
		s.searched = len(before.text) - shift
		t.changed.Broadcast() // for readScreen
		if end >= 0 {
			s.matched = max(before.matched+end-shift, 0)
		}
		return end >= 0
	}, t.screenEnded)
}

// screenEnded says, under the lock, why no more text will come. It leaves a
// command that has closed the terminal to end, so that a report has its status.
func (t *Terminal) screenEnded() error {
	if p := t.program; p != nil && p.child != nil && p.watched && !p.ended {
		return nil
	}
	return t.screen.ended
}
