package ldisc

import (
	"strings"

	"github.com/softty/softty/termios"
)

// The bytes that an upper-case terminal lacks, and what stands for each of them
// after a backslash.
const (
	caseReal = "`|~{}\\"
	caseWire = "'!^()\\"
)

// quoting reports whether a backslash applies to the next byte.
func (d *Discipline) quoting() bool {
	if !d.plan.backslash {
		return false
	}
	if d.dialect.BackslashQuotes == BackslashLast {
		return d.plan.canonical && d.backslashAt(d.in.unfinishedLen()-1)
	}
	return d.afterBackslash
}

func (d *Discipline) backslashAt(i int) bool { return i >= 0 && d.in.unfinished()[i] == '\\' }

// backslashQuoted handles a byte that follows a backslash, if the pair has a
// meaning.
func (d *Discipline) backslashQuoted(key byte) (Action, bool) {
	rule := d.dialect.BackslashQuotes
	c := key
	edits := d.isKey(key, termios.VERASE) || d.isKey(key, termios.VERASE2) || d.isKey(key, termios.VKILL)
	switch {
	case edits || d.isKey(key, termios.VEOF):
		if !d.plan.quotesKeys {
			return 0, false
		}
		if !edits && rule == BackslashLast {
			return d.endLine(key), true
		}
	default:
		var ok bool
		if c, ok = d.unescapeCase(key); !ok {
			return 0, false
		}
		if rule == BackslashLast && d.backslashAt(d.in.unfinishedLen()-2) {
			c = key // the backslash was itself quoted
		}
	}

	if rule == BackslashRubbed {
		if last := d.in.unfinishedLen() - 1; d.backslashAt(last) {
			d.eraseFrom(last, Erased) // alone, though it may end a longer cluster
		} else if start, ok := d.lastChar(); ok {
			d.eraseFrom(start, Erased)
		}
		key = c
	} else if last := d.in.unfinishedLen() - 1; d.backslashAt(last) {
		d.in.cutUnfinished(last)
	}
	action := d.store(c, key)
	d.afterBackslash = false
	if d.dialect.Rubout == RuboutNever && d.isKey(key, termios.VKILL) && d.lflag(termios.ECHO) {
		d.echo(opOutput, '\n')
	}
	return action, true
}

// unescapeCase returns the byte that a backslash and key stand for under XCASE.
func (d *Discipline) unescapeCase(key byte) (byte, bool) {
	if !d.lflag(termios.XCASE) || key == '\\' && d.dialect.Case == CasePunctuation {
		return 0, false
	}
	if 'a' <= key && key <= 'z' {
		return d.dialect.toUpper(key), true
	}
	if i := strings.IndexByte(caseWire, key); i >= 0 {
		return caseReal[i], true
	}
	return 0, false
}

// escapeCase returns what follows a backslash to stand for c on output.
func (d *Discipline) escapeCase(c byte) (byte, bool) {
	all := d.dialect.Case == CaseEscaped
	if !d.plan.caseOut || c == '\\' && !all {
		return 0, false
	}
	if 'A' <= c && c <= 'Z' {
		return c, all
	}
	if i := strings.IndexByte(caseReal, c); i >= 0 {
		return caseWire[i], true
	}
	return 0, false
}
