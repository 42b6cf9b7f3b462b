package transcript

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/softty/softty/internal/shared/outcome"
	"github.com/softty/softty/internal/shared/textfile"
)

// Parse reads a transcript in UTF-8 or UTF-16, with any kind of line ending. Its
// errors begin with name and, if one line is at fault, that line's number.
//
// It refuses a file of more than 64 MiB, or of more than 4,000,000 lines that are
// not blank, and does not read beyond that size.
func Parse(name string, r io.Reader) (*File, error) {
	raw, err := readAll(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	text, err := textfile.Decode(raw)
	if err != nil {
		return nil, fmt.Errorf("%s:%d: %w", name, strings.Count(text, "\n")+1, err)
	}
	lines, cases, steps := measure(text)
	if lines > maxLines {
		return nil, fmt.Errorf("%s: %w", name, errLines)
	}
	p := parser{name: name, spare: make([]Step, steps)}
	p.file.Cases = slices.Grow(p.file.Cases, cases)
	for line := range strings.Lines(text) {
		p.line++
		if err := p.parseLine(trim(line)); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", name, p.line, err)
		}
	}
	p.file.Comments = p.endCase(true)
	return &p.file, nil
}

// measure counts the lines that are not blank, and the cases and steps among them.
func measure(text string) (lines, cases, steps int) {
	for line := range strings.Lines(text) {
		if line = trim(line); line == "" {
			continue
		}
		if lines++; lines > maxLines {
			break
		}
		if word, _ := cutWord(line); word == "case" {
			cases++
		} else if line[0] != '#' && line[0] != '>' {
			steps++
		}
	}
	return lines, cases, steps
}

func trim(line string) string {
	// Files that were joined have a byte-order mark in the middle.
	line = strings.TrimLeftFunc(line, func(r rune) bool { return r == '\ufeff' || isBlank(r) })
	return strings.TrimRightFunc(line, isBlank)
}

func isBlank(r rune) bool { return r == ' ' || r == '\t' || r == '\n' || r == '\u00a0' }

type parser struct {
	name     string
	line     int
	file     File
	comments []string // comment and blank lines that have no owner yet
	spare    []Step   // room for the steps of this case and the later ones
}

func (p *parser) parseLine(line string) error {
	if strings.Contains(line, "\x00") { // printed again, it could pass for UTF-16
		return errors.New(`a NUL byte is not text; in a string, write \x00`)
	}
	if line == "" || line[0] == '#' {
		if n := len(p.comments); line != "" || n == 0 || p.comments[n-1] != "" { // a run of blank lines is one
			p.comments = append(p.comments, line)
		}
		return nil
	}
	word, arg := cutWord(line)
	if word == "case" {
		if arg == "" {
			return errors.New("case: want a name")
		}
		name := strings.Join(strings.FieldsFunc(arg, isBlank), " ")
		if n := len(p.file.Cases); n > 0 {
			p.spare = p.spare[len(p.file.Cases[n-1].Steps):]
		}
		c := Case{Name: name, File: p.name, Line: p.line, Comments: p.endCase(false)}
		p.file.Cases = append(p.file.Cases, c)
		return nil
	}
	if len(p.file.Cases) == 0 {
		return fmt.Errorf(`want "case NAME" before %.40q`, line)
	}
	c := &p.file.Cases[len(p.file.Cases)-1]
	if line[0] == '>' {
		if len(c.Steps) == 0 {
			return errors.New("a result must follow an action")
		}
		if result := respell(line[1:]); result != "" {
			s := &c.Steps[len(c.Steps)-1]
			s.Results = append(s.Results, result)
		}
		return nil
	}
	a, err := parseAction(Verb(word), arg)
	if err == nil {
		err = a.check(len(c.Steps))
	}
	n := len(c.Steps)
	p.spare[n] = Step{Action: a, Line: p.line, Comments: withoutBlanks(p.comments)}
	c.Steps = p.spare[: n+1 : n+1]
	p.comments = nil
	return err
}

// endCase gives the current case the comments that touch it alone, and returns
// the rest.
func (p *parser) endCase(atEOF bool) []string {
	rest := p.comments
	p.comments = nil
	if atEOF {
		rest = append(rest, "")
	}
	if i := slices.Index(rest, ""); i > 0 && len(p.file.Cases) > 0 {
		p.file.Cases[len(p.file.Cases)-1].EndComments, rest = rest[:i:i], rest[i:]
	}
	for len(rest) > 0 && rest[0] == "" {
		rest = rest[1:]
	}
	for atEOF && len(rest) > 0 && rest[len(rest)-1] == "" {
		rest = rest[:len(rest)-1]
	}
	return rest
}

func withoutBlanks(lines []string) []string {
	return slices.DeleteFunc(lines, func(s string) bool { return s == "" })
}

func cutWord(line string) (word, rest string) {
	if i := strings.IndexFunc(line, isBlank); i >= 0 {
		return line[:i], strings.TrimLeftFunc(line[i:], isBlank)
	}
	return line, ""
}

// respell writes a result as a play would. A malformed one is no error, since a
// replay replaces it; it merely matches nothing.
func respell(result string) string {
	word, arg := cutWord(strings.TrimLeftFunc(result, isBlank))
	if arg == "" {
		return word
	}
	if s, err := unquote(arg); err == nil {
		arg = outcome.Quote(s)
	}
	return word + " " + arg
}
