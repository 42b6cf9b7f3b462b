package termios_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/softty/softty/termios"
)

func TestNames(t *testing.T) {
	a := termios.Default()
	for want, value := range map[string]fmt.Stringer{
		"ICRNL|IXON":           a.Iflag,
		"OPOST|ONLCR|NL3|TAB2": a.Oflag | termios.NL3 | termios.TAB2,
		"CS8|CREAD":            a.Cflag,
		"CS7|CRTSCTS":          termios.CS7 | termios.CRTSCTS,
		"ECHO|0x1000000":       termios.ECHO | 1<<24,
		"none":                 termios.LocalFlag(0),
		"SG_ECHO|SG_XTABS":     termios.SG_ECHO | termios.SG_XTABS,
		"LCRTERA|LNOFLSH|0x1":  termios.LCRTERA | termios.LNOFLSH | 1,
		"Flush":                termios.Flush,
		"When(3)":              termios.When(3),
		"TCIOFLUSH":            termios.TCIOFLUSH,
		"TCION":                termios.TCION,
		"ArgOut":               termios.ArgOut,
		"VDSUSP":               termios.VDSUSP,
		"VERASE2":              termios.VERASE2,
	} {
		assert.Equal(t, want, value.String())
		assert.Equal(t, want, fmt.Sprint(value))
	}
}

func TestFlagsKeepTheirNumbersUnderNumericVerbs(t *testing.T) {
	const verbs = "%[1]x %#06[1]X %[1]o %[1]d %[1]b %#[1]v"
	for _, flags := range []fmt.Stringer{
		termios.InputFlag(42), termios.OutputFlag(42), termios.ControlFlag(42),
		termios.LocalFlag(42), termios.SgttyFlag(42), termios.LocalMode(42),
	} {
		assert.Equal(t, fmt.Sprintf(verbs, uint32(42)), fmt.Sprintf(verbs, flags), "%T", flags)
	}
	assert.Equal(t, `ECHO  |"ECHO"`, fmt.Sprintf("%-6[1]s|%[1]q", termios.ECHO))
}
