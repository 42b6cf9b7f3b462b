package tty

import (
	"fmt"
	"strings"
)

// bitNames lists the bits that are set, given the name of each from the lowest up.
func bitNames(bits uint8, names ...string) string {
	var set []string
	for i, name := range names {
		if bits&(1<<i) != 0 {
			set = append(set, name)
		}
	}
	if unknown := bits >> len(names) << len(names); unknown != 0 {
		set = append(set, fmt.Sprintf("%#x", unknown))
	}
	if set == nil {
		return "none"
	}
	return strings.Join(set, "|")
}
