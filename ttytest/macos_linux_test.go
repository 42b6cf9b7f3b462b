package ttytest_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
	"github.com/softty/softty/wrap"
)

func plainShell(t testing.TB) *exec.Cmd {
	testenv.Basics(t)
	return exec.Command("dash")
}

// docs/macos.md quotes what follows.

// A sender is the code under test: it gives a command to a shell.
type sender func(t testing.TB, term *ttytest.Terminal, command string)

func checkLongCommand(t testing.TB, dialect *tty.Dialect, send sender) {
	term := ttytest.New(t, tty.Config{Dialect: dialect})
	term.Start(plainShell(t), wrap.Config{})
	send(t, term, "echo "+strings.Repeat("x", 1486)+" | wc -c") // 1,500 bytes with Enter
	term.Expect("1487")
}

func sendAsKeys(_ testing.TB, term *ttytest.Terminal, command string) {
	term.Type(command + "\r")
}

func onLinuxAndMacOS(t *testing.T, send sender) {
	for _, dialect := range []*tty.Dialect{tty.Linux(), tty.MacOS()} {
		t.Run(dialect.Name, func(t *testing.T) { checkLongCommand(t, dialect, send) })
	}
}

func sendInFile(t testing.TB, term *ttytest.Terminal, command string) {
	path := filepath.Join(t.TempDir(), "command")
	if err := os.WriteFile(path, []byte(command+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	term.Type(". '" + path + "'\r")
}

func TestLongCommand(t *testing.T) { onLinuxAndMacOS(t, sendInFile) }

func TestLongCommandAsKeysFailsOnMacOS(t *testing.T) {
	checkLongCommand(t, tty.Linux(), sendAsKeys)

	reports := failures(func(tb testing.TB) {
		checkLongCommand(tb, tty.MacOS(), func(tb testing.TB, term *ttytest.Terminal, command string) {
			sendAsKeys(tb, term, command)
			term.Timeout = 100 * time.Millisecond
		})
	})
	require.Len(t, reports, 1)
	assert.Contains(t, reports[0], `ttytest: waited 100ms for "1487"`)
	assert.Contains(t, reports[0], "input:     476 bytes refused: macOS's limit on a line is 1,024")
}
