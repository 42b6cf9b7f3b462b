package termios

import (
	"fmt"
	"strings"

	"github.com/softty/softty/internal/base/names"
)

// String returns the name of the constant.
func (w When) String() string { return names.Constant("When", w, "Now", "Drain", "Flush") }

// String returns the name of the constant.
func (q Queue) String() string {
	return names.Constant("Queue", q, "TCIFLUSH", "TCOFLUSH", "TCIOFLUSH")
}

// String returns the name of the constant.
func (f Flow) String() string {
	return names.Constant("Flow", f, "TCOOFF", "TCOON", "TCIOFF", "TCION")
}

// String returns the name of the constant.
func (k ArgKind) String() string {
	return names.Constant("ArgKind", k, "ArgNone", "ArgValue", "ArgIn", "ArgOut")
}

// String returns the name of the constant.
func (i CharIndex) String() string {
	return names.Constant("CharIndex", i, "VINTR", "VQUIT", "VERASE", "VKILL", "VEOF", "VEOL", "VEOL2", "VSWTCH", "VSTART",
		"VSTOP", "VSUSP", "VDSUSP", "VREPRINT", "VDISCARD", "VWERASE", "VLNEXT", "VSTATUS", "VERASE2")
}

// String names the flags that are set, as in "ICRNL|IXON".
func (f InputFlag) String() string { return flagNames(uint32(f), wordNames(iflag)) }

// String names the flags and delays that are set, as in "OPOST|ONLCR|TAB3".
func (f OutputFlag) String() string { return flagNames(uint32(f), wordNames(oflag)) }

// String names the flags that are set and the character size, as in "CS8|CREAD". It
// leaves out CS5, which is zero.
func (f ControlFlag) String() string { return flagNames(uint32(f), wordNames(cflag)) }

// String names the flags that are set, as in "ISIG|ICANON|ECHO".
func (f LocalFlag) String() string { return flagNames(uint32(f), wordNames(lflag)) }

// String names the modes that are set, as in "SG_ECHO|SG_CRMOD".
func (f SgttyFlag) String() string { return flagNames(f, sgttyNames) }

// String names the modes that are set, as in "LCRTERA|LCTLECH".
func (m LocalMode) String() string { return flagNames(m, localModeNames) }

// Format prints the names for %v, %s and %q, and the number for %x and the other verbs.
func (f InputFlag) Format(s fmt.State, verb rune) { formatFlags(s, verb, f) }

// Format prints the names for %v, %s and %q, and the number for %x and the other verbs.
func (f OutputFlag) Format(s fmt.State, verb rune) { formatFlags(s, verb, f) }

// Format prints the names for %v, %s and %q, and the number for %x and the other verbs.
func (f ControlFlag) Format(s fmt.State, verb rune) { formatFlags(s, verb, f) }

// Format prints the names for %v, %s and %q, and the number for %x and the other verbs.
func (f LocalFlag) Format(s fmt.State, verb rune) { formatFlags(s, verb, f) }

// Format prints the names for %v, %s and %q, and the number for %x and the other verbs.
func (f SgttyFlag) Format(s fmt.State, verb rune) { formatFlags(s, verb, f) }

// Format prints the names for %v, %s and %q, and the number for %x and the other verbs.
func (m LocalMode) Format(s fmt.State, verb rune) { formatFlags(s, verb, m) }

// formatFlags exists because fmt would otherwise apply %x to the text of String.
func formatFlags[F interface {
	~uint16 | ~uint32
	fmt.Stringer
}](s fmt.State, verb rune, flags F) {
	if verb == 's' || verb == 'q' || verb == 'v' && !s.Flag('#') {
		_, _ = fmt.Fprintf(s, fmt.FormatString(s, verb), flags.String())
		return
	}
	_, _ = fmt.Fprintf(s, fmt.FormatString(s, verb), uint32(flags))
}

// A flagName names a flag, or one value of the field that mask covers.
type flagName[F ~uint16 | ~uint32] struct {
	name       string
	bits, mask F
}

// flagNames joins the names of what is set. Bits with no name follow as a number.
func flagNames[F ~uint16 | ~uint32](flags F, known []flagName[F]) string {
	var set []string
	for _, n := range known {
		if n.bits != 0 && flags&(n.mask|n.bits) == n.bits {
			set, flags = append(set, n.name), flags&^n.bits
		}
	}
	return names.Join(set, uint32(flags))
}

// wordNames returns the names in one flag word, which are stty's in capitals.
func wordNames(w flagWord) (known []flagName[uint32]) {
	for _, m := range modes {
		if m.word == w {
			known = append(known, flagName[uint32]{strings.ToUpper(m.name), m.bits, m.mask})
		}
	}
	return known
}

var sgttyNames = []flagName[SgttyFlag]{
	{"SG_TANDEM", SG_TANDEM, 0}, {"SG_CBREAK", SG_CBREAK, 0}, {"SG_LCASE", SG_LCASE, 0}, {"SG_ECHO", SG_ECHO, 0},
	{"SG_CRMOD", SG_CRMOD, 0}, {"SG_RAW", SG_RAW, 0}, {"SG_ODDP", SG_ODDP, 0}, {"SG_EVENP", SG_EVENP, 0},
	{"SG_NL1", SG_NL1, SG_NL3}, {"SG_NL2", SG_NL2, SG_NL3}, {"SG_NL3", SG_NL3, SG_NL3},
	{"SG_TAB1", SG_TAB1, SG_XTABS}, {"SG_TAB2", SG_TAB2, SG_XTABS}, {"SG_XTABS", SG_XTABS, SG_XTABS},
	{"SG_CR1", SG_CR1, SG_CR3}, {"SG_CR2", SG_CR2, SG_CR3}, {"SG_CR3", SG_CR3, SG_CR3},
	{"SG_FF1", SG_FF1, 0}, {"SG_BS1", SG_BS1, 0},
}

var localModeNames = []flagName[LocalMode]{
	{"LPRTERA", LPRTERA, 0}, {"LCRTERA", LCRTERA, 0}, {"LLITOUT", LLITOUT, 0}, {"LTOSTOP", LTOSTOP, 0},
	{"LFLUSHO", LFLUSHO, 0}, {"LNOHANG", LNOHANG, 0}, {"LCRTKIL", LCRTKIL, 0}, {"LPASS8", LPASS8, 0},
	{"LCTLECH", LCTLECH, 0}, {"LPENDIN", LPENDIN, 0}, {"LDECCTQ", LDECCTQ, 0}, {"LNOFLSH", LNOFLSH, 0},
}
