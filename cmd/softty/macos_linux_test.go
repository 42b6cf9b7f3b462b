package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestMacOSLimit(t *testing.T) {
	t.Parallel()
	for _, way := range []string{"--intercept=false", "--intercept"} {
		t.Run(way, func(t *testing.T) {
			t.Parallel()
			count := func(input string, options ...string) outcome {
				args := append([]string{"run", way, "--dialect", "macos", "--stty", "-echo"}, options...)
				return piped(t, input, softty(t, append(args, "--", "wc", "-c")...))
			}
			assert.Equal(t, outcome{stdout: "1024\r\n"}, count(strings.Repeat("x", 1023)+"\n"))

			path := filepath.Join(t.TempDir(), "trace")
			got := count(strings.Repeat("x", 1499)+"\n", "--trace", path, "--trace-secrets")
			assert.Equal(t, strings.Repeat("\a", 476)+"0\r\n", got.stdout, "not even the end of input finishes the line")
			assert.Contains(t, got.stderr, "476 bytes")
			trace, err := os.ReadFile(path)
			require.NoError(t, err)
			assert.Equal(t, 476, strings.Count(string(trace), "lost to overflow"))

			lines := strings.Repeat(strings.Repeat("x", 127)+"\n", 1<<20/128)
			assert.Equal(t, outcome{stdout: fmt.Sprint(1<<20, "\r\n")}, count(lines))
		})
	}
}
