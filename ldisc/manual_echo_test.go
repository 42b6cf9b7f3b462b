package ldisc_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/softty/softty/termios"
)

func TestManualEcho(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "ECHONL without ECHO", on: manualSystemV, stty: "-echo echonl eol ;",
			in: "a;b\n", screen: "\r\n", reads: []string{"a;", "b\n"}},
		{name: "ECHONL needs ICANON", on: manualSystemV, stty: "-echo echonl -icanon min 1",
			in: "a\r\n", reads: []string{"a\n\n"}},
		{name: "echo is processed as output", on: manualSystemV, stty: "olcuc tab3",
			in: "a\t\n", screen: "A       \r\n", reads: []string{"a\t\n"}},
		{name: "without ICANON", on: manualSystemV, stty: "-icanon min 1 erase # echoe",
			in: "a#\r\n", screen: "a#\r\n\r\n", reads: []string{"a#\n\n"}},
		{name: "ERASE as itself", on: manualSystemV, stty: "-echoe erase #", in: "ab#", screen: "ab#"},
		{name: "ERASE2 and WERASE as ERASE", on: "illumos", stty: "-echoe erase #", in: "abc\b\x17", screen: "abc###"},
		{name: "ERASE on an empty line", on: manualSystemV, stty: "echoe erase #", in: "#a##", screen: "a" + manualRub},
		{name: "ECHOE without ECHO, on an empty line", on: "hpux9", stty: "echoe -echo", in: "#a##", screen: " \b"},
		{name: "ECHOE without ECHO is silent", on: "hpux11 illumos", stty: "echoe -echo erase #",
			in: "ab#\n", reads: []string{"a\n"}},
		{name: "KILL without ECHOK", on: manualSystemV, stty: "-echok -echoke kill @", in: "a@b", screen: "a@b"},
		{name: "KILL with ECHOK", on: manualSystemV, stty: "echok -echoke kill @", in: "a@b", screen: "a@\r\nb"},
		{name: "ECHOK needs ECHO", on: manualSystemV, stty: "echok -echo -echoke kill @", in: "a@"},
		{name: "KILL on an empty line has no effect", on: manualHPUX, stty: "echok", in: "@"},
		{name: "KILL on an empty line is echoed", on: "illumos", stty: "-echoke", in: "\x15", screen: "^U\r\n"},
	})
}

func TestManualECHOPRT(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "a run opens once and closes at the next key", on: "hpux11 illumos", stty: "iexten echoprt -echoe erase #",
			in: "abc##d#\n", screen: "abc\\cb/d\\d/\r\n", reads: []string{"a\n"}},
		{name: "WERASE joins the run", on: "hpux11 illumos", stty: "iexten echoprt -echoe erase # werase ^W",
			in: "a bcd#\x17e", screen: "a bcd\\dcb/e"},
		{name: "ECHOE wins", on: "hpux11", stty: "iexten echoprt echoe", in: "ab#c", screen: "ab" + manualRub + "c"},
		{name: "ECHOPRT wins", on: "illumos", stty: "echoprt echoe", in: "ab\x7fc", screen: "ab\\b/c"},
		{name: "controls are shown as echoed", on: "hpux11 illumos", stty: "iexten echoprt -echoe echoctl erase #",
			in: "\x01#", screen: "^A\\^A"},
		{name: "KILL closes the run with no slash", on: "illumos", stty: "echoprt -echoe -echoke",
			in: "ab\x7f\x15c", screen: "ab\\b^U\r\nc"},
		{name: "REPRINT closes the run", on: "illumos", stty: "echoprt",
			in: "ab\x7f\x12c", screen: "ab\\b/^R\r\nac"},
		{name: "DISCARD closes the run", on: "illumos", stty: "echoprt",
			in: "ab\x7f\x0fc", screen: "ab\\b/^O^R\r\nac"},
		{name: "PENDIN closes the run", on: "hpux11 illumos", stty: "iexten echoprt -echoe erase #",
			in: "ab#«stty pendin»c", screen: "ab\\b/ac"},
	})
}

func TestManualECHOKE(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "by ECHOE, with no NL for ECHOK", on: "hpux11 illumos", stty: "iexten echoke echoe echok kill @",
			in: "abc@d\n", screen: "abc" + strings.Repeat(manualRub, 3) + "d\r\n", reads: []string{"d\n"}},
		{name: "needs no ECHOK", on: "hpux11 illumos", stty: "iexten echoke echoe -echok kill @",
			in: "ab@", screen: "ab" + strings.Repeat(manualRub, 2)},
		{name: "by ECHOPRT", on: "hpux11", stty: "iexten echoke echoprt", in: "abc@d", screen: "abc\\cba/d"},
		{name: "by ECHOPRT, with no slash", on: "illumos", stty: "echoprt -echoe", in: "abc\x15d", screen: "abc\\cbad"},
		{name: "by ERASE's echo", on: "illumos", stty: "-echoe", in: "ab\x15", screen: "ab^?^?"},
		{name: "needs ECHO", on: "hpux11 illumos", stty: "iexten echoke echoe -echo kill @",
			in: "ab@\n", reads: []string{"\n"}},
		{name: "not after erasing past program output", on: "illumos", stty: "echoprt -echoe",
			in: "a«write X»\x7fb\x15", screen: "aX\\a/b^U\r\n"},
	})
}

func TestManualECHOCTL(t *testing.T) {
	// With no flow control, signals or editing, every control byte is data.
	const data = "iexten -icanon -isig -ixon -icrnl -opost lnext undef "
	for c := range byte(0x80) {
		key := string([]byte{c})
		want := key
		switch {
		case c == 0x7f:
			want = "^?"
		case c < ' ' && !strings.Contains("\t\n\r\b\x11\x13", key):
			want = "^" + string([]byte{c + 0o100})
		}
		manualRun(t, []manualCase{
			{name: fmt.Sprintf("%#o", c), on: "hpux11 illumos", stty: data + "min 1 echoctl", in: key, screen: want, reads: []string{key}},
			{name: fmt.Sprintf("%#o off", c), on: manualSystemV, stty: data + "min 1 -echoctl", in: key, screen: key, reads: []string{key}},
		})
	}
}

func TestManualRubout(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "a caret pair takes two cells", on: "hpux11 illumos", stty: "iexten echoctl echoe erase #",
			in: "\x01#", screen: "^A" + strings.Repeat(manualRub, 2)},
		{name: "a bare control takes none", on: "illumos", stty: "-echoctl", in: "\x01\x7f", screen: "\x01"},
		{name: "each key takes one, whatever it is", on: manualHPUX, stty: "echoe",
			in: "\t#\x01#", screen: "\t" + manualRub + "\x01" + manualRub},
		{name: "a tab after a caret pair", on: "illumos", in: "\x01\t\x7f", screen: "^A      \b\b\b\b\b\b"},
		{name: "an unexpanded tab", on: "illumos", stty: "tab0", in: "abc\t\x7f", screen: "abc\t\b\b\b\b\b"},
		{name: "a tab takes at most eight", on: "illumos", stty: "noflsh",
			in: "\t\x03\x7f", screen: "        ^C\b\b\b\b\b\b\b\b", signals: "INT"},
		{name: "an XCASE pair takes two", on: "illumos", stty: "xcase",
			in: "{\x7f", screen: "\\(" + strings.Repeat(manualRub, 2)},
	})
}

func TestManualReprint(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "REPRINT shows all unread input", on: "illumos",
			in: "a\nb\x04c\x12", screen: "a\r\nbc^R\r\na\r\nbc", reads: []string{"a\n", "b"}},
		{name: "but not what was read", on: "illumos",
			in: "a\n«read 9»b\x12", screen: "a\r\nb^R\r\nb", reads: []string{"a\n"}},
		{name: "nothing without ECHO", on: "illumos", stty: "-echo", in: "a\x12\n", reads: []string{"a\n"}},
		{name: "data without ICANON", on: "illumos", stty: "-icanon", in: "a\x12", screen: "a^R", reads: []string{"a\x12"}},
		{name: "there is no REPRINT", on: "hpux9 hpux11 v7", stty: "-echo iexten rprnt ^R",
			in: "a\x12\n", reads: []string{"a\x12\n"}},
		{name: "only fouled input is reprinted", on: "illumos",
			in: "ab«write X»c\x7f\x7f\x7f", screen: "abXc" + manualRub + "^R\r\na" + manualRub},
		{name: "only the unfinished line", on: "illumos",
			in: "a\nbc«write X»\x7f", screen: "a\r\nbcX^R\r\nb", reads: []string{"a\n"}},
		{name: "WERASE reprints once", on: "illumos", in: "a bc«write X»\x17", screen: "a bcX^R\r\na b" + manualRub},
		{name: "a tab needs the whole line clean", on: "illumos", in: "ab«write X»\t\x7f", screen: "abX     ^R\r\nab"},
		{name: "KILL rubs out after a reprint", on: "illumos", in: "a«write X»\x12\x15", screen: "aX^R\r\na" + manualRub},
		{name: "no bare control announces it", on: "illumos", stty: "-echoctl", in: "ab«write X»\x7f", screen: "abX\r\na"},
		{name: "nor one that waits for IEXTEN", on: "illumos", stty: "-iexten", in: "ab«write X»\x7f", screen: "abX\r\na"},
		{name: "never automatic", on: manualHPUX, stty: "iexten echoe", in: "ab«write X»#", screen: "abX" + manualRub},
	})
}

func TestManualPENDIN(t *testing.T) {
	manualEach(t, "hpux11 illumos", "iexten", func(t *testing.T, m *manualTerm) {
		m.play("a\nb«stty pendin»")
		assert.Equal(t, "a\r\nb", m.screen(), "nothing before the next key")
		assert.NotZero(t, m.Attr().Lflag&termios.PENDIN)
		m.play("cd\n")
		assert.Equal(t, "a\r\nbcd\r\n", m.screen())
		assert.Zero(t, m.Attr().Lflag&termios.PENDIN)
		assert.Equal(t, []string{"a\n", "bcd\n"}, m.readAll())
	})
	manualRun(t, []manualCase{
		{name: "edits typeahead", on: "hpux11", stty: "iexten -icanon -echo",
			in: "ab#«stty icanon echo echoe pendin»c\n", screen: "ab" + manualRub + "c\r\n", reads: []string{"ac\n"}},
		{name: "needs ECHO to show", on: "hpux11 illumos", stty: "iexten -echo", in: "a«stty pendin»b\n", reads: []string{"ab\n"}},
	})
}

func TestManualDiscard(t *testing.T) {
	manualEach(t, "illumos", "", func(t *testing.T, m *manualTerm) {
		m.play("\x0f«write lost»")
		assert.NotZero(t, m.Attr().Lflag&termios.FLUSHO)
		assert.EqualValues(t, len("lost"), m.Dropped().Output)
		m.play("\x0f")
		assert.Zero(t, m.Attr().Lflag&termios.FLUSHO)
	})
	manualRun(t, []manualCase{
		{name: "a program sets and clears FLUSHO", on: "hpux11 illumos", stty: "iexten flusho",
			in: "«write X»«stty -flusho»«write Y»", screen: "Y"},
		{name: "no key sets it", on: "hpux11", stty: "iexten -echo discard ^O",
			in: "\x0f«write X»\n", screen: "X", reads: []string{"\x0f\n"}},
		{name: "no key clears it", on: "hpux11", stty: "iexten flusho", in: "a«write X»", screen: "a"},
		{name: "DISCARD toggles it", on: "illumos", in: "\x0f«write X»\x0f«write Y»", screen: "^OY"},
		{name: "a program cancels DISCARD", on: "illumos", in: "\x0f«write X»«stty -flusho»«write Y»", screen: "^OY"},
		{name: "any key cancels it", on: "illumos", in: "\x0f«write X»a«write Y»", screen: "^OaY"},
		{name: "in raw mode too", on: "illumos", stty: "raw -echo flusho",
			in: "«write X»a«write Y»", screen: "Y", reads: []string{"a"}},
		{name: "but not START or STOP", on: "illumos", in: "\x0f\x13\x11«write X»", screen: "^O"},
		{name: "DISCARD flushes output", on: "illumos", in: "\x13«write X»\x0f\x11", screen: "^O"},
		{name: "DISCARD reprints the line", on: "illumos",
			in: "ab\x0f\n", screen: "ab^O^R\r\nab\r\n", reads: []string{"ab\n"}},
		{name: "DISCARD is data in raw mode", on: "illumos", stty: "raw -echo",
			in: "\x0f«write X»", screen: "X", reads: []string{"\x0f"}},
	})
}

func TestManualXCASE(t *testing.T) {
	pairs := map[string]string{"`": `\'`, "|": `\!`, "~": `\^`, "{": `\(`, "}": `\)`, `\`: `\\`}
	for real, wire := range pairs {
		manualRun(t, []manualCase{
			{name: "input " + wire, on: manualSystemV, stty: "iexten xcase -echo", in: wire + "\n", reads: []string{real + "\n"}},
			{name: "output " + wire, on: manualSystemV, stty: "iexten xcase", in: "«write " + real + "»", screen: wire},
		})
	}
	for c := 'A'; c <= 'Z'; c++ {
		capital, small := string(c), strings.ToLower(string(c))
		manualRun(t, []manualCase{
			{name: "input " + capital, on: manualSystemV, stty: "iexten lcase -echo",
				in: `\` + capital + capital + "\n", reads: []string{capital + small + "\n"}},
			{name: "output " + capital, on: manualSystemV, stty: "iexten lcase",
				in: "«write " + capital + small + "»", screen: `\` + capital + capital},
		})
	}
	manualRun(t, []manualCase{
		{name: "the manuals' examples", on: manualSystemV, stty: "iexten xcase -echo",
			in: "\\a \\\\n \\\\\\n\n", reads: []string{"A \\n \\N\n"}},
		{name: "other pairs are kept", on: manualSystemV, stty: "iexten xcase -echo",
			in: "\\1\n", reads: []string{"\\1\n"}},
		{name: "needs ICANON", on: manualSystemV, stty: "iexten xcase -echo -icanon min 1",
			in: "\\a«write A{»", screen: "A{", reads: []string{"\\a"}},
		{name: "needs OPOST on output", on: manualSystemV, stty: "iexten xcase -opost", in: "«write A{»", screen: "A{"},
		{name: "a pair takes two columns", on: manualSystemV, stty: "iexten xcase tab3",
			in: "«write A\t»", screen: "\\A      "},
		{name: "a pair is echoed as typed", on: manualHPUX, stty: "iexten lcase", in: "\\A\\(\\\\", screen: "\\A\\(\\\\"},
		{name: "the backslash is rubbed out first", on: "illumos", stty: "lcase",
			in: "\\A", screen: "\\" + manualRub + "\\A"},
		{name: "ECHOPRT's backslash is single", on: "hpux11 illumos", stty: "iexten xcase echoprt -echoe erase #",
			in: "a#", screen: "a\\a"},
	})
}
