package ldisc_test

import (
	"testing"
)

func TestManualV7Cooked(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "a short read loses nothing", on: "v7", stty: "-echo",
			in: "abc\nd\n«read 1»", reads: []string{"a", "bc\n", "d\n"}},
		{name: "EOT", on: "v7", in: "ab\x04\x04", screen: "ab", reads: []string{"ab", ""}},
		{name: "editing stops at NL and EOT", on: "v7", stty: "-echo",
			in: "a\n#@b\x04#@c\n", reads: []string{"a\n", "b", "c\n"}},
		{name: "erase and kill are always echoed", on: "v7", stty: "echoe echoke", in: "#@a#", screen: "#@\r\na#"},
		{name: "erase takes one key", on: "v7", stty: "-echo", in: "a\t#\b#\n", reads: []string{"a\n"}},
		{name: "changed characters", on: "v7", stty: "erase ^H kill ^U eof ^A",
			in: "a\x15#@b\b\x04\x01", screen: "a\x15\r\n#@b\b\x01", reads: []string{"#@\x04"}},
		{name: "brk is a delimiter", on: "v7", stty: "brk ;", in: "a;#b;", screen: "a;#b;", reads: []string{"a;", "b;"}},
		{name: "NUL can be a character", on: "v7", stty: "-echo brk ^@", in: "a\x00", reads: []string{"a\x00"}},
		{name: "-1 disables", on: "v7", stty: "-echo intr 0377 erase 0377", in: "\x7f#\n", reads: []string{"\x7f#\n"}},
		{name: "input has seven bits", on: "v7", stty: "-istrip cs8",
			in: "\xe1b\xa3\x8d", screen: "ab#\r\n", reads: []string{"a\n"}},
		{name: "a second backslash quotes too", on: "v7", stty: "-echo", in: "\\\\#\n", reads: []string{"\\#\n"}},
		{name: "a backslash does not quote quit", on: "v7", stty: "noflsh",
			in: "a\n\\\x1cb\n", screen: "a\r\n\\b\r\n", reads: []string{"b\n"}, signals: "QUIT"},
		{name: "CR is data without CRMOD", on: "v7", stty: "nl", in: "a\r\n", screen: "a\r\n", reads: []string{"a\r\n"}},
		{name: "later systems' flags do nothing", on: "v7", stty: "iexten echoctl echoprt igncr inlcr susp ^Z",
			in: "\x01a#\x1a\r\n", screen: "\x01a#\x1a\r\n\r\n", reads: []string{"\x01\x1a\n", "\n"}},
	})
}

func TestManualV7CBREAKAndRAW(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "CBREAK does not edit", on: "v7", stty: "cbreak brk ;",
			in: "a#@\\#;\x04", screen: "a#@\\#;", reads: []string{"a#@\\#;\x04"}},
		{name: "CBREAK keeps signals, flow control and mapping", on: "v7", stty: "cbreak lcase tab3",
			in: "x\x7f\x13\x11\xc1\t\r", screen: "XA      \r\n", reads: []string{"a\t\n"}, signals: "INT"},
		{name: "CBREAK has no LCASE input pairs", on: "v7", stty: "cbreak lcase",
			in: "\\A«write {»", screen: "\\A\\(", reads: []string{"\\a"}},
		{name: "there is no MIN or TIME", on: "v7", stty: "cbreak -echo min 0 time 0", in: "a", reads: []string{"a"}},
		{name: "RAW changes and echoes nothing", on: "v7", stty: "raw lcase icrnl ixon istrip",
			in: "A#@\x04\x7f\x1c\x13\r\xe1", reads: []string{"A#@\x04\x7f\x1c\x13\r\xe1"}},
		{name: "RAW output is unchanged", on: "v7", stty: "raw opost lcase tab3",
			in: "«write a{\t\n\x04\xe1»", screen: "a{\t\n\x04\xe1"},
		{name: "typeahead starts the next cooked line", on: "v7", stty: "cbreak -echo",
			in: "ab«stty -cbreak»#c\n", reads: []string{"ac\n"}},
		{name: "leaving cooked mode shows no end marks", on: "v7", stty: "-echo",
			in: "a\nb«stty cbreak»", reads: []string{"a\nb"}},
	})
}

func TestManualV7LCASE(t *testing.T) {
	for real, wire := range map[string]string{"`": `\'`, "|": `\!`, "~": `\^`, "{": `\(`, "}": `\)`} {
		manualRun(t, []manualCase{
			{name: "input " + wire, on: "v7", stty: "lcase", in: wire + "\n", screen: wire + "\r\n", reads: []string{real + "\n"}},
			{name: "output " + wire, on: "v7", stty: "lcase", in: "«write " + real + "»", screen: wire},
			{name: "off " + wire, on: "v7", in: wire + "\n", screen: wire + "\r\n", reads: []string{wire + "\n"}},
		})
	}
	manualRun(t, []manualCase{
		{name: "capitals and backslash are not marked", on: "v7", stty: "lcase", in: "«write aA\\»", screen: "AA\\"},
		{name: "two backslashes cancel the mapping", on: "v7", stty: "lcase -echo",
			in: "\\\\A\\\\(\n", reads: []string{"\\a\\(\n"}},
		{name: "two backslashes alone stay", on: "v7", stty: "lcase -echo", in: "\\\\\n", reads: []string{"\\\\\n"}},
	})
}

func TestManualV7Output(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "seven bits, and no EOT", on: "v7", stty: "eof ^A", in: "«write \xe1\x04\x84»", screen: "a"},
		{name: "CRMOD leaves CR alone", on: "v7", in: "«write a\r\n»", screen: "a\r\r\n"},
		{name: "XTABS counts pairs and BS", on: "v7", stty: "tab3 lcase", in: "«write {a\b\t»", screen: "\\(A\b      "},
		{name: "stop holds output", on: "v7", stty: "-ixon", in: "\x13«write X»\x13"},
		{name: "start is swallowed", on: "v7", in: "\x11\x13«write X»\x11\n", screen: "X\r\n", reads: []string{"\n"}},
		{name: "any key restarts, whatever IXANY is", on: "v7", stty: "-ixany", in: "\x13«write X»a", screen: "Xa"},
		{name: "an interrupt flushes and restarts", on: "v7",
			in: "\x13«write X»\x7f«write Y»", screen: "Y", signals: "INT"},
		{name: "disabling stop turns it off", on: "v7", stty: "-echo stop 0377",
			in: "\x13«write X»\n", screen: "X", reads: []string{"\x13\n"}},
	})
}

// EVENP or ODDP alone is INPCK.
func TestManualV7ParityAndBreak(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "either parity is allowed", on: "v7", in: "«parity a»\n", screen: "a\r\n", reads: []string{"a\n"}},
		{name: "wrong parity is ignored", on: "v7", stty: "inpck parmrk",
			in: "«parity a»\n", screen: "\r\n", reads: []string{"\n"}},
		{name: "RAW checks none", on: "v7", stty: "raw inpck", in: "«parity \xe1»", reads: []string{"\xe1"}},
		{name: "a break or framing error is DEL", on: "v7", stty: "ignbrk",
			in: "a«break»b«framing x»\n", screen: "ab\r\n", reads: []string{"\n"}, signals: "INT INT"},
		{name: "so it is data once intr is changed", on: "v7", stty: "-echo intr ^C",
			in: "«break»\n", reads: []string{"\x7f\n"}},
		{name: "in RAW it is NUL", on: "v7", stty: "raw", in: "«break»«framing x»", reads: []string{"\x00\x00"}},
	})
}
