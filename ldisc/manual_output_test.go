package ldisc_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestManualOutputModes(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "nothing without OPOST", on: manualSystemV, stty: "-opost olcuc onlcr ocrnl onocr tab3 ofill nl1",
			in: "«write \ra\t\n»", screen: "\ra\t\n"},
		{name: "OLCUC", on: manualSystemV, stty: "olcuc", in: "«write `az{\xe9»", screen: "`AZ{\xe9"},
		{name: "ONLCR", on: manualSystemV, in: "«write a\n\r»", screen: "a\r\n\r"},
		{name: "OCRNL's NL is not expanded", on: manualSystemV, stty: "ocrnl", in: "«write a\r»", screen: "a\n"},
		{name: "OCRNL's NL keeps the column", on: manualSystemV, stty: "ocrnl tab3",
			in: "«write a\r\t»", screen: "a\n       "},
		{name: "unless ONLRET is set", on: manualSystemV, stty: "ocrnl onlret tab3",
			in: "«write a\r\t»", screen: "a\n        "},
		{name: "ONOCR", on: manualSystemV, stty: "onocr", in: "«write \ra\r\r»", screen: "a\r"},
		{name: "ONOCR drops ONLCR's CR", on: manualSystemV, stty: "onocr", in: "«write \na\n\n»", screen: "\na\r\n\n"},
		{name: "ONOCR spares OCRNL's NL", on: manualSystemV, stty: "onocr ocrnl", in: "«write \r»", screen: "\n"},
		{name: "NL keeps the column", on: manualSystemV, stty: "-onlcr onocr", in: "«write a\n\r»", screen: "a\n\r"},
		{name: "ONLRET zeroes it", on: manualSystemV, stty: "-onlcr onocr onlret", in: "«write a\n\r»", screen: "a\n"},
		{name: "TAB3", on: manualSystemV, stty: "tab3", in: "«write \tabcdefg\th»", screen: "        abcdefg h"},
		{name: "BS stops at column 0", on: manualSystemV, stty: "tab3", in: "«write a\b\bb\t»", screen: "a\b\bb       "},
		{name: "controls take no column", on: manualSystemV, stty: "tab3",
			in: "«write \x01\x7f\f\t»", screen: "\x01\x7f\f        "},
		{name: "a tab moves the column", on: manualSystemV, stty: "tab0 onocr", in: "«write \t\r»", screen: "\t\r"},
		{name: "echo and output share the column", on: manualSystemV, stty: "tab3", in: "ab«write \t»", screen: "ab      "},
		{name: "EOT is sent", on: manualSystemV, in: "«write \x04»", screen: "\x04"},
	})
}

// manualPauses writes text on a serial line, and returns what is sent, with
// each pause in brackets.
func manualPauses(m *manualTerm, text string) string {
	m.SetSerial(true)
	require.Equal(m.t, len(text), m.Write([]byte(text)))
	var sent strings.Builder
	p := make([]byte, 512)
	for n, pause := m.Transmit(p); n > 0; n, pause = m.Transmit(p) {
		sent.Write(p[:n])
		if pause > 0 {
			sent.WriteString("[" + pause.Round(time.Millisecond).String() + "]")
		}
	}
	return sent.String()
}

func TestManualTimedDelays(t *testing.T) {
	long := strings.Repeat("x", 96)
	for _, c := range []struct{ on, stty, text, want string }{
		{manualSystemV, "", "a\n\r\t\b\v\f", "a\n\r\t\b\v\f"},
		{manualSystemV, "nl1", "a\nb\r", "a\n[100ms]b\r"},
		{manualSystemV, "cr2", "a\rb\n", "a\r[100ms]b\n"},
		{manualSystemV, "cr3", "a\rb", "a\r[150ms]b"},
		{manualSystemV, "tab2", "a\tb", "a\t[100ms]b"},
		{manualSystemV, "tab3", "\t", "        "},
		{manualSystemV, "bs1", "a\bb", "a\b[50ms]b"},
		{manualSystemV, "vt1", "\v\f", "\v[2s]\f"},
		{manualSystemV, "ff1", "\v\f", "\v\f[2s]"},
		{manualSystemV, "onlcr nl1 cr3", "a\n", "a\r[150ms]\n[100ms]"},
		{manualSystemV, "onlret nl1 cr3", "a\n", "a\n[150ms]"},
		{manualSystemV, "onlret nl1", "a\n", "a\n"},
		{manualSystemV, "ocrnl nl1 cr3", "a\r", "a\n[100ms]"},
		{manualSystemV, "onocr cr3", "\ra", "a"},
		{manualSystemV, "-opost nl1", "\n", "\n"},

		// In sixtieths of a second: the larger of 6 and column/16 + 3, or 0 in column 0.
		{manualSystemV, "cr1", "\ra\r" + long + "\r", "\ra\r[100ms]" + long + "\r[150ms]"},
		{"v7", "nl1", "\na\n" + long + "\n", "\na\n[100ms]" + long + "\n[150ms]"},
		{"v7", "nl1 onlcr", "a\n", "a\r\n"},
		// 9 - column%8 of them, or 0 if that is below 5.
		{manualSystemV + " v7", "tab1", "\tabcd\tabcde\t", "\t[150ms]abcd\t[83ms]abcde\t"},

		{"v7", "nl2", "\n", "\n[100ms]"},
		{"v7", "cr1", "\r", "\r[83ms]"},
		{"v7", "cr2", "\r", "\r[167ms]"},
		{"v7", "cr2 nl2 onlcr", "\n", "\r[167ms]\n[100ms]"},
		{"v7", "ff1", "\f\v", "\f[2.117s]\v[2.117s]"},
		{"v7", "nl3 cr3 tab2 bs1", "a\n\r\t\b", "a\n\r\t\b"},
		{"v7", "cbreak cr1", "\r", "\r[83ms]"},
		{"v7", "raw cr1", "\r", "\r"},
		{"v7", "ofill cr1", "\r", "\r[83ms]"},
		{"linux", "ofill nl1 cr2 tab2 bs1 vt1 ff1", "a\n\r\t\b\v\f", "a\n\r\t\b\v\f"},
	} {
		t.Run(c.stty, func(t *testing.T) {
			manualEach(t, c.on, "-onlcr tab0 "+c.stty, func(t *testing.T, m *manualTerm) {
				assert.Equal(t, c.want, manualPauses(m, c.text))
			})
		})
	}
}

func TestManualFillCounts(t *testing.T) {
	for _, c := range []struct {
		stty, text string
		fills      int
	}{
		{"nl0", "\n", 0}, {"nl1", "\n", 2}, {"nl1 onlret cr2", "\n", 4},
		{"cr0", "\r", 0}, {"cr1", "\r", 2}, {"cr2", "\r", 4}, {"cr3", "\r", 0},
		{"tab0", "\t", 0}, {"tab1", "abcdefg\t", 2}, {"tab2", "\t", 2},
		{"bs0", "\b", 0}, {"bs1", "\b", 1}, {"vt1", "\v", 0}, {"ff1", "\f", 0},
	} {
		for flag, fill := range map[string]string{"-ofdel": "\x00", "ofdel": "\x7f"} {
			t.Run(c.stty+" "+flag, func(t *testing.T) {
				manualEach(t, manualSystemV, "-onlcr ofill "+flag+" "+c.stty, func(t *testing.T, m *manualTerm) {
					assert.Equal(t, c.text+strings.Repeat(fill, c.fills)+"a", manualPauses(m, c.text+"a"))
				})
			})
		}
	}
}
