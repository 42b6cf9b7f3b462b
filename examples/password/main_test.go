package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPasswordIsNotShown(t *testing.T) {
	var screen strings.Builder
	require.NoError(t, run(&screen))
	require.Equal(t, "login: guesy\b \bt\r\npassword: \r\nguest typed a password of 6 characters\r\n", screen.String())
}
