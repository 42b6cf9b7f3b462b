package main

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestLinesComeFromAPtyMaster(t *testing.T) {
	var report strings.Builder
	require.NoError(t, run(&report))
	require.Equal(t, "line: \"hello\\n\"\nline: \"one three\\n\"\n", report.String())
}

func TestEchoAndEvents(t *testing.T) {
	var echo, report strings.Builder
	master := struct {
		io.Reader
		io.Writer
	}{strings.NewReader("\x03a\x7f\x04"), &echo}
	require.NoError(t, serve(master, &report))
	require.Equal(t, "^Ca\b \b", echo.String())
	require.Contains(t, report.String(), "event: interrupt\n")
}
