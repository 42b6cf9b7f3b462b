package ldisc_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestManualCanonicalInput(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "no read before the line ends", on: manualSystemV, stty: "-echo", in: "abc"},
		{name: "one line for each read", on: manualSystemV, stty: "-echo", in: "a\nb\nc", reads: []string{"a\n", "b\n"}},
		{name: "a short read loses nothing", on: manualSystemV, stty: "-echo",
			in: "abc\nd\n«read 1»«read 2»", reads: []string{"a", "bc", "\n", "d\n"}},
		{name: "EOF is not delivered or echoed", on: manualSystemV,
			in: "ab\x04\x04c\x04", screen: "abc", reads: []string{"ab", "", "c"}},
		{name: "EOF after a read of exactly the line", on: manualSystemV, stty: "-echo",
			in: "ab\x04«read 2»", reads: []string{"ab"}},
		{name: "EOL is delivered", on: manualSystemV, stty: "eol ;", in: "a;b", screen: "a;b", reads: []string{"a;"}},
		{name: "EOL2 is delivered", on: "hpux11 illumos", stty: "eol2 ; -iexten",
			in: "a;b", screen: "a;b", reads: []string{"a;"}},
		{name: "no EOL2", on: "hpux9", stty: "eol2 ; iexten", in: "a;b", screen: "a;b"},
		{name: "NUL is the first EOL", on: manualHPUX, stty: "-echo", in: "a\x00b", reads: []string{"a\x00"}},
		{name: "NUL is data", on: "illumos", in: "a\x00b\n", screen: "a^@b\r\n", reads: []string{"a\x00b\n"}},
		{name: "editing stops at a delimiter", on: manualSystemV, stty: "-echo erase # kill @ eol ;",
			in: "a\n#@b\x04#@c;#@d\n", reads: []string{"a\n", "b", "c;", "d\n"}},
		{name: "ERASE takes one key, a tab or BS too", on: manualHPUX, stty: "-echo",
			in: "a\t#b\b#\n", reads: []string{"ab\n"}},
		{name: "no editing without ICANON", on: manualSystemV, stty: "-echo -icanon min 1 erase # kill @",
			in: "a#@\x04\\#\n", reads: []string{"a#@\x04\\#\n"}},
		{name: "leaving ICANON frees the line", on: manualSystemV, stty: "-echo",
			in: "a\nb«stty -icanon min 1»", reads: []string{"a\nb"}},
		{name: "entering ICANON loses nothing", on: manualSystemV, stty: "-icanon min 1",
			in: "ab«stty icanon»c\n", screen: "abc\r\n", reads: []string{"ab", "c\n"}},
		{name: "a disabled character is data", on: manualSystemV, stty: "-echo erase undef kill undef eof undef intr undef",
			in: "#@\x7f\x15\x04\x03\n", reads: []string{"#@\x7f\x15\x04\x03\n"}},
		{name: "0377 disables", on: manualHPUX, stty: "-echo erase 0377", in: "a\xff\n", reads: []string{"a\xff\n"}},
		{name: "NUL can be a character", on: manualHPUX, stty: "-echo eol undef erase ^@",
			in: "ab\x00\n", reads: []string{"a\n"}},
		{name: "NUL disables", on: "illumos", stty: "-echo erase ^@", in: "ab\x00\n", reads: []string{"ab\x00\n"}},
		{name: "IUTF8 erases a whole character", on: manualSystemV, stty: "echoe iutf8 erase #",
			in: "aé#\n", screen: "aé" + manualRub + "\r\n", reads: []string{"a\n"}},
	})
}

func TestManualBackslash(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "ERASE, KILL and EOF", on: manualHPUX,
			in: "\\#\\@\\\x04\n", screen: "\\#\\@\\\x04\r\n", reads: []string{"#@\x04\n"}},
		{name: "ERASE, ERASE2, KILL and EOF", on: "illumos",
			in: "\\\x7f\\\b\\\x15\\\x04\n", screen: "\\" + manualRub + "^?\\" + manualRub + "\b\\" + manualRub + "^U\\" + manualRub + "^D\r\n", reads: []string{"\x7f\b\x15\x04\n"}},
		{name: "other bytes keep it", on: manualSystemV, stty: "-echo", in: "\\a\\\n", reads: []string{"\\a\\\n"}},
		{name: "a second one quotes too", on: manualSystemV, stty: "-echo erase #",
			in: "\\\\#\n", reads: []string{"\\#\n"}},
		{name: "an uncovered one is erased", on: manualSystemV, stty: "-echo erase #",
			in: "a\\b##\n", reads: []string{"a\n"}},
		{name: "the quoted byte can be erased", on: manualSystemV, stty: "-echo erase #",
			in: "a\\##\n", reads: []string{"a\n"}},
		{name: "INTR is not quoted, and disarms it", on: manualSystemV, stty: "-echo noflsh intr ^C erase #",
			in: "a\\\x03#\n", reads: []string{"a\n"}, signals: "INT"},
		{name: "WERASE is not quoted", on: "hpux11 illumos", stty: "-echo iexten werase ^W",
			in: "a b\\\x17\n", reads: []string{"a \n"}},
		{name: "WERASE leaves it armed", on: "illumos", stty: "-echo", in: "ab \\\x17\x7f\n", reads: []string{"ab\x7f\n"}},
		{name: "REPRINT leaves it armed", on: "illumos", stty: "-echo", in: "a\\\x12\x7f\n", reads: []string{"a\x7f\n"}},
		{name: "one quoted by LNEXT quotes", on: "illumos", stty: "-echo", in: "\x16\\\x7f\n", reads: []string{"\x7f\n"}},
		{name: "Linux has no quoting", on: "linux", stty: "-echo", in: "a\\\x7f\n", reads: []string{"a\n"}},
	})
}

func TestManualWordErase(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "a word is any non-blanks", on: "hpux11 illumos", stty: "-echo iexten werase ^W",
			in: "a b_c.d/e\x17\n", reads: []string{"a \n"}},
		{name: "a tab is a blank", on: "hpux11 illumos", stty: "-echo iexten werase ^W",
			in: "a\tb\x17\n", reads: []string{"a\t\n"}},
		{name: "blanks after it go, those before stay", on: "hpux11 illumos", stty: "-echo iexten werase ^W",
			in: "a  b \t\x17\n", reads: []string{"a  \n"}},
		{name: "it stops at the line's start", on: "hpux11 illumos", stty: "-echo iexten werase ^W",
			in: "a\n  \x17\x17b\n", reads: []string{"a\n", "b\n"}},
		{name: "there is none", on: "hpux9 v7", stty: "-echo iexten werase ^W",
			in: "a b\x17\n", reads: []string{"a b\x17\n"}},
	})
}

func TestManualLiteralNext(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "quotes every special character", on: "hpux11 illumos", stty: "-echo iexten lnext ^V werase ^W susp ^Z dsusp ^Y intr ^C erase #",
			in: "\x16#\x16\x03\x16\x04\x16\x13\x16\x17\x16\x1a\x16\x19\x16\x16\x16\r\n", reads: []string{"#\x03\x04\x13\x17\x1a\x19\x16\r\n"}},
		{name: "quotes NL", on: "hpux11", stty: "-echo iexten lnext ^V", in: "a\x16\nb\n", reads: []string{"a\nb\n"}},
		{name: "cannot quote NL", on: "illumos", stty: "-echo", in: "a\x16\nb\n", reads: []string{"a\n", "b\n"}},
		{name: "shows nothing", on: "hpux11", stty: "iexten lnext ^V", in: "\x16#", screen: "#"},
		{name: "shows a caret without ECHOCTL too", on: "illumos", stty: "-echoctl", in: "\x16a", screen: "^\ba"},
		{name: "needs no ICANON", on: "illumos", stty: "-icanon", in: "\x16\x03", screen: "^\b^C", reads: []string{"\x03"}},
		{name: "needs ICANON", on: "hpux11", stty: "-icanon min 1 -echo iexten lnext ^V",
			in: "\x16a", reads: []string{"\x16a"}},
		{name: "there is none", on: "hpux9 v7", stty: "-echo iexten lnext ^V", in: "a\x16#\n", reads: []string{"a\n"}},
	})
}

func TestManualIEXTEN(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "gates IUCLC and XCASE", on: "hpux9", stty: "iuclc xcase",
			in: "A\\a\n«write B»", screen: "A\\a\r\nB", reads: []string{"A\\a\n"}},
		{name: "gates IXANY", on: "hpux9 illumos", stty: "-iexten ixany -echo", in: "\x13«write X»a"},
		{name: "enables IXANY", on: "hpux9 illumos", stty: "iexten ixany -echo", in: "\x13«write X»a", screen: "X"},
		{name: "does not gate IXANY or XCASE", on: "hpux11", stty: "ixany xcase -echo",
			in: "\x13«write X»\\a\n", screen: "\\X", reads: []string{"A\n"}},
		{name: "does not gate XCASE", on: "illumos", stty: "-iexten xcase -echo",
			in: "\\a\\(\\\\n\\\\\\n\n«write B»", screen: "\\B", reads: []string{"A{\\n\\N\n"}},
		{name: "does not gate the echo of XCASE", on: "illumos", stty: "-iexten xcase",
			in: "\\a\x7f", screen: "\\" + manualRub + "\\A" + manualRub + manualRub},
		{name: "gates quoted keys under XCASE too", on: "illumos", stty: "-iexten xcase -echo",
			in: "x\\\x7fa\\\x04b\\\x15c\n", reads: []string{"xa\\", "c\n"}},
		{name: "does not gate IUCLC", on: "illumos", stty: "-iexten iuclc",
			in: "A\n", screen: "a\r\n", reads: []string{"a\n"}},
		{name: "gates WERASE and LNEXT", on: "hpux11 illumos", stty: "-iexten -echo werase ^W lnext ^V",
			in: "a\x17\x16\n", reads: []string{"a\x17\x16\n"}},
		{name: "gates REPRINT, DISCARD and DSUSP", on: "illumos", stty: "-iexten -echo",
			in: "\x12\x0f\x19\n«write X»", screen: "X", reads: []string{"\x12\x0f\x19\n"}},
		{name: "gates ECHOCTL", on: "hpux11 illumos", stty: "-iexten echoctl", in: "\x01", screen: "\x01"},
		{name: "gates ECHOPRT", on: "hpux11 illumos", stty: "-iexten echoprt -echoe erase #", in: "a#b", screen: "a#b"},
		{name: "gates ECHOKE", on: "hpux11 illumos", stty: "-iexten echoe echoke echok kill @", in: "a@", screen: "a@\r\n"},
		{name: "gates FLUSHO", on: "hpux11 illumos", stty: "-iexten flusho", in: "«write X»", screen: "X"},
		{name: "gates PENDIN", on: "hpux11 illumos", stty: "-iexten", in: "a«stty pendin»b", screen: "ab"},
		{name: "does not gate ERASE2 or STATUS", on: "illumos", stty: "-iexten -echo",
			in: "\x14ab\b\n", reads: []string{"a\n"}, signals: "INFO"},
		{name: "does not gate DSUSP", on: manualHPUX, stty: "-echo dsusp ^Y",
			in: "\x19a\n", reads: []string{"a\n"}, signals: "TSTP"},
		{name: "adds no BSD modes", on: "hpux9", stty: "iexten echoctl echoprt echoke flusho",
			in: "\x01a#«stty pendin»@«write X»", screen: "\x01a#@X"},
	})
}

func TestManualSignals(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "INTR, QUIT and SUSP flush", on: manualSystemV, stty: "-echo intr ^C susp ^Z",
			in: "a\nb\x03c\x1cd\x1ae\n", reads: []string{"e\n"}, signals: "INT QUIT TSTP"},
		{name: "NOFLSH", on: manualSystemV, stty: "-echo noflsh intr ^C susp ^Z",
			in: "a\nb\x03c\x1cd\x1ae\n", reads: []string{"a\n", "bcde\n"}, signals: "INT QUIT TSTP"},
		{name: "without ICANON", on: manualSystemV, stty: "-echo -icanon min 1",
			in: "a\x1cb", reads: []string{"b"}, signals: "QUIT"},
		{name: "data without ISIG", on: manualSystemV, stty: "-echo -isig intr ^C susp ^Z dsusp ^Y swtch ^X",
			in: "\x03\x1c\x1a\x19\x18\x14\n", reads: []string{"\x03\x1c\x1a\x19\x18\x14\n"}},
		{name: "SUSP starts disabled", on: manualHPUX, stty: "-echo", in: "\x1a\x19\n", reads: []string{"\x1a\x19\n"}},
		{name: "not echoed", on: manualHPUX, stty: "iexten echoctl susp ^Z", in: "\x7f\x1c\x1a", signals: "INT QUIT TSTP"},
		{name: "echoed", on: "illumos", in: "\x03\x1c\x1a", screen: "^C^\\^Z", signals: "INT QUIT TSTP"},
		{name: "the flush takes stopped output and restarts it", on: manualSystemV, stty: "-echo",
			in: "\x13«write X»\x1c«write Y»", screen: "Y", signals: "QUIT"},
		{name: "under NOFLSH output stays stopped", on: manualSystemV, stty: "-echo noflsh",
			in: "\x13«write X»\x1c", signals: "QUIT"},
		{name: "under NOFLSH output is kept", on: manualSystemV, stty: "-echo noflsh",
			in: "\x13«write X»\x1c\x11", screen: "X", signals: "QUIT"},
		{name: "STATUS flushes unseen", on: "illumos",
			in: "a\x14b\n", screen: "ab\r\n", reads: []string{"b\n"}, signals: "INFO"},
		{name: "NOFLSH covers STATUS", on: "illumos", stty: "noflsh",
			in: "a\x14b\n", screen: "ab\r\n", reads: []string{"ab\n"}, signals: "INFO"},
		{name: "no STATUS or ERASE2", on: "hpux9 hpux11 v7", stty: "-echo iexten status ^T erase2 ^H",
			in: "a\x14\b\n", reads: []string{"a\x14\b\n"}},
		{name: "SWTCH is swallowed", on: "illumos", stty: "swtch ^X",
			in: "a\x18b\n", screen: "ab\r\n", reads: []string{"ab\n"}},
		{name: "SWTCH is data", on: manualHPUX, stty: "-echo swtch ^X", in: "a\x18b\n", reads: []string{"a\x18b\n"}},
	})
}

func TestManualDelayedSuspend(t *testing.T) {
	for _, mode := range []string{"icanon", "-icanon min 1"} {
		manualEach(t, manualSystemV, "-echo dsusp ^Y "+mode, func(t *testing.T, m *manualTerm) {
			m.play("ab\x19cd\n«read 1»")
			assert.Empty(t, m.signals(), "before a read gets to it")
			assert.Equal(t, "abcd\n", strings.Join(m.readAll(), ""), "nothing is flushed, and it is not delivered")
			assert.Equal(t, "TSTP", m.signals())
		})
	}
	manualRun(t, []manualCase{
		{name: "echoed", on: "illumos", in: "a\x19", screen: "a^Y"},
		{name: "ends a read", on: manualSystemV, stty: "-echo dsusp ^Y", in: "a\x19b\n", reads: []string{"a", "b\n"}, signals: "TSTP"},
		{name: "killed unread", on: manualSystemV, stty: "-echo dsusp ^Y kill @", in: "a\x19@b\n", reads: []string{"b\n"}},
	})
}
