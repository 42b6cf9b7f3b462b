package ttytest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Keys are encoded as xterm does. x/vt's own encoder has no modifiers for arrows and
// function keys, and sends nothing for a key that it does not know.

// modifiers are the bits of xterm's parameter, which is one more.
type modifiers uint8

const (
	shift modifiers = 1 << iota
	alt
	ctrl
)

var modifierNames = map[string]modifiers{"shift": shift, "alt": alt, "ctrl": ctrl}

// keyModes is what the program has set that bears on keys.
type keyModes struct{ cursor, newline, otherKeys bool }

var (
	cursorKeys = map[string]byte{"up": 'A', "down": 'B', "right": 'C', "left": 'D', "home": 'H', "end": 'F'}
	firstFKeys = map[string]byte{"f1": 'P', "f2": 'Q', "f3": 'R', "f4": 'S'}
	tildeKeys  = map[string]int{
		"insert": 2, "delete": 3, "pgup": 5, "pgdown": 6,
		"f5": 15, "f6": 17, "f7": 18, "f8": 19, "f9": 20, "f10": 21, "f11": 23, "f12": 24,
	}
	characterKeys = map[string]rune{"enter": '\r', "tab": '\t', "esc": 0x1b, "space": ' ', "backspace": 0x7f}
	otherNames    = map[string]string{"return": "enter", "escape": "esc", "pageup": "pgup", "pagedown": "pgdown", "del": "delete"}
)

// encodeKey returns the bytes of a key such as "up", "x" or "ctrl+alt+delete".
func encodeKey(name string, modes keyModes) (string, error) {
	var mods modifiers
	key := name
	for len(key) > 1 {
		word, rest, found := strings.Cut(key, "+")
		if !found || rest == "" || modifierNames[strings.ToLower(word)] == 0 {
			break
		}
		mods, key = mods|modifierNames[strings.ToLower(word)], rest
	}
	if r, n := utf8.DecodeRuneInString(key); n == len(key) && r != utf8.RuneError {
		return encodeCharacter(r, mods, modes), nil
	}
	key = strings.ToLower(key)
	key = cmp.Or(otherNames[key], key)
	switch final := cursorKeys[key] | firstFKeys[key]; {
	case final != 0 && mods != 0:
		return fmt.Sprintf("\x1b[1;%d%c", mods+1, final), nil
	case final != 0 && (modes.cursor || firstFKeys[key] != 0):
		return "\x1bO" + string(final), nil
	case final != 0:
		return "\x1b[" + string(final), nil
	case tildeKeys[key] != 0 && mods != 0:
		return fmt.Sprintf("\x1b[%d;%d~", tildeKeys[key], mods+1), nil
	case tildeKeys[key] != 0:
		return fmt.Sprintf("\x1b[%d~", tildeKeys[key]), nil
	case key == "tab" && mods == shift:
		return "\x1b[Z", nil
	case characterKeys[key] != 0:
		return encodeCharacter(characterKeys[key], mods, modes), nil
	}
	return "", fmt.Errorf("there is no key %q; the nearest are %s (for text, use Type)", name, strings.Join(nearKeys(name), ", "))
}

func encodeCharacter(r rune, mods modifiers, modes keyModes) string {
	sent, lost := r, mods&^alt
	if mods&shift != 0 && unicode.IsLetter(r) {
		sent, lost = unicode.ToUpper(r), lost&^shift
	}
	if control, ok := controlOf(r); ok && mods&ctrl != 0 {
		sent, lost = control, mods&shift
	}
	text := string(sent)
	switch {
	case lost != 0 && modes.otherKeys: // the program has asked to tell such keys apart
		return fmt.Sprintf("\x1b[27;%d;%d~", mods+1, r)
	case sent == '\r' && modes.newline:
		text += "\n"
	}
	if mods&alt != 0 {
		return "\x1b" + text
	}
	return text
}

func controlOf(r rune) (control rune, ok bool) {
	if '@' <= r && r <= '_' || 'a' <= r && r <= 'z' {
		return r & 0x1f, true
	}
	control, ok = map[rune]rune{' ': 0, '/': 0x1f, '?': 0x7f, 0x7f: '\b'}[r]
	return control, ok
}

// nearKeys returns the five names that the fewest edits make of name.
func nearKeys(name string) []string {
	name = strings.ToLower(name)
	keys := slices.Concat(slices.Collect(maps.Keys(cursorKeys)), slices.Collect(maps.Keys(firstFKeys)),
		slices.Collect(maps.Keys(tildeKeys)), slices.Collect(maps.Keys(characterKeys)))
	last, _ := utf8.DecodeLastRuneInString(name)
	distance := map[string]int{}
	for _, key := range keys {
		distance[key] = editDistance(name, key)
	}
	for _, key := range append(keys, string(last)) {
		for modifier := range modifierNames {
			distance[modifier+"+"+key] = editDistance(name, modifier+"+"+key)
		}
	}
	for _, key := range keys {
		if len(key) > 1 && strings.Contains(name, key) { // as in "arrowup"
			distance[key] = min(distance[key], 2)
		}
	}
	if strings.HasPrefix(name, "^") || strings.HasPrefix(name, "c-") {
		distance["ctrl+"+string(last)] = 0
	}
	return slices.SortedFunc(maps.Keys(distance), func(a, b string) int {
		return cmp.Or(distance[a]-distance[b], cmp.Compare(a, b))
	})[:5]
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
