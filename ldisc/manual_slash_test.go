package ldisc_test

import "testing"

// The illumos driver prints erased characters only while ECHOE is clear, so no recording
// speaks against the manual while it is set.
func TestManualECHOPRTClosesAroundKILLUnderECHOE(t *testing.T) {
	manualRun(t, []manualCase{
		{name: "before KILL", on: "illumos", stty: "echoprt -echoke", in: "ab\x7f\x15c", screen: "ab\\b/^U\r\nc"},
		{name: "before KILL without ECHOK", on: "illumos", stty: "echoprt -echoke -echok", in: "ab\x7f\x15c", screen: "ab\\b/^Uc"},
		{name: "after KILL", on: "illumos", stty: "echoprt", in: "abc\x15d", screen: "abc\\cba/d"},
		{name: "after erasures and KILL", on: "illumos", stty: "echoprt", in: "abc\x7f\x15\n", screen: "abc\\cba/\r\n", reads: []string{"\n"}},
	})
}
