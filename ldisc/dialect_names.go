package ldisc

import "fmt"

// String returns the name of the constant.
func (o Overflow) String() string {
	return constantName("Overflow", uint8(o), "OverflowReplace", "OverflowDiscard", "OverflowRestart")
}

// String returns the name of the constant.
func (b Backslash) String() string {
	return constantName("Backslash", uint8(b), "BackslashPlain", "BackslashTyped", "BackslashRubbed", "BackslashLast")
}

// String returns the name of the constant.
func (l LiteralNext) String() string {
	return constantName("LiteralNext", uint8(l), "LiteralCaret", "LiteralSilent", "LiteralAnyMode")
}

// String returns the name of the constant.
func (w WordRule) String() string {
	return constantName("WordRule", uint8(w), "WordAlphanumeric", "WordNonBlank")
}

// String returns the name of the constant.
func (r Rubout) String() string {
	return constantName("Rubout", uint8(r), "RuboutColumns", "RuboutReprint", "RuboutKeys", "RuboutNever")
}

// String returns the name of the constant.
func (n Nonblock) String() string {
	return constantName("Nonblock", uint8(n), "NonblockEmpty", "NonblockNeverZero", "NonblockBelowMin")
}

// String returns the name of the constant.
func (c Case) String() string {
	return constantName("Case", uint8(c), "CaseEscaped", "CasePunctuation")
}

// constantName returns the name of a value of an enum that counts from 0.
func constantName(typeName string, value uint8, names ...string) string {
	if int(value) >= len(names) {
		return fmt.Sprintf("%s(%d)", typeName, value)
	}
	return names[value]
}
