//go:build race

package tty_test

const raceDetector = true
