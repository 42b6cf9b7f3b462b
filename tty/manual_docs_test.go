package tty_test

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestManualConformancePageCitesRealTests(t *testing.T) {
	if runtime.GOARCH == "wasm" {
		t.Skip("a wasm runtime may not show the module's files")
	}
	module := os.DirFS("..")
	files, err := fs.Glob(module, "*/*_test.go")
	require.NoError(t, err)
	declaration, exists := regexp.MustCompile(`(?m)^func (Test\w+)\(`), map[string]bool{}
	for _, file := range files {
		source, err := fs.ReadFile(module, file)
		require.NoError(t, err)
		for _, match := range declaration.FindAllSubmatch(source, -1) {
			exists[path.Dir(file)+"."+string(match[1])] = true
		}
	}

	page, err := fs.ReadFile(module, "docs/conformance.md")
	require.NoError(t, err)
	cited := regexp.MustCompile("`([\\w.]*Test\\w+)`").FindAllSubmatch(page, -1)
	require.NotEmpty(t, cited)
	for _, match := range cited {
		assert.True(t, exists[string(match[1])], "docs/conformance.md cites %s, which does not exist", match[1])
	}
}
