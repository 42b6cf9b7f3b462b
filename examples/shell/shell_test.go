package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/tty"
)

// An exchange is keys to type, the fake time to let pass, and what the screen
// then shows.
type exchange struct {
	keys   string
	wait   time.Duration
	screen string
}

// converse ends with a hangup, which must leave no goroutine behind.
func converse(t *testing.T, exchanges ...exchange) {
	synctest.Test(t, func(t *testing.T) {
		term, err := tty.New(tty.Config{})
		require.NoError(t, err)
		sh, err := newShell(term)
		require.NoError(t, err)
		go func() { assert.NoError(t, sh.run()) }()
		line := term.Line()
		defer func() { assert.NoError(t, line.Close()) }()
		line.SetNonblock(true)
		synctest.Wait()
		for _, e := range append([]exchange{{screen: "$ "}}, exchanges...) {
			_, err := io.WriteString(line, e.keys)
			require.NoError(t, err)
			time.Sleep(e.wait)
			synctest.Wait()
			screen, _ := io.ReadAll(line) // ends with EAGAIN
			require.Equal(t, e.screen, strings.ReplaceAll(string(screen), "\r\n", "\n"), "after %q", e.keys)
		}
	})
}

func TestSuspendBackgroundAndForeground(t *testing.T) {
	converse(t,
		exchange{"count\r", 1500 * time.Millisecond, "count\n1\n2\n"},
		exchange{"\x1a", time.Minute, "^Z\n[1] Stopped  count\n$ "},
		exchange{"fg\r", 0, "fg\ncount\n3\n"},
		exchange{"\x1a", 0, "^Z\n[1] Stopped  count\n$ "},
		exchange{"bg\r", time.Second, "bg\n[1] count &\n$ 4\n"},
		exchange{"jobs\r", 0, "jobs\n[1] Running  count\n$ "},
		exchange{"fg %1\r", time.Second, "fg %1\ncount\n5\n"},
		exchange{"\x03", 0, "^C\n$ "},
		exchange{"jobs\r", 0, "jobs\n$ "},
	)
}

func TestSuspendedReaderLeavesInputToTheShell(t *testing.T) {
	converse(t,
		exchange{"cat\r", 0, "cat\n"},
		exchange{"ab\x7fc\r", 0, "ab\b \bc\nac\n"},
		exchange{"\x1a", 0, "^Z\n[1] Stopped  cat\n$ "},
		exchange{"echo hi\r", 0, "echo hi\nhi\n$ "},
		exchange{"fg\r", 0, "fg\ncat\n"},
		exchange{"\x04", 0, "$ "},
	)
}

func TestTOSTOPStopsABackgroundWriter(t *testing.T) {
	converse(t,
		exchange{"stty tostop\r", 0, "stty tostop\n$ "},
		exchange{"count 2\r", 0, "count 2\n1\n"},
		exchange{"\x1a", 0, "^Z\n[1] Stopped  count 2\n$ "},
		exchange{"bg\r", time.Minute, "bg\n[1] count 2 &\n$ "},
		exchange{"\r", 0, "\n[1] Stopped  count 2\n$ "},
		exchange{"fg\r", 0, "fg\ncount 2\n2\n$ "},
	)
}

func TestJobsEnd(t *testing.T) {
	converse(t,
		exchange{"sleep 1 &\r", 0, "sleep 1 &\n[1] 2\n$ "},
		exchange{"sleep 9&\r", 2 * time.Second, "sleep 9&\n[2] 3\n$ "},
		exchange{"kill %2\r", 0, "kill %2\n[1] Done     sleep 1\n[2] SIGTERM  sleep 9\n$ "},
		exchange{"sleep 100\r", 0, "sleep 100\n"},
	)
}

func TestAnEndedJobIsAZombieUntilItIsReported(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		term, err := tty.New(tty.Config{})
		require.NoError(t, err)
		sh, err := newShell(term)
		require.NoError(t, err)
		require.NoError(t, sh.execute([]string{"echo"}, true))
		synctest.Wait()
		j := sh.jobs[0]
		assert.True(t, j.Zombie())
		sh.reportJobs(false)
		assert.False(t, j.Zombie())

		// The job of an fg may end just before the shell gives it the terminal.
		require.NoError(t, sh.execute([]string{"echo"}, true))
		synctest.Wait()
		j = sh.jobs[0]
		assert.NoError(t, sh.inForeground(j, func() {}))
		assert.False(t, j.Zombie())
		assert.Empty(t, sh.jobs)
	})
}

func TestMistakes(t *testing.T) {
	converse(t,
		exchange{"fg\r", 0, "fg\nfg: no such job\n$ "},
		exchange{"vi\r", 0, "vi\nvi: not found; try help\n$ "},
		exchange{"sleep x\r", 0, "sleep x\nsleep: \"x\" is not a number of seconds\n$ "},
		exchange{"\x03", 0, "^C\n$ "},
		exchange{"stty raw\r", 0, "stty raw\n$ "},
		exchange{"echo ok\r", 0, "echo ok\nok\n$ "},
	)
}

func TestPipedInput(t *testing.T) {
	path := filepath.Join(t.TempDir(), "script")
	require.NoError(t, os.WriteFile(path, []byte("sleep 600 &\njobs\ncat\nlast words"), 0o600))
	script, err := os.Open(path)
	require.NoError(t, err)
	defer func() { assert.NoError(t, script.Close()) }()
	var screen strings.Builder
	require.NoError(t, run(script, &screen))
	assert.Equal(t, "$ [1] 2\n$ [1] Running  sleep 600\n$ last words$ exit\n", screen.String())
}

func TestBackgroundReaderStopsUntilFg(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		term, err := tty.New(tty.Config{})
		require.NoError(t, err)
		sh, err := newShell(term)
		require.NoError(t, err)
		_, err = io.WriteString(term.Line(), "cat &\rsleep 1\rfg\rmeow\r\x04exit\r")
		require.NoError(t, err)
		require.NoError(t, sh.run())
		screen, err := io.ReadAll(term.Line())
		require.NoError(t, err)
		assert.Regexp(t, `\[1\] Stopped  cat\r\n(\$ )+cat\r\nmeow\r\n\$ $`, string(screen))
	})
}
