package transcript

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/softty/softty/internal/outcome"
	"github.com/softty/softty/internal/textfile"
)

// Parse reads a transcript in UTF-8 or UTF-16, with any kind of line ending.
// Its errors begin with name and the line number.
func Parse(name string, r io.Reader) (*File, error) {
	raw, err := io.ReadAll(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	text, err := textfile.Decode(raw)
	if err != nil {
		return nil, fmt.Errorf("%s:%d: %w", name, strings.Count(text, "\n")+1, err)
	}
	p := parser{name: name}
	for line := range strings.Lines(text) {
		p.line++
		// Files that were joined have a byte-order mark in the middle.
		line = strings.TrimLeftFunc(line, func(r rune) bool { return r == '\ufeff' || isBlank(r) })
		if err := p.parseLine(strings.TrimRightFunc(line, isBlank)); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", name, p.line, err)
		}
	}
	p.file.Comments = p.endCase(true)
	return &p.file, nil
}

func isBlank(r rune) bool { return r == ' ' || r == '\t' || r == '\n' || r == '\u00a0' }

type parser struct {
	name     string
	line     int
	file     File
	comments []string // comment and blank lines that have no owner yet
}

func (p *parser) parseLine(line string) error {
	if strings.Contains(line, "\x00") { // printed again, it could pass for UTF-16
		return errors.New(`a NUL byte is not text; in a string, write \x00`)
	}
	if line == "" || line[0] == '#' {
		p.comments = append(p.comments, line)
		return nil
	}
	word, arg := cutWord(line)
	if word == "case" {
		if arg == "" {
			return errors.New("case: want a name")
		}
		name := strings.Join(strings.FieldsFunc(arg, isBlank), " ")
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
	c.Steps = append(c.Steps, Step{Action: a, Line: p.line, Comments: withoutBlanks(p.comments)})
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
	return slices.CompactFunc(rest, func(a, b string) bool { return a == "" && b == "" })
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
