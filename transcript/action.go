package transcript

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/softty/softty/internal/shared/outcome"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// Verb is the first word of an action.
type Verb string

// The verbs. Text, N and Time are the fields of [Action] that hold the argument.
const (
	Dialect Verb = "dialect" // the terminal is that of the system named by Text; first action only
	Stty    Verb = "stty"    // the settings change; Text holds words for the stty command
	Type    Verb = "type"    // the user types Text, a byte at a time
	Paste   Verb = "paste"   // the user pastes Text, in one piece
	Write   Verb = "write"   // the program writes Text
	Read    Verb = "read"    // the program reads up to N bytes, without waiting
	Await   Verb = "await"   // the program starts a read of up to N bytes that waits for input
	Wait    Verb = "wait"    // Time passes
	Inq     Verb = "inq"     // the program asks how many bytes it could read (FIONREAD)
	Flush   Verb = "flush"   // the program discards queued bytes (tcflush); Text is in, out or both
	Flow    Verb = "flow"    // the program stops or restarts a flow (tcflow); Text is ooff, oon, ioff or ion
	Break   Verb = "break"   // a break arrives on the serial line
	Parity  Verb = "parity"  // each byte of Text arrives with a parity error
	Framing Verb = "framing" // each byte of Text arrives with a framing error
)

// String returns the verb as a transcript spells it.
func (v Verb) String() string { return string(v) }

// Action is one thing done to a terminal. Its [Verb] says which of the other
// fields it uses.
type Action struct {
	Verb Verb
	Text string
	N    int
	Time time.Duration
}

var (
	queues = map[string]termios.Queue{"in": termios.TCIFLUSH, "out": termios.TCOFLUSH, "both": termios.TCIOFLUSH}
	flows  = map[string]termios.Flow{
		"ooff": termios.TCOOFF, "oon": termios.TCOON, "ioff": termios.TCIOFF, "ion": termios.TCION,
	}
)

// String returns the action's line.
func (a Action) String() string {
	switch a.Verb {
	case Type, Paste, Write, Parity, Framing:
		return string(a.Verb) + " " + outcome.Quote(a.Text)
	case Read, Await:
		return string(a.Verb) + " " + strconv.Itoa(a.N)
	case Wait:
		return "wait " + a.Time.String()
	case Inq, Break:
		return string(a.Verb)
	}
	return string(a.Verb) + " " + a.Text
}

func parseAction(verb Verb, arg string) (a Action, err error) {
	a.Verb = verb
	switch verb {
	case Type, Paste, Write, Parity, Framing:
		a.Text, err = unquote(arg)
	case Read, Await:
		if a.N, err = strconv.Atoi(arg); errors.Is(err, strconv.ErrRange) {
			err = fmt.Errorf("size %.40s is out of range", arg)
		} else if err != nil {
			err = fmt.Errorf("want a number of bytes, not %.40q", arg)
		}
	case Wait:
		if a.Time, err = time.ParseDuration(arg); err != nil {
			err = fmt.Errorf("want a time such as 100ms or 2s, not %.40q", arg)
		}
	default:
		a.Text = strings.Join(strings.FieldsFunc(arg, isBlank), " ")
	}
	if err != nil {
		return a, fmt.Errorf("%s: %w", verb, err)
	}
	return a, nil
}

// check reports what is wrong with a as the action at index i of its case.
func (a Action) check(i int) error {
	switch a.Verb {
	case Type, Paste, Write, Parity, Framing:
	case Dialect:
		if i > 0 {
			return errors.New("dialect must be the first action of its case")
		}
		_, err := tty.LookupDialect(fmt.Sprintf("%.40s", a.Text)) // the error quotes the name
		return err
	case Stty:
		if a.Text == "" {
			return errors.New("stty: want at least one setting")
		}
		attr := termios.Default()
		return attr.Stty(strings.Split(a.Text, " ")...)
	case Read, Await:
		if a.N < 0 {
			return fmt.Errorf("%s: size %d is negative", a.Verb, a.N)
		}
	case Wait:
		if a.Time < 0 {
			return fmt.Errorf("wait: time %v is negative", a.Time)
		}
	case Inq, Break:
		if a.Text != "" {
			return fmt.Errorf("%s takes no argument, but has %.40q", a.Verb, a.Text)
		}
	case Flush:
		if _, ok := queues[a.Text]; !ok {
			return fmt.Errorf("flush: want in, out or both, not %.40q", a.Text)
		}
	case Flow:
		if _, ok := flows[a.Text]; !ok {
			return fmt.Errorf("flow: want ooff, oon, ioff or ion, not %.40q", a.Text)
		}
	default:
		return fmt.Errorf("unknown action %.40q: want case, dialect, stty, type, paste, write, read, await, "+
			"wait, inq, flush, flow, break, parity or framing", a.Verb)
	}
	return nil
}

func unquote(literal string) (string, error) {
	if !utf8.ValidString(literal) { // Unquote would silently replace the bytes
		return "", errors.New(`the string is not UTF-8: write other bytes as \xNN`)
	}
	s, err := strconv.Unquote(literal)
	if err != nil || literal[0] == '\'' {
		return "", fmt.Errorf(`want one Go string literal, such as "ab\r", not: %.60s`, literal)
	}
	return s, nil
}
