package ttytest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/softty/softty/ttytest/internal/xterm"
)

var (
	modifierNames = map[string]xterm.Modifiers{"shift": xterm.Shift, "alt": xterm.Alt, "ctrl": xterm.Ctrl}
	otherNames    = map[string]string{"return": "enter", "escape": "esc", "pageup": "pgup", "pagedown": "pgdown", "del": "delete"}
)

// parseKey reads a name such as "up", "x" or "ctrl+alt+delete".
func parseKey(name string) (xterm.Key, error) {
	key := xterm.Key{Name: name}
	for {
		word, rest, _ := strings.Cut(key.Name, "+")
		modifier := modifierNames[strings.ToLower(word)]
		if rest == "" || modifier == 0 {
			break
		}
		key = xterm.Key{Name: rest, Mods: key.Mods | modifier}
	}
	if r, n := utf8.DecodeRuneInString(key.Name); n == len(key.Name) && r != utf8.RuneError {
		if key.Mods&xterm.Ctrl != 0 && r >= 'A' && r <= 'Z' { // "Ctrl+C" names the key, not a capital
			key.Name = strings.ToLower(key.Name)
		}
		return key, nil
	}
	key.Name = strings.ToLower(key.Name)
	if key.Name = cmp.Or(otherNames[key.Name], key.Name); slices.Contains(xterm.KeyNames(), key.Name) {
		return key, nil
	}
	return key, fmt.Errorf("there is no key %q; the nearest are %s (for text, use Type)", name, strings.Join(nearKeys(name), ", "))
}

// nearKeys returns the five names that the fewest edits make of name.
func nearKeys(name string) []string {
	name = strings.ToLower(name)
	keys := xterm.KeyNames()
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
