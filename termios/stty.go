package termios

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Stty changes t as GNU stty would, given the same words. It takes flags and
// their negations ("-echo"), combinations ("raw", "sane"), characters ("erase",
// "^H"), "min", "time", "line", speeds, and strings from [Termios.Saved] or
// stty -g. For the other dialects it adds dsusp, status, erase2, brk, pendin,
// loblk, crtsxoff, nl2, nl3, altwerase, kerninfo, nokerninfo, onoeot, oxtabs and
// their speeds.
//
// On an error, which names the word at fault, t is unchanged.
func (t *Termios) Stty(words ...string) error {
	s := stty{Termios: *t, words: words}
	for len(s.words) > 0 {
		if err := s.apply(s.next()); err != nil {
			return fmt.Errorf("stty: %w", err)
		}
	}
	// Only now, or "ispeed 300 ospeed 1200" would not split a 300-baud line.
	if s.speedSet && s.Ispeed == s.Ospeed {
		s.Ispeed = 0
	}
	*t = s.Termios
	return nil
}

// stty is one run of [Termios.Stty].
type stty struct {
	Termios
	words    []string // those not yet used
	speedSet bool
}

func (s *stty) next() string {
	word := s.words[0]
	s.words = s.words[1:]
	return word
}

func (s *stty) apply(word string) error {
	name, negated := strings.CutPrefix(word, "-")
	if usual, ok := synonyms[name]; ok {
		name = usual
	}
	if m, ok := findMode(name); ok {
		if negated && m.mask != 0 {
			return fmt.Errorf("invalid setting %q: %s has no opposite", word, name)
		}
		m.set(&s.Termios, !negated)
		return nil
	}
	if c, ok := combinations[name]; ok {
		return s.combine(word, c, negated)
	}
	if name == "drain" {
		return nil // says when to apply the settings, which is up to the caller
	}
	if negated {
		return fmt.Errorf("unknown setting %q", word)
	}
	if set := s.setter(name); set != nil {
		if len(s.words) == 0 {
			return fmt.Errorf("%q needs a value", word)
		}
		value := s.next()
		if err := set(value); err != nil {
			return fmt.Errorf("invalid value %q for %q: %w", value, word, err)
		}
		s.speedSet = s.speedSet || name == "ispeed" || name == "ospeed"
		return nil
	}
	if speed, err := parseSpeed(word); err == nil {
		if !speed.standard() {
			return fmt.Errorf("unknown speed %q: for an unusual one, use ospeed %s", word, word)
		}
		s.Ispeed, s.Ospeed = 0, speed
		return nil
	}
	switch name {
	case "rows", "cols", "columns", "size":
		return fmt.Errorf("%q concerns the window size, which is not part of the settings", word)
	case "speed":
		return fmt.Errorf("%q only prints the speed: to set it, give the number alone", word)
	}
	if strings.Contains(word, ":") {
		if err := s.restore(word); err != nil {
			return fmt.Errorf("invalid saved settings %q: %w", word, err)
		}
		s.speedSet = false
		return nil
	}
	return fmt.Errorf("unknown setting %q", word)
}

func (s *stty) combine(word string, c combination, negated bool) error {
	words := c.plain
	if negated {
		if c.negated == "" {
			return fmt.Errorf("invalid setting %q: %s has no opposite", word, word[1:])
		}
		words = c.negated
	}
	if words == rawWords {
		s.Iflag = 0 // every bit, named or not
	}
	return s.Stty(strings.Fields(words)...)
}

// setter returns the function that stores the value following the word name,
// or nil if name takes none.
func (t *Termios) setter(name string) func(value string) error {
	if i, ok := findSpecial(name); ok {
		return storeIn(&t.Cc[i], parseChar)
	}
	switch name {
	case "min":
		return storeIn(&t.Min, parseByte)
	case "time":
		return storeIn(&t.Time, parseByte)
	case "line":
		return storeIn(&t.Line, parseByte)
	case "ispeed":
		return storeIn(&t.Ispeed, parseSpeed)
	case "ospeed":
		return storeIn(&t.Ospeed, parseSpeed)
	}
	return nil
}

func storeIn[T Char | Speed | uint8](field *T, parse func(string) (T, error)) func(string) error {
	return func(s string) (err error) {
		*field, err = parse(s)
		return err
	}
}

var synonyms = map[string]string{
	"hup": "hupcl", "tandem": "ixoff", "crterase": "echoe", "crtkill": "echoke",
	"ctlecho": "echoctl", "prterase": "echoprt", "parity": "evenp", "LCASE": "lcase",
	"flush": "discard", "brk": "eol",
}

// A combination stands for other words.
type combination struct{ plain, negated string }

const (
	rawWords    = "-opost -isig -icanon -xcase min 1 time 0"
	cookedWords = "brkint ignpar istrip icrnl ixon opost isig icanon"
	saneWords   = `cread -ignbrk brkint -inlcr -igncr icrnl -ixoff -iuclc -ixany imaxbel -iutf8
		opost -olcuc -ocrnl onlcr -onocr -onlret -ofill -ofdel nl0 cr0 tab0 bs0 vt0 ff0
		isig icanon iexten echo echoe echok -echonl -noflsh -xcase -tostop -echoprt
		echoctl echoke -flusho -extproc
		intr ^C quit ^\ erase ^? kill ^U eof ^D eol undef eol2 undef swtch undef
		start ^Q stop ^S susp ^Z rprnt ^R werase ^W lnext ^V discard ^O min 1 time 0`
)

// combinations follows what GNU stty does. Its help differs for raw, cooked
// and decctlq.
var combinations = map[string]combination{
	"sane":    {saneWords, ""},
	"raw":     {rawWords, cookedWords},
	"cooked":  {cookedWords, rawWords},
	"cbreak":  {"-icanon", "icanon"},
	"crt":     {"echoe echoctl echoke", ""},
	"dec":     {"echoe echoctl echoke -ixany intr ^C erase ^? kill ^U", ""},
	"decctlq": {"-ixany", "ixany"},
	"ek":      {"erase ^? kill ^U", ""},
	"evenp":   {"parenb -parodd cs7", "-parenb cs8"},
	"oddp":    {"parenb parodd cs7", "-parenb cs8"},
	"lcase":   {"xcase iuclc olcuc", "-xcase -iuclc -olcuc"},
	"litout":  {"-parenb -istrip -opost cs8", "parenb istrip opost cs7"},
	"pass8":   {"-parenb -istrip cs8", "parenb istrip cs7"},
	"nl":      {"-icrnl -onlcr", "icrnl -inlcr -igncr onlcr -ocrnl -onlret"},
	"tabs":    {"tab0", "tab3"},

	"oxtabs":   {"tab3", "tab0"},
	"kerninfo": {"-nokerninfo", "nokerninfo"},
}

func parseChar(s string) (Char, error) {
	switch {
	case s == "" || s == "^-" || s == "undef":
		return Disabled, nil
	case len(s) == 1:
		return Char(s[0]), nil
	case strings.HasPrefix(s, "^?"):
		return 0x7f, nil
	case s[0] == '^':
		return Char(s[1] &^ 0o140), nil
	}
	b, err := parseByte(s)
	if err != nil {
		return 0, errors.New("want one byte, ^X, undef or a number from 0 to 255")
	}
	return Char(b), nil
}

// parseByte reads a C integer literal. strconv's base 0 would also let in Go's
// 0b, 0o and underscores.
func parseByte(s string) (uint8, error) {
	s = trimSign(s)
	base := 10
	if digits, ok := cutHexPrefix(s); ok {
		s, base = digits, 16
	} else if strings.HasPrefix(s, "0") {
		base = 8
	}
	n, err := strconv.ParseUint(s, base, 8)
	if err != nil {
		return 0, errors.New("want a number from 0 to 255")
	}
	return uint8(n), nil
}

// trimSign drops what strtoul allows before an unsigned number.
func trimSign(s string) string {
	return strings.TrimPrefix(strings.TrimLeft(s, " \t\n\v\f\r"), "+")
}

func cutHexPrefix(s string) (string, bool) {
	if len(s) > 2 && s[0] == '0' && (s[1] == 'x' || s[1] == 'X') {
		return s[2:], true
	}
	return s, false
}

func parseSpeed(s string) (Speed, error) {
	switch s {
	case "134.5":
		return 134, nil
	case "exta":
		return extA, nil
	case "extb":
		return extB, nil
	}
	n, err := strconv.ParseUint(s, 10, 32)
	if err != nil || len(s) > 1 && s[0] == '0' {
		return 0, errors.New("want bits per second, in decimal")
	}
	return Speed(n), nil
}
