package main

import (
	"bufio"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
)

// unhurried is softty for a run that several Python programs share the machine with.
func unhurried(t *testing.T, dir string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), 5*patience)
	t.Cleanup(cancel)
	usual := softty(t)
	cmd := exec.CommandContext(ctx, usual.Path, args...)
	cmd.Dir, cmd.Env = dir, usual.Env
	return cmd
}

// farSide starts a server on one end of a softty pair, and returns its URL. The test's
// programs find the pair's trace, and the device at its other end, in dir.
func farSide(t *testing.T, dir, options string, server ...string) (url string) {
	script, err := filepath.Abs("testdata/attach_far.py")
	require.NoError(t, err)
	args := append(strings.Fields("pair "+options), "--", "/usr/bin/python3", script)
	cmd := unhurried(t, dir, append(args, server...)...)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	cmd.Cancel = func() error { return nil } // the end of its input ends it, and its server
	stdin, err := cmd.StdinPipe()
	require.NoError(t, err)
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	t.Cleanup(func() {
		assert.NoError(t, stdin.Close())
		_ = cmd.Wait() // it reports the test's context
		assert.True(t, cmd.ProcessState.Success(), stderr.String())
	})
	port, err := bufio.NewReader(stdout).ReadString('\n')
	require.NoError(t, err)
	return "rfc2217://127.0.0.1:" + strings.TrimSpace(port) + "?timeout=30"
}

func TestAttachToSer2net(t *testing.T) {
	path, err := exec.LookPath("ser2net")
	if err != nil {
		path = testenv.Program(t, "/usr/sbin/ser2net")
	}
	testServer(t, "ser2net", path)
}

func TestAttachToPortManager(t *testing.T) { testServer(t, "PortManager") }

func testServer(t *testing.T, server ...string) {
	t.Parallel()
	testenv.Pyserial(t)
	testenv.Program(t, "picocom")
	const lost = `^softty attach: the connection is lost: [^\n]*`
	const restarted = lost + `; trying again\nsoftty attach: connected again\n`
	for class, c := range map[string]struct{ far, near, stderr string }{
		"Paced":           {"--paced", "", `^$`},
		"Megabyte":        {"", "", `^$`},
		"SlowSides":       {"", "", `^$`},
		"Control":         {"--trace far.trace", "", `^$`},
		"WriteAndExit":    {"--trace far.trace", "", `^$`},
		"Killed":          {"", "", lost + `\n$`},
		"Restart":         {"", "--reconnect", restarted + `softty attach: 4 bytes unsent\n$`},
		"PicocomMegabyte": {"", "", `^$`},
		"PicocomControl":  {"--trace far.trace", "", `^$`},
		"PicocomKilled":   {"", "", lost + `\n$`},
		"PicocomRestart":  {"", "--reconnect", restarted + `$`},
	} {
		t.Run(class, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			url := farSide(t, dir, c.far, server...)
			args := append(strings.Fields("attach "+c.near), url, "--", "sh", "-c", "exec /usr/bin/python3 - "+class+" 2>&1")
			got := piped(t, testdata(t, "attach_near.py"), unhurried(t, dir, args...))
			assert.Zero(t, got.status, got.stdout)
			assert.Regexp(t, `Ran [1-9]`, got.stdout)
			assert.Regexp(t, c.stderr, got.stderr)
			if class == "WriteAndExit" {
				assert.Eventually(t, func() bool {
					trace, _ := os.ReadFile(filepath.Join(dir, "far.trace"))
					return strings.Count(string(trace), " 78") == 50_000
				}, patience, patience/1000)
			}
		})
	}
}

func TestAttachServesProgramsStartedElsewhere(t *testing.T) {
	t.Parallel()
	testenv.Pyserial(t)
	dir := t.TempDir()
	link := filepath.Join(dir, "tty")
	assert.Equal(t, link, serveAlone(t, "--link", link, farSide(t, dir, "--trace far.trace", "PortManager")))
	cmd := exec.CommandContext(t.Context(), "/usr/bin/python3", "-", "Elsewhere")
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "SOFTTY_PORT="+link)
	got := piped(t, testdata(t, "attach_near.py"), cmd)
	assert.Zero(t, got.status, got.stderr)
	assert.Regexp(t, `Ran [1-9]`, got.stderr)
}
