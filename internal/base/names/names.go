// Package names prints the values of enum and flag types, for their String methods.
package names

import (
	"fmt"
	"strings"
)

// Constant returns the name of a value of an enum that counts from 0.
func Constant[E ~uint8](typeName string, value E, names ...string) string {
	if int(value) >= len(names) {
		return fmt.Sprintf("%s(%d)", typeName, uint8(value))
	}
	return names[value]
}

// Bits joins the names of the bits that are set, lowest first. Bits with no name follow
// as a number.
func Bits[F ~uint8 | ~uint32](bits F, names ...string) string {
	var set []string
	for i, name := range names {
		if bits&(1<<i) != 0 {
			set = append(set, name)
		}
	}
	return Join(set, uint32(bits>>len(names)<<len(names)))
}

// Join returns the names of what is set, and then the bits that have none.
func Join(set []string, unnamed uint32) string {
	if unnamed != 0 {
		set = append(set, fmt.Sprintf("%#x", unnamed))
	}
	if set == nil {
		return "none"
	}
	return strings.Join(set, "|")
}
