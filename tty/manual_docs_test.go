package tty_test

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"runtime"
	"strings"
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
	declaration, code := regexp.MustCompile(`(?ms)^func (Test\w+)\((.*?)^}`), map[string]string{}
	for _, file := range files {
		source, err := fs.ReadFile(module, file)
		require.NoError(t, err)
		for _, match := range declaration.FindAllStringSubmatch(string(source), -1) {
			code[path.Dir(file)+"."+match[1]] = match[2]
		}
	}

	// How a test selects the system of each heading: by name, or through a list.
	const all, systemV = `manualAll|everyDialect|guestDialects|withEachGuest`, `manualSystemV|manualPOSIX|range abis`
	selects := map[string]string{
		"HP-UX":           `(?i)hpux|` + systemV + "|" + all,
		"illumos":         `(?i)illumos|` + systemV + "|" + all,
		"Seventh Edition": `(?i)v7|` + all,
	}
	page, err := fs.ReadFile(module, "docs/conformance.md")
	require.NoError(t, err)
	citation := regexp.MustCompile("`([\\w.]*Test\\w+)`")
	for section := range strings.SplitSeq(string(page), "\n## ") {
		system := regexp.MustCompile("")
		for heading, pattern := range selects {
			if strings.HasPrefix(section, heading) {
				system = regexp.MustCompile(pattern)
				require.Regexp(t, citation, section)
				delete(selects, heading)
			}
		}
		for _, match := range citation.FindAllStringSubmatch(section, -1) {
			if body, ok := code[match[1]]; assert.True(t, ok, "%s does not exist", match[1]) {
				assert.True(t, system.MatchString(body), "%s does not select its system: %v", match[1], system)
			}
		}
	}
	assert.Empty(t, selects, "the page lacks these headings")
}
