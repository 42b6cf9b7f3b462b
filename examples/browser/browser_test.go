//go:build !wasm

package main

import (
	"bufio"
	"context"
	"flag"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
)

var screenshot = flag.String("screenshot", "", "save a picture of the page in this `file`")

func findChromium(t *testing.T) string {
	for _, name := range []string{"chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	return testenv.Program(t, "chromium")
}

// start runs the example until the test ends, and returns the address it prints.
func start(t *testing.T) string {
	printed, out := io.Pipe()
	done := make(chan error, 1)
	go func() {
		done <- run(t.Context(), "127.0.0.1:0", out)
		_ = out.Close()
	}()
	t.Cleanup(func() { assert.NoError(t, <-done) })
	for lines := bufio.NewScanner(printed); lines.Scan(); {
		if url, ok := strings.CutPrefix(lines.Text(), "open "); ok {
			return url
		}
	}
	t.Fatal("the example printed no address")
	return ""
}

func TestPageInChromium(t *testing.T) {
	if *screenshot == "" {
		testenv.Slow(t)
	}
	node, chromium := testenv.Program(t, "node"), findChromium(t)
	testenv.Program(t, "npm")
	dir := t.TempDir()
	if err := install(t.Context(), dir, "--include=dev", "--fetch-timeout=30000"); err != nil {
		t.Log(err)
		testenv.Missing(t, "the npm registry")
	}
	require.NoError(t, os.CopyFS(dir, os.DirFS("testdata")))
	args := []string{filepath.Join(dir, "drive.mjs"), chromium, start(t)}
	if *screenshot != "" {
		args = append(args, *screenshot)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, node, append([]string{"--test-reporter=tap"}, args...)...)
	cmd.WaitDelay = time.Second
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	assert.Regexp(t, `(?m)^# pass [1-9]`, string(out))
}

func TestWithoutNpm(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	assert.ErrorContains(t, run(t.Context(), "127.0.0.1:0", io.Discard), "npm is not on PATH")
}

func TestAddressInUse(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer func() { _ = taken.Close() }()
	assert.ErrorContains(t, run(t.Context(), taken.Addr().String(), io.Discard), "-listen chooses another address")
}

func TestSiteServesItsOwnFilesAlone(t *testing.T) {
	s := site{"index.html": []byte("page")}
	for path, want := range map[string]int{"/": http.StatusOK, "/main.go": http.StatusNotFound, "/../go.mod": http.StatusNotFound} {
		reply := httptest.NewRecorder()
		s.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, path, nil))
		assert.Equal(t, want, reply.Code, path)
	}
}

func TestLockFileNamesNoRegistry(t *testing.T) {
	lock, err := manifests.ReadFile("package-lock.json")
	require.NoError(t, err)
	assert.NotContains(t, string(lock), "://")
}
