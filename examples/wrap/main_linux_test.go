package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestShellReadsTheEditedLine(t *testing.T) {
	var screen strings.Builder
	require.NoError(t, run(&screen))
	require.Equal(t, "oops@\r\nhelol##lo\r\nThe shell read: hello\r\n", screen.String())
}
