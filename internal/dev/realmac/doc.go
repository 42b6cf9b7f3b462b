// Package realmac holds the test that compares the macOS dialect with a real Mac's pty. It has
// no code but tests.
package realmac
