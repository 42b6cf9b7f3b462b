package recipes

import (
	"fmt"
	"os"
	"os/exec"
	"testing"

	tea "charm.land/bubbletea/v2"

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
