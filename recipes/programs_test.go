package recipes

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"mvdan.cc/sh/v3/interp"
	"mvdan.cc/sh/v3/syntax"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/ttytest"
	"github.com/softty/softty/wrap"
)

func TestShellInterpreter(t *testing.T) {
	testenv.Basics(t)
	onBoth(t, func(t *testing.T, term *ttytest.Terminal) {
		script, err := syntax.NewParser().Parse(strings.NewReader(
			`[ -t 0 ] && read -p 'Name: ' name; stty -echo; head -1 | wc -c; stty echo; echo "Bye, $name."`), "")
		require.NoError(t, err)
		term.GoFile(func(f *os.File) error {
			shell, err := interp.New(interp.StdIO(f, f, f)) // its commands get f in turn
			if err != nil {
				return err
			}
			return shell.Run(context.Background(), script)
		})
		term.Expect("Name: ")
		term.Type("Ada\r")
		term.TypeSecret("sesame\r")
		require.NoError(t, term.Wait())
		assert.Equal(t, "Name: Ada\r\n7\r\nBye, Ada.\r\n", term.Screen())
	})
}

func textFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "text")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestVim(t *testing.T) {
	testenv.Program(t, "vim")
	onBoth(t, func(t *testing.T, term *ttytest.Terminal) {
		path := textFile(t, "hello world\n漢字\n")
		screen := term.Render()
		term.Start(exec.Command("vim", "-N", "-u", "NONE", "-i", "NONE", "-n", "--cmd", "set encoding=utf-8", path), wrap.Config{})
		screen.Expect("hello world\n漢字\n~")
		term.Type("rj")
		screen.Expect("jello world")
		screen.Press("down", "right")
		screen.ExpectFunc("the cursor on 字", func(f ttytest.Frame) bool { return f.Cursor == ttytest.Cursor{Row: 1, Col: 2} })
		term.Type(":wq\r")
		require.NoError(t, term.Wait())
		assert.False(t, screen.Frame().Contains("jello"), "vim has left its own screen")
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, "jello world\n漢字\n", string(text))
	})
}

func TestLess(t *testing.T) {
	testenv.Program(t, "less")
	var text strings.Builder
	for i := range 100 {
		fmt.Fprintf(&text, "line %d.\n", i+1)
	}
	onBoth(t, func(t *testing.T, term *ttytest.Terminal) {
		screen := term.Render()
		cmd := exec.Command("less", textFile(t, text.String()))
		cmd.Env = []string{"LESSHISTFILE=-"}
		term.Start(cmd, wrap.Config{})
		screen.Expect("line 23.")
		screen.Press("down") // less has asked for ESC O B
		assert.Equal(t, "line 2.", screen.Expect("line 24.").Rows[0])
		term.Type("/ne 50\r")
		screen.ExpectFunc("the match in reverse", func(f ttytest.Frame) bool {
			row, col, found := f.Find("ne 50")
			return found && row == 0 && f.Cell(row, col).Attr == ttytest.Reverse
		})
		screen.Press("q")
		require.NoError(t, term.Wait())
	})
}
