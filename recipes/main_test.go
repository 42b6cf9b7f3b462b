package recipes

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	tea "charm.land/bubbletea/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
)

// TestMain lets the test binary stand in for a program of the user's.
func TestMain(m *testing.M) {
	if os.Args[0] != "menu" {
		os.Exit(m.Run())
	}
	if _, err := tea.NewProgram(menu{}).Run(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func menuCommand() *exec.Cmd {
	self, _ := os.Executable() // if it is empty, Start says so
	return &exec.Cmd{Path: self, Args: []string{"menu"}, Env: append(os.Environ(), "GORACE=atexit_sleep_ms=0")}
}

// onBoth checks the software terminal against a bare kernel pty.
func onBoth(t *testing.T, test func(*testing.T, *ttytest.Terminal)) {
	t.Run("softty", func(t *testing.T) { test(t, ttytest.New(t, tty.Config{})) })
	t.Run("kernel", func(t *testing.T) { test(t, ttytest.NewKernel(t, tty.Config{})) })
}

// TestDocsQuoteTheTests holds each Go block that follows a "from" comment to its file.
func TestDocsQuoteTheTests(t *testing.T) {
	quotation := regexp.MustCompile("(?s)<!-- from recipes/(\\S+) -->\n```go\n(.*?)```")
	flat := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	for _, page := range []string{"../docs/recipes.md", "../README.md"} {
		text, err := os.ReadFile(page)
		require.NoError(t, err)
		quotes := quotation.FindAllStringSubmatch(string(text), -1)
		require.NotEmpty(t, quotes, page)
		if page == "../docs/recipes.md" {
			assert.Len(t, quotes, strings.Count(string(text), "```go"))
		}
		for _, quote := range quotes {
			source, err := os.ReadFile(quote[1])
			require.NoError(t, err)
			assert.True(t, strings.Contains(flat(string(source)), flat(quote[2])), "%s has code that %s lacks:\n%s", page, quote[1], quote[2])
		}
	}
}
