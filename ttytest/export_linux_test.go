package ttytest

import "testing"

// PretendNoWrap makes this system, until the test ends, one where package wrap does not run.
func PretendNoWrap(tb testing.TB) {
	canWrap = false
	tb.Cleanup(func() { canWrap = true })
}
