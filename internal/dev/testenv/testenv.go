// Package testenv tells tests about their surroundings: which outside programs
// there are, and whether this is a long run.
package testenv

import (
	"os"
	"os/exec"
	"testing"
)

// Program returns the path of the named program, or ends the test through
// [Missing].
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, name)
	}
	return path
}

// Missing skips a test that lacks what it needs. Under CI the test fails
// instead, so that a skip cannot hide a missing install step.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is not available, and CI must provide it", what)
	}
	t.Skipf("%s is not available", what)
}

// Basics is [Program] for the shell and the small utilities that test scripts use.
func Basics(t testing.TB) {
	t.Helper()
	for _, name := range []string{"sh", "cat", "grep", "head", "md5sum", "od", "seq", "sleep", "stty", "true", "wc", "yes"} {
		Program(t, name)
	}
}

// Pyserial is [Program] for /usr/bin/python3 with the serial module.
func Pyserial(t testing.TB) {
	t.Helper()
	if exec.Command(Program(t, "/usr/bin/python3"), "-c", "import serial").Run() != nil {
		Missing(t, "python3-serial")
	}
}
