package xterm

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Modifiers are the keys held down. xterm's parameter for them is one more.
type Modifiers uint8

// The modifiers.
const (
	Shift Modifiers = 1 << iota
	Alt
	Ctrl
)

// Key is a key on an American keyboard.
type Key struct {
	// Name is one character, or one of KeyNames.
	Name string
	Mods Modifiers
}

// otherKeysOption is the number of modifyOtherKeys in XTMODKEYS.
const otherKeysOption = 4

var (
	arrowKeys  = map[string]byte{"up": 'A', "down": 'B', "right": 'C', "left": 'D', "home": 'H', "end": 'F'}
	firstFKeys = map[string]byte{"f1": 'P', "f2": 'Q', "f3": 'R', "f4": 'S'}
	tildeKeys  = map[string]int{
		"insert": 2, "delete": 3, "pgup": 5, "pgdown": 6,
		"f5": 15, "f6": 17, "f7": 18, "f8": 19, "f9": 20, "f10": 21, "f11": 23, "f12": 24,
	}
	characterKeys = map[string]rune{"enter": '\r', "tab": '\t', "esc": 0x1b, "space": ' ', "backspace": 0x7f}
)

// KeyNames returns the names of the keys that are not written as a character.
func KeyNames() []string {
	return slices.Concat(slices.Collect(maps.Keys(arrowKeys)), slices.Collect(maps.Keys(firstFKeys)),
		slices.Collect(maps.Keys(tildeKeys)), slices.Collect(maps.Keys(characterKeys)))
}

// Press returns what a key sends in the present modes.
func (t *Terminal) Press(k Key) string {
	switch final := arrowKeys[k.Name] | firstFKeys[k.Name]; {
	case final != 0 && !t.is(ansiMode):
		return "\x1b" + string(final)
	case final != 0 && k.Mods != 0:
		return fmt.Sprintf("\x1b[1;%d%c", k.Mods+1, final)
	case final != 0 && (t.is(cursorKeys) || firstFKeys[k.Name] != 0):
		return "\x1bO" + string(final)
	case final != 0:
		return "\x1b[" + string(final)
	case tildeKeys[k.Name] != 0 && k.Mods != 0:
		return fmt.Sprintf("\x1b[%d;%d~", tildeKeys[k.Name], k.Mods+1)
	case tildeKeys[k.Name] != 0:
		return fmt.Sprintf("\x1b[%d~", tildeKeys[k.Name])
	case characterKeys[k.Name] != 0:
		return t.pressCharacter(characterKeys[k.Name], k.Mods)
	}
	r, _ := utf8.DecodeRuneInString(k.Name)
	return t.pressCharacter(r, k.Mods)
}

func (t *Terminal) pressCharacter(r rune, mods Modifiers) string {
	if mods&Shift != 0 {
		r = shifted(r)
	}
	if r == 0x7f && t.is(backspaceIsBS) != (mods&Ctrl != 0) {
		r = '\b'
	}
	if told := t.toldModifiers(r, mods); told != 0 {
		return fmt.Sprintf("\x1b[27;%d;%d~", told+1, r)
	}
	if r == '\t' && mods&Shift != 0 {
		return "\x1b[Z"
	}
	if mods&Ctrl != 0 {
		r = controlOf(r)
	}
	text := string(r)
	if r == '\r' && t.is(newline) {
		text += "\n"
	}
	if mods&Alt != 0 {
		return "\x1b" + text
	}
	return text
}

// toldModifiers returns the modifiers to send as a number, for a program that has asked to
// tell keys apart (modifyOtherKeys). It returns 0 if the key is sent in the usual way.
func (t *Terminal) toldModifiers(r rune, mods Modifiers) Modifiers {
	backspace := r == '\b' || r == 0x7f
	switch {
	case t.otherKeys == 0:
		return 0
	case t.otherKeys > 1: // all but those that nothing else could be taken for
		if mods == Shift && (r == '\t' || r > ' ' && r < '@' || r > 0x7f) || mods == Ctrl && backspace {
			return 0
		}
		return mods
	}
	// At level 1, only those that have no well-known meaning. Alt is never among the modifiers.
	var told bool
	switch {
	case backspace:
	case r == '\r' || r == '\t':
		if mods&Alt != 0 {
			mods &^= Ctrl
		}
		told = r == '\r' || mods&Shift == 0
	case r == 0x1b:
		told = mods&Alt != 0
	case r == ' ':
		told = mods == Ctrl|Alt|Shift
	default:
		told = mods&Ctrl != 0 && (controlOf(r) == r || r == '?')
	}
	if !told {
		return 0
	}
	return mods &^ Alt
}

func shifted(r rune) rune {
	const plain, withShift = "`1234567890-=[]\\;',./", "~!@#$%^&*()_+{}|:\"<>?"
	if i := strings.IndexRune(plain, r); i >= 0 {
		return rune(withShift[i])
	}
	return unicode.ToUpper(r)
}

// controlOf returns what a character becomes with Ctrl, which may be itself.
func controlOf(r rune) rune {
	switch {
	case r >= '@' && r <= '~' || r == ' ':
		return r & 0x1f
	case r == '2':
		return 0
	case r >= '3' && r <= '7':
		return 0x1b + r - '3'
	case r == '8' || r == '?':
		return 0x7f
	case r == '/':
		return 0x1f
	}
	return r
}
