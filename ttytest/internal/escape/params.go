package escape

// xterm's limits. A larger number becomes MaxValue.
const (
	MaxValue  = 65535
	maxParams = 30
)

// Param is a number in a control sequence.
type Param struct {
	// Value is -1 if it was left out.
	Value int
	// Sub says that a colon joins it to the one before.
	Sub bool
}

// Params are the numbers of a control sequence.
type Params []Param

// add takes a digit, a colon or a semicolon.
func (ps *Params) add(c byte) {
	if len(*ps) == 0 {
		*ps = append(*ps, Param{Value: -1})
	}
	if last := &(*ps)[len(*ps)-1]; c <= '9' {
		last.Value = min(max(last.Value, 0)*10+int(c-'0'), MaxValue)
	} else if len(*ps) < maxParams {
		*ps = append(*ps, Param{Value: -1, Sub: c == ':'})
	}
}

// Or returns the number at i, or fallback if that is 0 or was left out.
func (ps Params) Or(i, fallback int) int {
	if i >= len(ps) || ps[i].Value <= 0 {
		return fallback
	}
	return ps[i].Value
}

// HasSub reports whether there was a colon.
func (ps Params) HasSub() bool {
	for _, p := range ps {
		if p.Sub {
			return true
		}
	}
	return false
}
