package ttytest

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/softty/softty/termios"
)

// terminalState is what a program should put back.
type terminalState struct {
	attr termios.Termios
	on   []string
}

func (t *Terminal) state() terminalState {
	attr := t.line.attr()
	t.mu.Lock()
	defer t.mu.Unlock()
	t.screen.skim(len(t.screen.text))
	return terminalState{attr, t.screen.modes.LeftOn()}
}

// ExpectRestored waits for the program's end, as [Terminal.Wait] does, and fails unless that
// has left the terminal as it found it. The failure names each setting that differs, and which of
// these are still on: the alternate screen, a hidden cursor, mouse reporting, focus
// reporting and bracketed paste.
//
// It does not collect the program's error. It does not need [Terminal.Render].
func (t *Terminal) ExpectRestored() {
	t.tb.Helper()
	found := t.awaitProgram().found
	left := t.state()
	faults := without(left.on, found.on)
	if left.attr != found.attr {
		changed := strings.Join(without(settingWords(left.attr), settingWords(found.attr)), ", ")
		faults = append(faults, "changed settings ("+cmp.Or(changed, "ones that stty does not show")+")")
	}
	if len(faults) > 0 {
		t.fail("the program did not restore the terminal; it left %s", strings.Join(faults, "; "))
	}
}

func without(these, others []string) []string {
	return slices.DeleteFunc(these, func(s string) bool { return slices.Contains(others, s) })
}

var settingPattern = regexp.MustCompile(`\w+ = .[^;]*|\w+ \d+ baud|[^\s;]+`)

// settingWords splits what stty shows, into such as "-echo" and "min = 1".
func settingWords(a termios.Termios) []string { return settingPattern.FindAllString(a.String(), -1) }
