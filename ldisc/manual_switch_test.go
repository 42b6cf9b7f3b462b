package ldisc_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

func TestManualSwitches(t *testing.T) {
	for _, c := range []struct {
		name          string
		from          func() *ldisc.Dialect
		change        func(*ldisc.Dialect)
		stty, in      string
		before, after string // the screen, and then what is read
	}{
		{"BackslashQuotes", ldisc.Linux, func(d *ldisc.Dialect) { d.BackslashQuotes = ldisc.BackslashTyped },
			"-echo", "a\\\x7f\n", "a\n", "a\x7f\n"},
		{"WordRule", ldisc.Linux, func(d *ldisc.Dialect) { d.WordRule = ldisc.WordNonBlank },
			"-echo", "a.b\x17\n", "a.\n", "\n"},
		{"LiteralNext", ldisc.Illumos, func(d *ldisc.Dialect) { d.LiteralNext = ldisc.LiteralSilent },
			"", "\x16a", "^\ba", "a"},
		{"Rubout", ldisc.V7, func(d *ldisc.Dialect) { d.Rubout = ldisc.RuboutKeys },
			"", "#a@", "#a@\r\n", "a@"},
		{"Lacks", ldisc.Linux, func(d *ldisc.Dialect) { d.Lacks.Lflag &^= termios.FLUSHO },
			"flusho", "«write X»", "X", ""},
		{"Extended", ldisc.Illumos, func(d *ldisc.Dialect) { d.Extended.Backslash = false },
			"-echo -iexten", "\\\x7f\n", "\n", "\x7f\n"},
		{"DisableByte", ldisc.HPUX11, func(d *ldisc.Dialect) { d.DisableByte = 0 },
			"-echo", "a\x00", "a\x00", ""},
		{"FixedFlowChars", ldisc.HPUX9, func(d *ldisc.Dialect) { d.FixedFlowChars = false },
			"stop undef", "\x13«write X»", "", "\x13X"},
		{"Overflow", ldisc.HPUX11, func(d *ldisc.Dialect) { d.Overflow = ldisc.OverflowRestart },
			"-echo", strings.Repeat("x", 512) + "ab\n", "b\n", "ab\n"},
		{"FullLineDropsAll", ldisc.Illumos, func(d *ldisc.Dialect) { d.FullLineDropsAll = false },
			"-echo -imaxbel", "1\n" + strings.Repeat("x", 2049) + "a\n", "a\n", "1\na\n"},
		{"MaxCanon", ldisc.HPUX11, func(d *ldisc.Dialect) { d.MaxCanon = 2 },
			"-echo", "abc\n", "abc\n", "\n"},
		{"HighWater", ldisc.HPUX11, func(d *ldisc.Dialect) { d.HighWater, d.LowWater = 1, 1 },
			"-echo ixoff", "a\n", "a\n", "\x13a\n"},
		{"ReprintUnread", ldisc.Illumos, func(d *ldisc.Dialect) { d.ReprintUnread = false },
			"-onlcr", "a\n\x12", "a\n^R\na\na\n", "a\n^R\na\n"},
		{"TypeaheadStartsLine", ldisc.V7, func(d *ldisc.Dialect) { d.TypeaheadStartsLine = false },
			"-echo cbreak", "a«stty -cbreak»", "", "a"},
		{"EchoPRTWins", ldisc.Illumos, func(d *ldisc.Dialect) { d.EchoPRTWins = false },
			"echoprt", "a\x7f", "a\\a", "a\b \b"},
		{"EraseWithoutEcho", ldisc.HPUX11, func(d *ldisc.Dialect) { d.EraseWithoutEcho = true },
			"-echo echoe", "a#", "", " \b"},
		{"EchoCtlSpares", ldisc.Illumos, func(d *ldisc.Dialect) { d.EchoCtlSpares = false },
			"-icrnl", "\r", "\r", "^M"},
		{"EchoSignals", ldisc.Illumos, func(d *ldisc.Dialect) { d.EchoSignals = false },
			"", "\x03", "^C", ""},
		{"FlowToggles", ldisc.HPUX11, func(d *ldisc.Dialect) { d.FlowToggles = true },
			"start ^S", "\x13«write X»", "X", ""},
		{"Faults", ldisc.Illumos, func(d *ldisc.Dialect) { d.Faults.ZeroIsBreak = true },
			"-echo inpck", "a«parity \x00»\n", "a\x00\n", "\n"},
		{"Case", ldisc.HPUX11, func(d *ldisc.Dialect) { d.Case = ldisc.CasePunctuation },
			"xcase", "«write A»", "\\A", "A"},
		{"DropEOT", ldisc.Linux, func(d *ldisc.Dialect) { d.DropEOT = true },
			"", "«write a\x04»", "a\x04", "a"},
		{"NLReturns", ldisc.Linux, func(d *ldisc.Dialect) { d.NLReturns = true },
			"-onlcr onocr", "«write a\n\r»", "a\n\r", "a\n"},
		{"Delays", ldisc.HPUX11, func(d *ldisc.Dialect) { d.Delays.CR3.Fill = 1 },
			"ofill cr3", "«write \r»", "\r", "\r\x00"},
	} {
		t.Run(c.name, func(t *testing.T) {
			outcome := func(d *ldisc.Dialect) string {
				m := manualNew(t, ldisc.Config{Dialect: d}, c.stty)
				m.play(c.in)
				return m.screen() + strings.Join(m.readAll(), "")
			}
			changed := c.from()
			c.change(changed)
			assert.Equal(t, c.after, outcome(changed))
			assert.Equal(t, c.before, outcome(c.from()), "a fresh copy is unchanged")

			renamed := c.from()
			renamed.Name = "other"
			assert.Equal(t, c.before, outcome(renamed), "the name decides nothing")
		})
	}
}
