//go:build linux

package doccheck

import (
	"io/fs"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// These tests hold package tty to what docs/architecture.md says of it.

func read(t *testing.T, path string) string {
	text, err := fs.ReadFile(module, path)
	require.NoError(t, err)
	return string(text)
}

func TestTheCoreNamesNoDevice(t *testing.T) {
	_, section, _ := strings.Cut(read(t, "docs/architecture.md"), "### The core\n")
	section, _, _ = strings.Cut(section, "\n#")
	files := regexp.MustCompile(`\w+\.go`).FindAllString(section, -1)
	require.Contains(t, files, "settle.go")
	// The first form is a word or the start of a name, and the second is within a name.
	device := regexp.MustCompile(`\b(?i:pty|uart|cable|packet|trace)|Pty|UART|Cable|Packet|Trace|\bserial\.\w`)
	for _, file := range files {
		assert.Empty(t, device.FindAllString(read(t, "tty/"+file), -1), file)
	}
}

func TestPackageTTYStaysSmall(t *testing.T) {
	files, err := fs.Glob(module, "tty/*.go")
	require.NoError(t, err)
	var source string
	for _, file := range files {
		if !strings.HasSuffix(file, "_test.go") {
			source += read(t, file)
		}
	}
	methods := regexp.MustCompile(`(?m)^func \((\w+ )?\*?Terminal\)`).FindAllString(source, -1)
	require.NotEmpty(t, methods)
	const advice = "give the feature a type or a package of its own"
	assert.LessOrEqual(t, len(methods), 110, advice)
	assert.LessOrEqual(t, strings.Count(source, "\n"), 5500, advice)
}
