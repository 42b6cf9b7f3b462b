// Package transcript reads, plays and prints transcripts: plain-text records of
// what was done to a terminal, and of what each action caused.
//
//	case erase
//	type "ab\x7f\r"
//	> screen "ab\b \b\r\n"
//	read 64
//	> data "a\n"
//
// [Parse] reads a file, [Case.Play] gives a case fresh results on a software
// terminal, and [Case.Diff] compares two plays. Time is simulated.
package transcript

import (
	"fmt"
	"slices"
	"strings"
)

// File is a list of cases.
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
	Line     int
	Comments []string // the comment lines before it
	// Results are the lines after the action, without their "> ".
	Results []string
}

// String prints the file, with a blank line after each case.
func (f *File) String() string {
	var b strings.Builder
	for _, c := range f.Cases {
		b.WriteString(c.String())
		b.WriteByte('\n')
	}
	writeLines(&b, "", f.Comments)
	return b.String()
}

// String prints the case.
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
