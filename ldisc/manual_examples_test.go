package ldisc_test

import (
	"strings"
	"testing"
)

func TestManualExamplesHPUX(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "ECHOE", on: "hpux9", stty: "echoe",
			in: "ab#c\r", screen: "ab" + manualRub + "c\r\n", reads: []string{"ac\n"}},
		{name: "ECHOE without ECHO", on: "hpux9", stty: "echoe -echo", in: "ab#\r", screen: " \b", reads: []string{"a\n"}},
		{name: "ECHOK", on: "hpux9", stty: "echok", in: "ab@c\r", screen: "ab@\r\nc\r\n", reads: []string{"c\n"}},
		{name: "quoted ERASE", on: "hpux9", in: "a\\#\r", screen: "a\\#\r\n", reads: []string{"a#\n"}},
		{name: "IUCLC waits for IEXTEN", on: "hpux9", stty: "iuclc", in: "A\r", screen: "A\r\n", reads: []string{"A\n"}},
		{name: "IUCLC acts alone", on: "hpux11", stty: "iuclc", in: "A\r", screen: "a\r\n", reads: []string{"a\n"}},
		{name: "XCASE", on: "hpux9", stty: "iexten iuclc xcase -echo", in: "\\AB\r", reads: []string{"Ab\n"}},
		{name: "PARMRK", on: "hpux9", stty: "-icanon -echo parmrk min 1 time 0",
			in: "«break»\xff", reads: []string{"\xff\x00\x00\xff\xff"}},
		{name: "EOF", on: "hpux9", in: "ab\x04\x04", screen: "ab", reads: []string{"ab", ""}},
		{name: "INTR", on: "hpux9", in: "x\rab\x7fc\r", screen: "x\r\nabc\r\n", reads: []string{"c\n"}, signals: "INT"},
		{name: "WERASE", on: "hpux11", stty: "iexten echoe werase ^W",
			in: "a b.c\x17\r", screen: "a b.c" + strings.Repeat(manualRub, 3) + "\r\n", reads: []string{"a \n"}},
		{name: "ECHOPRT", on: "hpux11", stty: "iexten echoprt",
			in: "abc##d\r", screen: "abc\\cb/d\r\n", reads: []string{"ad\n"}},
		{name: "ECHOCTL", on: "hpux11", stty: "iexten echoctl",
			in: "\x01\b\r", screen: "^A\b\r\n", reads: []string{"\x01\b\n"}},
		{name: "OFDEL", on: "hpux11", stty: "ofill ofdel bs1", in: "«write a\b»", screen: "a\b\x7f"},
	})
}

func TestManualExamplesIllumos(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "ERASE and ERASE2", on: "illumos",
			in: "ab\x7fc\bd\r", screen: "ab" + manualRub + "c" + manualRub + "d\r\n", reads: []string{"ad\n"}},
		{name: "WERASE", on: "illumos",
			in: "a b.c \x17\r", screen: "a b.c " + strings.Repeat(manualRub, 4) + "\r\n", reads: []string{"a \n"}},
		{name: "KILL", on: "illumos",
			in: "ab\x15c\r", screen: "ab" + strings.Repeat(manualRub, 2) + "c\r\n", reads: []string{"c\n"}},
		{name: "KILL after output", on: "illumos", in: "ab«write X»\x15", screen: "abX^U\r\n"},
		{name: "ERASE after output", on: "illumos",
			in: "ab«write X»\x7f\r", screen: "abX^R\r\na\r\n", reads: []string{"a\n"}},
		{name: "quoted ERASE", on: "illumos",
			in: "a\\\x7f\r", screen: "a\\" + manualRub + "^?\r\n", reads: []string{"a\x7f\n"}},
		{name: "no quoting without IEXTEN", on: "illumos", stty: "-iexten",
			in: "a\\\x7f\r", screen: "a\\" + manualRub + "\r\n", reads: []string{"a\n"}},
		{name: "ECHOPRT", on: "illumos", stty: "echoprt -echoe",
			in: "abc\x7f\x7fd\r", screen: "abc\\cb/d\r\n", reads: []string{"ad\n"}},
		{name: "INTR", on: "illumos", in: "x\rab\x03c\r", screen: "x\r\nab^Cc\r\n", reads: []string{"c\n"}, signals: "INT"},
		{name: "fill", on: "illumos", stty: "ofill nl1 cr2", in: "«write a\n»", screen: "a\r\x00\x00\x00\x00\n\x00\x00"},
		{name: "tab after a prompt", on: "illumos", in: "«write $ »a\t\x7f", screen: "$ a     \b\b\b\b\b"},
	})
}

func TestManualExamplesV7(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "erase and kill", on: "v7", in: "ab@cd#\r", screen: "ab@\r\ncd#\r\n", reads: []string{"c\n"}},
		{name: "quoted erase and kill", on: "v7", in: "a\\#\\@\r", screen: "a\\#\\@\r\n\r\n", reads: []string{"a#@\n"}},
		{name: "uncovered backslash", on: "v7", in: "\\a##\r", screen: "\\a##\r\n", reads: []string{"#\n"}},
		{name: "quoted EOT", on: "v7", in: "a\\\x04b\r", screen: "a\\b\r\n", reads: []string{"a\\\x04", "b\n"}},
		{name: "interrupt", on: "v7", in: "x\rab\x7fc\r", screen: "x\r\nabc\r\n", reads: []string{"c\n"}, signals: "INT"},
		{name: "LCASE", on: "v7", stty: "lcase", in: "\\AB\r«write Ab{»", screen: "\\AB\r\nAB\\(", reads: []string{"Ab\n"}},
		{name: "CBREAK", on: "v7", stty: "cbreak", in: "a#\x04\r", screen: "a#\r\n", reads: []string{"a#\x04\n"}},
		{name: "any key restarts", on: "v7", in: "\x13«write X»a\r", screen: "Xa\r\n", reads: []string{"a\n"}},
		{name: "XTABS", on: "v7", stty: "tab3 nl", in: "«write ab\n\tc\x04»", screen: "ab\n        c"},
	})
}
