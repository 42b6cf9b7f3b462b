package main

import (
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestReplayCommand(t *testing.T) {
	const (
		good  = "case c\ntype \"\\x03\"\n> screen \"^C\"\n> signal SIGINT\n\n"
		wrong = "case c\ntype \"\\x03\"\n> again\n"
		diff  = "stdin:2: case c: type \"\\x03\"\n- > again\n+ > screen \"^C\"\n+ > signal SIGINT\n"
	)
	for _, c := range []struct {
		args, stdin    string
		status         int
		stdout, stderr string
	}{
		{"-", wrong + "\n# end", 0, good + "# end\n", ""},
		{"--check -", good, 0, "", "1 of 1 cases match"},
		{"- --check", wrong, 1, diff, "0 of 1 cases match"},
		{"--check -", "# nothing\n", 2, "", "stdin: no cases"},
		{"-", "case c\nread x", 2, "", "stdin:2: read: want a number"},
		{"-- --missing -", wrong, 2, good, "open --missing"},
		{"", "", 2, "", "want a FILE"},
		{"--chek -", "", 2, "", "unknown option --chek"},
		{"--help", "", 0, replayHelp, ""},
		{"--kernel -", wrong, 0, good, ""},
		{"--kernel --check -", wrong, 1, diff, "0 of 1"},
		{"--kernel -", "case c\nwait 1h", 2, "", "stdin:2: the case waits for more than 10 minutes"},
		{"--kernel -", "case c\ndialect v7", 2, "", "stdin:2: dialect: the kernel plays only linux"},
	} {
		if strings.Contains(c.args, "--kernel") && runtime.GOOS != "linux" {
			c.status, c.stdout, c.stderr = 2, "", "needs Linux"
		}
		var stdout, stderr strings.Builder
		status := replayCommand(strings.Fields(c.args), strings.NewReader(c.stdin), &stdout, &stderr)
		assert.Equal(t, c.status, status, c.args)
		assert.Equal(t, c.stdout, stdout.String(), c.args)
		assert.Contains(t, stderr.String(), c.stderr, c.args)
	}
}
