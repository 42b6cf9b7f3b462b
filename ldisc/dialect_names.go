package ldisc

import "github.com/softty/softty/internal/base/names"

// String returns the name of the constant.
func (o Overflow) String() string {
	return names.Constant("Overflow", o, "OverflowReplace", "OverflowDiscard", "OverflowRestart", "OverflowRefuse")
}

// String returns the name of the constant.
func (b Backslash) String() string {
	return names.Constant("Backslash", b, "BackslashPlain", "BackslashTyped", "BackslashRubbed", "BackslashLast")
}

// String returns the name of the constant.
func (l LiteralNext) String() string {
	return names.Constant("LiteralNext", l, "LiteralCaret", "LiteralSilent", "LiteralAnyMode")
}

// String returns the name of the constant.
func (w WordRule) String() string {
	return names.Constant("WordRule", w, "WordAlphanumeric", "WordNonBlank")
}

// String returns the name of the constant.
func (r Rubout) String() string {
	return names.Constant("Rubout", r, "RuboutColumns", "RuboutReprint", "RuboutKeys", "RuboutNever")
}

// String returns the name of the constant.
func (n Nonblock) String() string {
	return names.Constant("Nonblock", n, "NonblockEmpty", "NonblockNeverZero", "NonblockBelowMin", "NonblockUnlessMinZero")
}

// String returns the name of the constant.
func (c Case) String() string {
	return names.Constant("Case", c, "CaseEscaped", "CasePunctuation")
}
