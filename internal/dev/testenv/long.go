package testenv

import (
	"os"
	"strconv"
	"testing"
)

const longVariable = "SOFTTY_LONG"

// Long reports whether SOFTTY_LONG=1 asks for every test at its full size. Call it
// and [Size] from a test, never to initialize a package's variable: the cache of
// go test sees only what a running test reads from the environment.
func Long(t testing.TB) bool {
	t.Helper()
	value := os.Getenv(longVariable)
	long, err := strconv.ParseBool(value)
	if err != nil && value != "" {
		t.Fatalf("%s is %q; set it to 1 or 0", longVariable, value)
	}
	return long
}

// Size chooses how many rounds, seeds or bytes a test takes: short by default,
// and long if [Long] is true.
func Size[N ~int | ~int64 | ~uint64](t testing.TB, short, long N) N {
	t.Helper()
	if Long(t) {
		return long
	}
	return short
}

// Slow skips a test that has no short form, unless [Long] is true.
func Slow(t testing.TB) {
	t.Helper()
	if !Long(t) {
		t.Skipf("this test is slow; set %s=1 to run it", longVariable)
	}
}
