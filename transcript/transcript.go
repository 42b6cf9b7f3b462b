// Package transcript reads, plays and prints transcripts. A transcript is a text
// file that lists things done to a terminal, each followed by ">" lines that say
// what it caused. Use one to find out what a terminal does with some keys, or to
// keep the answer as a test.
//
//	case erase
//	type "ab\x7f\r"
//	> screen "ab\b \b\r\n"
//	read 64
//	> data "a\n"
//
// Here the user types a, b, the erase key and Enter. The screen shows the b being
// rubbed out, and the program then reads the corrected line. [Verb] lists the actions.
//
// [Parse] reads a file. [Case.Play] carries out a case on a software terminal and
// records fresh results, and [Case.Diff] compares those with the file's. Time is
// simulated, so a case that waits for an hour plays at once. The command
// "softty replay" does all this from a shell.
package transcript

import (
	"fmt"
	"slices"
	"strings"
)

// File is a parsed transcript: a list of cases.
type File struct {
	Cases []Case
	// Comments are the comment lines after the last case.
	Comments []string
}

// Case is a list of actions on one new terminal.
type Case struct {
	Name string
	// File and Line say where the case was read, for messages.
	File string
	Line int
	// Comments are the comment and blank lines before the case, and EndComments
	// the comment lines that directly follow its last step.
	Comments, EndComments []string
	Steps                 []Step
}

// Step is an action and what it caused.
type Step struct {
	Action
	Line     int      // where it was read, for messages
	Comments []string // the comment lines before it
	// Results are the lines after the action, without their "> ".
	Results []string
}

// String returns the file as text that [Parse] reads, with a blank line after each case.
func (f *File) String() string {
	var b strings.Builder
	for _, c := range f.Cases {
		b.WriteString(c.String())
		b.WriteByte('\n')
	}
	writeLines(&b, "", f.Comments)
	return b.String()
}

// String returns the case as it stands in a file.
func (c Case) String() string {
	var b strings.Builder
	writeLines(&b, "", c.Comments)
	fmt.Fprintf(&b, "case %s\n", c.Name)
	for _, s := range c.Steps {
		writeLines(&b, "", s.Comments)
		fmt.Fprintln(&b, s.Action)
		writeLines(&b, "> ", s.Results)
	}
	writeLines(&b, "", c.EndComments)
	return b.String()
}

func writeLines(b *strings.Builder, prefix string, lines []string) {
	for _, line := range lines {
		fmt.Fprintf(b, "%s%s\n", prefix, line)
	}
}

// Diff compares c's results with those of another play of the same actions. It
// returns "" if they agree. Otherwise it lists each step that differs by file
// and line, with c's results after "-" and the other's after "+".
func (c Case) Diff(played Case) string {
	if len(c.Steps) != len(played.Steps) {
		return fmt.Sprintf("%s:%d: case %s: %d steps, but %d were played\n", c.File, c.Line, c.Name, len(c.Steps), len(played.Steps))
	}
	var b strings.Builder
	for i, want := range c.Steps {
		if got := played.Steps[i].Results; !slices.Equal(want.Results, got) {
			fmt.Fprintf(&b, "%s:%d: case %s: %s\n", c.File, want.Line, c.Name, want.Action)
			writeLines(&b, "- > ", want.Results)
			writeLines(&b, "+ > ", got)
			if len(want.Results) == 0 {
				b.WriteString("  (nothing was expected)\n")
			} else if len(got) == 0 {
				b.WriteString("  (nothing happened)\n")
			}
		}
	}
	return b.String()
}
