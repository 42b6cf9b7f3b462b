package ldisc_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

func TestManualInitialSettings(t *testing.T) {
	type chars = map[termios.CharIndex]termios.Char
	hpux := termios.Termios{Cflag: termios.CS8 | termios.CREAD | termios.HUPCL, Ospeed: 300, Min: 4}
	hpuxChars := chars{
		termios.VINTR: 0o177, termios.VQUIT: 0o34, termios.VERASE: '#', termios.VKILL: '@', termios.VEOF: 0o4,
		termios.VEOL: 0, termios.VSWTCH: 0, termios.VSTART: 0o21, termios.VSTOP: 0o23,
	}
	for name, c := range map[string]struct {
		want  termios.Termios
		chars chars // the others are disabled
	}{
		"hpux9":  {hpux, hpuxChars},
		"hpux11": {hpux, hpuxChars},
		"illumos": {termios.Termios{
			Iflag: termios.BRKINT | termios.ICRNL | termios.IXON | termios.IMAXBEL,
			Oflag: termios.OPOST | termios.ONLCR | termios.TAB3,
			Cflag: termios.CS8 | termios.CREAD,
			Lflag: termios.ISIG | termios.ICANON | termios.IEXTEN | termios.ECHO | termios.ECHOK | termios.ECHOE |
				termios.ECHOKE | termios.ECHOCTL,
			Ospeed: 9600, Min: 1,
		}, chars{
			termios.VINTR: 0o3, termios.VQUIT: 0o34, termios.VERASE: 0o177, termios.VKILL: 0o25, termios.VEOF: 0o4,
			termios.VSTART: 0o21, termios.VSTOP: 0o23, termios.VSUSP: 0o32, termios.VDSUSP: 0o31, termios.VREPRINT: 0o22,
			termios.VDISCARD: 0o17, termios.VWERASE: 0o27, termios.VLNEXT: 0o26, termios.VSTATUS: 0o24, termios.VERASE2: 0o10,
		}},
		"v7": {termios.Termios{ // cooked, ECHO, CRMOD, EVENP and ODDP
			Iflag:  termios.ISTRIP | termios.ICRNL | termios.IXON | termios.IXANY,
			Oflag:  termios.OPOST | termios.ONLCR,
			Cflag:  termios.CS7 | termios.PARENB | termios.CREAD,
			Lflag:  termios.ISIG | termios.ICANON | termios.ECHO,
			Ospeed: 300, Min: 1,
		}, chars{
			termios.VINTR: 0o177, termios.VQUIT: 0o34, termios.VERASE: '#', termios.VKILL: '@', termios.VEOF: 0o4,
			termios.VSTART: 0o21, termios.VSTOP: 0o23,
		}},
	} {
		t.Run(name, func(t *testing.T) {
			for i := range c.want.Cc {
				c.want.Cc[i] = termios.Disabled
			}
			for i, char := range c.chars {
				c.want.Cc[i] = char
			}
			dialect := manualDialects[name]()
			d, err := ldisc.New(ldisc.Config{Dialect: dialect})
			require.NoError(t, err)
			assert.Equal(t, c.want, d.Attr())

			assert.Equal(t, c.want.Cc, dialect.Cooked.Cc, "cooked settings keep the characters")
			m := manualNew(t, ldisc.Config{Dialect: dialect, Attr: &dialect.Cooked}, "")
			m.play("x" + string(rune(c.chars[termios.VINTR])) + "ab" + string(rune(c.chars[termios.VERASE])) + "\r")
			assert.Equal(t, []string{"a\n"}, m.readAll())
			assert.Equal(t, "INT", m.signals())
		})
	}
}

// The rows are those of HP-UX's table, which illumos gives in words. Each X
// is tried both ways.
func TestManualBreakAndParityTable(t *testing.T) {
	const zero, other = "«break»,«framing \x00»,«parity \x00»", "«framing C»,«parity C»"
	flags := []string{"ignbrk", "brkint", "ignpar", "parmrk"}
	for _, row := range []struct{ inputs, flags, read, signals string }{
		{zero, "1XXX", "", ""},
		{zero, "01XX", "", "INT"},
		{zero, "00X1", "\xff\x00\x00", ""},
		{zero, "00X0", "\x00", ""},
		{other, "XX1X", "", ""},
		{other, "XX01", "\xff\x00C", ""},
		{other, "XX00", "\x00", ""},
	} {
		settings := []string{"-icanon -echo inpck min 1"}
		for i, flag := range flags {
			var next []string
			for _, s := range settings {
				if row.flags[i] != '0' {
					next = append(next, s+" "+flag)
				}
				if row.flags[i] != '1' {
					next = append(next, s+" -"+flag)
				}
			}
			settings = next
		}
		for _, in := range strings.Split(row.inputs, ",") {
			c := manualCase{on: manualSystemV, in: in + ".", reads: []string{row.read + "."}, signals: row.signals}
			if in == "«parity \x00»" {
				c.on = manualHPUX // no break on illumos
			}
			for _, c.stty = range settings {
				c.name = fmt.Sprintf("%q %s", in, c.stty)
				manualRun(t, []manualCase{c})
			}
		}
	}
}

func TestManualBadBytes(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "parity is unchecked without INPCK", on: manualSystemV, stty: "parmrk -inpck",
			in: "«parity a»«parity \n»", screen: "a\r\n", reads: []string{"a\n"}},
		{name: "a zero too", on: manualSystemV, stty: "-icanon min 1 -echo brkint -inpck",
			in: "«parity \x00»", reads: []string{"\x00"}},
		{name: "framing needs no INPCK", on: manualSystemV, stty: "-echo parmrk -inpck",
			in: "«framing a»\n", reads: []string{"\xff\x00a\n"}},
		{name: "a zero with bad parity is no break", on: "illumos", stty: "-echo inpck parmrk",
			in: "«parity \x00»\n", reads: []string{"\xff\x00\x00\n"}},
		{name: "a good 0377 is doubled", on: manualSystemV, stty: "-echo parmrk",
			in: "\xff\n", reads: []string{"\xff\xff\n"}},
		{name: "but not under IGNPAR", on: manualSystemV, stty: "-echo parmrk ignpar",
			in: "\xff\n", reads: []string{"\xff\n"}},
		{name: "nor under ISTRIP", on: manualSystemV, stty: "-echo -icanon min 1 -isig parmrk istrip",
			in: "\xff", reads: []string{"\x7f"}},
		{name: "ISTRIP spares a marked byte", on: manualSystemV, stty: "-echo inpck parmrk istrip",
			in: "«parity \xe1»\n", reads: []string{"\xff\x00\xe1\n"}},
		{name: "a marked byte is not special or echoed", on: manualSystemV, stty: "inpck parmrk",
			in: "«parity \x1c»«parity \n»\n", screen: "\r\n", reads: []string{"\xff\x00\x1c\xff\x00\n\n"}},
		{name: "a break keeps its place in the line", on: manualSystemV, stty: "-echo -brkint",
			in: "a«break»b\n", reads: []string{"a\x00b\n"}},
		{name: "BRKINT flushes despite NOFLSH and -isig", on: manualSystemV, stty: "-echo brkint noflsh -isig",
			in: "a\nb\x13«write X»«break»\x11c\n", reads: []string{"c\n"}, signals: "INT"},
	})
}

func TestManualInputMapping(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "ISTRIP comes first", on: manualSystemV, stty: "-echo istrip erase #",
			in: "\xe1b\xa3\x8d", reads: []string{"a\n"}},
		{name: "eight bits without it", on: manualSystemV, stty: "-echo", in: "\xe1\x8d\n", reads: []string{"\xe1\x8d\n"}},
		{name: "CR is data", on: manualSystemV, stty: "-echo -icrnl", in: "a\r\n", reads: []string{"a\r\n"}},
		{name: "IGNCR beats ICRNL", on: manualSystemV, stty: "igncr", in: "a\r\n", screen: "a\r\n", reads: []string{"a\n"}},
		{name: "a byte is mapped once", on: manualSystemV, stty: "-echo inlcr", in: "a\nb\r", reads: []string{"a\rb\n"}},
		{name: "IGNCR spares INLCR's CR", on: manualSystemV, stty: "-echo -icanon min 1 inlcr igncr",
			in: "\r\n", reads: []string{"\r"}},
		{name: "ICRNL needs no ICANON", on: manualSystemV, stty: "-echo -icanon min 1", in: "\r", reads: []string{"\n"}},
		{name: "IUCLC", on: manualSystemV, stty: "-echo iexten iuclc kill undef",
			in: "@AZ[\xc9\n", reads: []string{"@az[\xc9\n"}},
		{name: "nothing is received without CREAD", on: manualSystemV, stty: "-cread brkint", in: "a\n\x1c«break»"},
		{name: "CSIZE", on: manualSystemV, stty: "-echo cs7", in: "\xe1\n", reads: []string{"a\n"}},
	})
}

func TestManualStartStop(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "STOP holds output and echo", on: manualSystemV, in: "\x13«write X»a"},
		{name: "START sends both", on: manualSystemV, in: "\x13«write X»a\x11", screen: "Xa"},
		{name: "redundant ones are swallowed", on: manualSystemV, stty: "-echo",
			in: "\x11\x13\x13«write X»\x11\x11\n", screen: "X", reads: []string{"\n"}},
		{name: "data without IXON", on: manualSystemV, stty: "-echo -ixon",
			in: "\x13«write X»\x11\n", screen: "X", reads: []string{"\x13\x11\n"}},
		{name: "IXANY's byte is read", on: manualSystemV, stty: "iexten ixany",
			in: "\x13«write X»a\n", screen: "Xa\r\n", reads: []string{"a\n"}},
		{name: "a second STOP is ignored under IXANY", on: manualHPUX, stty: "iexten ixany", in: "\x13«write X»\x13"},
		{name: "a second STOP is any byte under IXANY", on: "illumos", stty: "ixany", in: "\x13«write X»\x13", screen: "X"},
		{name: "they are fixed", on: "hpux9", stty: "-echo start ^A stop ^B",
			in: "\x02«write X»\x13«write Y»\x01\n", screen: "X", reads: []string{"\x02\x01\n"}},
		{name: "and cannot be disabled", on: "hpux9", stty: "start undef stop undef",
			in: "\x13«write X»\x11«write Y»\x13«write Z»", screen: "XY"},
		{name: "they can be changed", on: "hpux11 illumos", stty: "-echo start ^A stop ^B",
			in: "\x13«write X»\x02«write Y»\x01\x02«write Z»\x11\n", screen: "XY", reads: []string{"\x13\x11\n"}},
		{name: "one key toggles", on: "illumos v7", stty: "start ^S",
			in: "\x13«write X»\x13«write Y»\x13«write Z»", screen: "XY"},
	})
}

// Output resumes only if the byte results in data being read.
func TestManualIXANYAfterABadByte(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "read as NUL", on: manualHPUX, stty: "iexten ixany inpck", in: "\x13«write X»«parity a»", screen: "X"},
		{name: "marked", on: manualHPUX, stty: "iexten ixany parmrk", in: "\x13«write X»«framing a»", screen: "X"},
		{name: "unchecked", on: manualHPUX, stty: "iexten ixany ignpar -echo", in: "\x13«write X»«parity a»", screen: "X"},
		{name: "ignored", on: manualHPUX, stty: "iexten ixany inpck ignpar", in: "\x13«write X»«parity a»"},
		{name: "a break read as NUL", on: manualHPUX, stty: "iexten ixany", in: "\x13«write X»«break»", screen: "X"},
		{name: "an ignored break", on: manualHPUX, stty: "iexten ixany ignbrk", in: "\x13«write X»«break»"},
		{name: "a break that interrupts", on: manualHPUX, stty: "iexten ixany brkint",
			in: "\x13«break»«write X»", signals: "INT"},
		{name: "without IXANY", on: manualHPUX, stty: "iexten inpck", in: "\x13«write X»«parity a»"},
	})
}
