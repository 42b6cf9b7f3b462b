//go:build linux

// Package doccheck holds the tests that keep the README and docs/ true to the code:
// their Go blocks are compiled, and their links and names lead somewhere.
package doccheck

import (
	"fmt"
	"go/build"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const root = "../../.."

var module = os.DirFS(root)

// A page is a Markdown file, split into its fenced blocks and the rest.
type page struct {
	path   string
	prose  string
	blocks []block
}

type block struct {
	language string
	before   string // the line above the fence
	code     string
}

var fence = regexp.MustCompile("(?ms)(^[^\n]*\n)?^ *```(\\w*)\n(.*?)^ *```$")

func parsePage(name, text string) page {
	p := page{path: name, prose: fence.ReplaceAllString(text, "$1")}
	for _, m := range fence.FindAllStringSubmatch(text, -1) {
		p.blocks = append(p.blocks, block{before: strings.TrimSpace(m[1]), language: m[2], code: m[3]})
	}
	return p
}

func TestPages(t *testing.T) {
	names, err := fs.Glob(module, "docs/*.md")
	require.NoError(t, err)
	require.NotEmpty(t, names)
	api := loadAPI(t)
	for _, name := range append(names, "README.md") {
		text, err := fs.ReadFile(module, name)
		require.NoError(t, err)
		for _, fault := range parsePage(name, string(text)).faults(api) {
			t.Errorf("%s: %s", name, fault)
		}
	}
}

func TestTheReadmeListsEveryPage(t *testing.T) {
	readme, err := fs.ReadFile(module, "README.md")
	require.NoError(t, err)
	names, err := fs.Glob(module, "docs/*.md")
	require.NoError(t, err)
	for _, name := range names {
		assert.True(t, strings.Contains(string(readme), "]("+name+") |"), "the README's table lacks %s", name)
	}
}

func TestEachKindOfFaultIsFound(t *testing.T) {
	api := loadAPI(t)
	goBlock := func(file, code string) string { return "<!-- from " + file + " -->\n```go\n" + code + "\n```\n" }
	for text, want := range map[string]string{
		"```go\npackage tty\n```\n":                        "has no line",
		goBlock("tty/doc.go", "package ttx"):               "is not in tty/doc.go",
		goBlock("tty/doc.go", "package"):                   "is not in tty/doc.go",
		goBlock("README.md", "# softty"):                   "is not compiled",
		goBlock("tty/absent.go", "package tty"):            "is not compiled",
		"[a](absent.md)":                                   "leads nowhere",
		"[a](library.md#absent)":                           "has no such heading",
		"# Here\n[a](#there)":                              "has no such heading",
		"`internal/absent`":                                "is not in the module",
		"`go run ./examples/absent`":                       "is not in the module",
		"`tty.Absent`":                                     "does not exist",
		"`File.Absent`":                                    "does not exist",
		"`x := wrap.Config.Absent()`":                      "does not exist",
		"`Config.Winsize.Absent`":                          "does not exist",
		goBlock("tty/doc.go", "  package tty"):             "",
		"## A `b`, c-d\n[a](#a-b-c-d) [b](../go.mod)":      "",
		"`Dialect.WordRule` `os.File.Fd` `wrap.Port.Link`": "",
	} {
		faults := parsePage("docs/page.md", text).faults(api)
		if want == "" {
			assert.Empty(t, faults, text)
		} else if assert.Len(t, faults, 1, text) {
			assert.Contains(t, faults[0], want)
		}
	}
}

func (p page) faults(api api) []string {
	return slices.Concat(p.blockFaults(), p.linkFaults(), p.pathFaults(), p.nameFaults(api))
}

var origin = regexp.MustCompile(`^<!-- from (\S+) -->$`)

func (p page) blockFaults() (faults []string) {
	for _, b := range p.blocks {
		if b.language != "go" && b.language != "golang" {
			continue
		}
		from := origin.FindStringSubmatch(b.before)
		if from == nil {
			faults = append(faults, "this block has no line <!-- from PATH/FILE.go --> above it:\n"+b.code)
			continue
		}
		source, err := fs.ReadFile(module, from[1])
		switch {
		case err != nil || !compiled(from[1]):
			faults = append(faults, from[1]+" is not compiled")
		case !strings.Contains(unindented(string(source)), unindented(b.code)):
			faults = append(faults, fmt.Sprintf("this block is not in %s:\n%s", from[1], b.code))
		}
	}
	return faults
}

// compiled reports whether the file is Go that is built for Linux or for the browser.
func compiled(file string) bool {
	if path.Ext(file) != ".go" || slices.Contains(strings.Split(file, "/"), "testdata") {
		return false
	}
	browser := build.Default
	browser.GOOS, browser.GOARCH = "js", "wasm"
	return slices.ContainsFunc([]build.Context{build.Default, browser}, func(c build.Context) bool {
		match, err := c.MatchFile(path.Join(root, path.Dir(file)), path.Base(file))
		return match && err == nil
	})
}

// unindented puts a newline at both ends of each line, so that only whole lines match.
func unindented(code string) string {
	var b strings.Builder
	for line := range strings.Lines(code) {
		b.WriteString("\n" + strings.TrimSpace(line))
	}
	return b.String() + "\n"
}

var (
	codeSpan   = regexp.MustCompile("`[^`]+`")
	link       = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading    = regexp.MustCompile(`(?m)^#+ +(.+)$`)
	notInSlug  = regexp.MustCompile(`[^\pL\pN_ -]`)
	modulePath = regexp.MustCompile("[` ](?:\\./)?((?:\\.ci|api|cmd|docs|examples|internal|recipes|testdata/cases|wrap/internal)/[\\w./*-]*)")
)

func (p page) linkFaults() (faults []string) {
	for _, m := range link.FindAllStringSubmatch(codeSpan.ReplaceAllString(p.prose, ""), -1) {
		if strings.Contains(m[1], "://") {
			continue
		}
		file, anchor, _ := strings.Cut(m[1], "#")
		target := p
		if file != "" {
			file = path.Join(path.Dir(p.path), file)
			if _, err := fs.Stat(module, file); err != nil {
				faults = append(faults, "the link "+m[1]+" leads nowhere")
				continue
			}
			text, _ := fs.ReadFile(module, file) // a folder has no headings
			target = parsePage(file, string(text))
		}
		if anchor != "" && !slices.Contains(target.anchors(), anchor) {
			faults = append(faults, fmt.Sprintf("the link %s: %s has no such heading", m[1], target.path))
		}
	}
	return faults
}

// anchors returns the names that GitHub gives to the page's headings.
func (p page) anchors() (anchors []string) {
	for _, m := range heading.FindAllStringSubmatch(p.prose, -1) {
		anchors = append(anchors, strings.ReplaceAll(notInSlug.ReplaceAllString(strings.ToLower(m[1]), ""), " ", "-"))
	}
	return anchors
}

// pathFaults checks the files and folders of the module that are named in backticks.
func (p page) pathFaults() (faults []string) {
	for _, span := range codeSpan.FindAllString(p.prose, -1) {
		for _, m := range modulePath.FindAllStringSubmatch(span, -1) {
			if found, _ := fs.Glob(module, strings.TrimRight(m[1], "./")); found == nil {
				faults = append(faults, m[1]+" is not in the module")
			}
		}
	}
	return faults
}
