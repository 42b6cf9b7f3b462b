package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// session is script on a console. Its bubble fails the test if a guest is left running.
type session struct {
	*testing.T
	kernel  *kernel
	console *tty.Terminal
}

func inScript(t *testing.T, test func(session)) {
	synctest.Test(t, func(t *testing.T) {
		console, err := tty.New(tty.Config{Winsize: termios.Winsize{Rows: 31, Cols: 97}})
		require.NoError(t, err)
		console.Line().SetNonblock(true)
		s := session{t, new(kernel), console}
		require.NoError(t, s.kernel.boot(console, script))
		require.Equal(t, "Script started on /dev/pts/0\r\n$ ", s.press(""))
		test(s)
		s.kernel.running.Wait()
		assert.Empty(t, s.kernel.ptmx.Numbers())
	})
}

// press returns what the keys make the console show.
func (s session) press(keys string) string {
	_, err := io.WriteString(s.console.Line(), keys)
	require.NoError(s, err)
	synctest.Wait()
	shown, _ := io.ReadAll(s.console.Line()) // ends with EAGAIN
	return string(shown)
}

func TestJobControlThroughScript(t *testing.T) {
	inScript(t, func(s session) {
		for _, step := range [][2]string{
			{"sizx\x7fe\r", "sizx\b \be\r\n31 rows, 97 columns\r\n$ "},
			{"tty\r", "tty\r\nthe terminal of session 2\r\n$ "},
			{"cat\r", "cat\r\n"},
			{"one\r", "one\r\none\r\n"},
			{"\x1a", "^Z\r\n[1] Stopped\r\n$ "},
			{"two\r", "two\r\ntry cat, size, tty, exit, or fg after ^Z\r\n$ "},
			{"fg\r", "fg\r\n"},
			{"three\r", "three\r\nthree\r\n"},
			{"\x03", "^C$ "},
			{"cat\r", "cat\r\n"},
			{"\x1a", "^Z\r\n[1] Stopped\r\n$ "},
		} {
			require.Equal(s, step[1], s.press(step[0]))
		}
		assert.Regexp(s, `^exit\r\nScript done: \d+ bytes shown, 3 flushes\r\n$`, s.press("exit\r"))
		assert.Equal(s, termios.Default(), s.console.Attr())
	})
}

func TestHangupEndsEveryGuest(t *testing.T) {
	inScript(t, func(s session) {
		s.press("cat\r")
		s.press("\x1a")
		s.press("cat\r")
		require.NoError(s, s.console.Line().Close())
	})
}

func TestKeysFromAFile(t *testing.T) {
	name := filepath.Join(t.TempDir(), "keys")
	require.NoError(t, os.WriteFile(name, []byte("size\ncat\n"+strings.Repeat("%\n", 20_000)), 0o600))
	keyboard, err := os.Open(name)
	require.NoError(t, err)
	defer func() { assert.NoError(t, keyboard.Close()) }()
	var screen strings.Builder
	require.NoError(t, run(keyboard, &screen))
	assert.Contains(t, screen.String(), "24 rows, 80 columns")
	assert.Equal(t, 2*20_000, strings.Count(screen.String(), "%"), "each line is echoed and copied")
	assert.Contains(t, screen.String(), "Script done")
}
