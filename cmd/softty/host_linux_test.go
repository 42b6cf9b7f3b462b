package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/dev/testenv"
)

// These tests type in a shell on a bare pty, and run each command there with
// softty, both ways, and without it.

// atShell gives test a shell, in which $run goes before a command.
func atShell(t *testing.T, test func(*desk)) {
	self, err := os.Executable()
	require.NoError(t, err)
	for name, run := range map[string]string{"bare": "env", "default": self + " run --", "intercept": self + " run --intercept --"} {
		t.Run(name, func(t *testing.T) { inShell(t, run, test) })
	}
}

func inShell(t *testing.T, run string, test func(*desk)) {
	// Each wait has its own limit, so the shell needs none.
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, "bash"), "--norc", "--noediting", "-i")
	cmd.Dir = t.TempDir()
	cmd.Env = append(softty(t).Env, "run="+run, "HOME="+cmd.Dir, "TERM=vt100")
	h := onHost(t, cmd)
	h.ask("", "> ")
	test(h)
	h.ask("stty sane; exit 0\r", "")
	defer time.AfterFunc(patience, func() { _ = cmd.Process.Kill() }).Stop()
	require.NoError(t, cmd.Wait())
}

func stateOf(pid int) string {
	stat, _ := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat")
	return append(strings.Fields(string(stat)), "", "", "")[2]
}

// pidIn returns the number in a file that the command has written.
func (h *desk) pidIn(name string) int {
	text, err := os.ReadFile(filepath.Join(h.cmd.Dir, name))
	require.NoError(h.T, err)
	pid, err := strconv.Atoi(strings.TrimSpace(string(text)))
	require.NoError(h.T, err)
	return pid
}

func (h *desk) until(holds func() bool) {
	h.Helper()
	require.Eventually(h.T, holds, patience, time.Millisecond)
}

func TestStartsFromTheHostsSettings(t *testing.T) {
	t.Parallel()
	atShell(t, func(h *desk) {
		h.ask("stty iutf8 erase ^H; $run sh -c 'echo u\"\"p; head -1 | od -An -c'\r", "up\r\n")
		h.ask("aé\bb\r", "   a   b  \\n")
		h.ask("", "> ")
	})
	h := onHost(t, exec.Command("true"))
	require.NoError(t, h.cmd.Wait())
	a := h.attr()
	a.Cc[unix.VERASE], a.Cc[unix.VKILL] = '\b', 'k'
	require.NoError(t, unix.IoctlSetTermios(int(h.slave.Fd()), unix.TCSETS, &a))
	for options, want := range map[string]string{"--stty kill --stty @": "erase = ^H; kill = @", "--dialect v7": "erase = #; kill = @"} {
		cmd := softty(t, append(append([]string{"run"}, strings.Fields(options)...), "stty", "-a")...)
		cmd.Stdin = h.slave
		out, err := cmd.Output()
		require.NoError(t, err)
		assert.Contains(t, string(out), want)
	}
}

func TestPipedInputFollowsTheLocale(t *testing.T) {
	t.Parallel()
	for env, want := range map[string]string{
		"LANG=C.UTF-8": "a\r\n", "LANG=C LC_CTYPE=de_DE.utf8@euro": "a\r\n", "LANG=C.UTF-8 LC_ALL=C": "a\xc3\r\n", "LANG=": "a\xc3\r\n",
	} {
		cmd := softty(t, "run", "--stty", "-echo", "cat")
		cmd.Env = append(append(cmd.Env, "LC_ALL=", "LC_CTYPE="), strings.Fields(env)...)
		assert.Equal(t, want, piped(t, "aé\x7f\n", cmd).stdout, env)
	}
}

func TestSuspendKey(t *testing.T) {
	t.Parallel()
	atShell(t, func(h *desk) {
		h.ask("$run sh -c 'echo $$ >pid; echo u\"\"p; exec cat' | cat\r", "up\r")
		for range 2 {
			h.ask("\x1a", "Stopped   ")
			h.ask("", "> ")
			assert.Equal(h.T, "T", stateOf(h.pidIn("pid")))
			h.ask("fg\r", "cat\r\n")
			h.until(func() bool { return stateOf(h.pidIn("pid")) == "S" })
		}
		h.ask("\x04", "> ")
		h.ask("echo =$?\r", "=0")
	})
}

func TestSuspendedJobGoesOnInTheBackground(t *testing.T) {
	t.Parallel()
	atShell(t, func(h *desk) {
		h.ask("mkfifo one two; $run sh -c 'echo u\"\"p; read x <one; echo o\"\"n; read x <two; head -1 | tr a-z A-Z'\r", "up\r")
		h.ask("\x1a", "Stopped")
		h.ask("bg; echo >one\r", "on\r")
		h.ask("jobs\r", "Running")
		h.ask("(until [ $(ps -o tpgid= $$) != $$ ]; do :; done; echo >two) & fg %1\r", "A-Z'\r\n")
		h.ask("typed\r", "TYPED\r") // until softty notices the fg, the host echoes too
		h.ask("", "> ")
	})
}

func TestCommandThatStopsItself(t *testing.T) {
	t.Parallel()
	atShell(t, func(h *desk) {
		before := h.attr()
		h.ask("$run sh -c 'echo bef\"\"ore; kill -STOP 0; echo aft\"\"er; exit 4'\r", "before\r\n")
		h.ask("", "Stopped")
		assert.Equal(h.T, before, h.attr())
		h.ask("fg\r", "after\r\n")
		h.ask("", "> ")
		h.ask("echo =$?\r", "=4")
	})
}

// Each puts the terminal back and then stops: nano with SIGSTOP, the others with SIGTSTP.
func TestEditorsSuspend(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	for _, c := range []struct{ command, ready, suspend, quit string }{
		{"nano -I", "Exit", "\x14\x1a", "\x18"},
		{"vim -u NONE -i NONE -n", "~", "\x1a", ":q\r"},
		{"less -P re''ady /etc/passwd", "ready", "\x1a", "q"},
	} {
		testenv.Program(t, strings.Fields(c.command)[0])
		atShell(t, func(h *desk) {
			h.ask("$run "+c.command+"\r", c.ready)
			h.ask(c.suspend, "Stopped")
			h.ask("", "> ")
			h.ask("fg\r", c.ready)
			h.ask(c.quit, "> ")
		})
	}
}

// Without a shell to continue it, a process is not stopped by ^Z.
func TestSuspendKeyWithNoShell(t *testing.T) {
	t.Parallel()
	h := onHost(t, softty(t, "run", "--", "sh", "-c", "echo up; exec cat"))
	h.ask("", "up")
	h.ask("\x1a", "^Z")
	h.ask("on\r", "on\r\non\r\n")
	h.ask("\x04", "")
	h.exitsRestored(0)
	assert.Equal(t, outcome{stdout: "on\r\n"}, piped(t, "\x1aon\n", softty(t, "run", "--stty", "-echo", "cat")))
}

func TestCommandKeepsItsDescriptors(t *testing.T) {
	t.Parallel()
	const list = "ls /proc/$$/fd; :"
	bare, wrapped := exec.Command("sh", "-c", list), softty(t, "run", "--", "sh", "-c", list)
	bare.ExtraFiles, wrapped.ExtraFiles = []*os.File{os.Stdin}, []*os.File{os.Stdin}
	want := strings.Fields(piped(t, "", bare).stdout)
	require.Contains(t, want, "3")
	assert.ElementsMatch(t, want, strings.Fields(piped(t, "", wrapped).stdout))
}

// shownAfter reads a flood at 200 kB/s, types key, and counts what is shown after it.
func shownAfter(t *testing.T, screen, keyboard *os.File, key string, chunk int) (n int) {
	buf := make([]byte, chunk)
	for total := 0; ; {
		wait := patience
		if key == "" {
			wait = 300 * time.Millisecond
		}
		ready, err := unix.Poll([]unix.PollFd{{Fd: int32(screen.Fd()), Events: unix.POLLIN}}, int(wait.Milliseconds()))
		if errors.Is(err, unix.EINTR) {
			continue
		} else if ready == 0 {
			require.Empty(t, key, "the flood has ended")
			return n
		}
		got, err := screen.Read(buf)
		if err != nil {
			return n
		}
		time.Sleep(time.Duration(got) * time.Second / 200_000) // the screen's speed
		if total += got; key == "" {
			n += got
		} else if total > 150_000 {
			_, err := keyboard.WriteString(key)
			require.NoError(t, err)
			key = ""
		}
	}
}

func TestFloodOnASlowScreen(t *testing.T) {
	for _, c := range []struct {
		options, key string
		chunk        int
		pipe         bool
	}{
		{"", "\x03", 1000, false}, {"--intercept", "\x03", 4096, false}, {"--paced --stty 4000000", "\x03", 1000, false},
		{"", "\x13", 4096, false}, {"--intercept", "\x13", 1000, false}, {"", "\x03", 1000, true},
	} {
		t.Run(strconv.Quote(c.key)+c.options, func(t *testing.T) {
			t.Parallel()
			// A stalled machine can fill the screen just before the key, but not each time.
			least := 1 << 30
			for try := 0; try < 3 && least >= 12_000; try++ {
				cmd := softty(t, append(append([]string{"run"}, strings.Fields(c.options)...), "yes")...)
				screen, stdout, err := os.Pipe()
				require.NoError(t, err)
				if c.pipe {
					cmd.Stdout = stdout
				}
				h := onHost(t, cmd)
				least = min(least, shownAfter(t, map[bool]*os.File{true: screen, false: h.master}[c.pipe], h.master, c.key, c.chunk))
				_, _, _, _ = cmd.Process.Kill(), cmd.Wait(), screen.Close(), stdout.Close()
			}
			t.Logf("%d bytes after the key", least)
			assert.Less(t, least, 12_000)
		})
	}
}

func TestTmuxOutlivesInterception(t *testing.T) {
	t.Parallel()
	tmux := []string{testenv.Program(t, "tmux"), "-f", "/dev/null", "-S", filepath.Join(t.TempDir(), "socket")}
	ask := func(args ...string) string {
		out, _ := exec.Command(tmux[0], append(tmux[1:], args...)...).CombinedOutput()
		return string(out)
	}
	t.Cleanup(func() { ask("kill-server") })
	assert.Equal(t, outcome{}, piped(t, "", softty(t, append(append([]string{"run", "--intercept", "--"}, tmux...), "new", "-d", "cat")...)))
	assert.Empty(t, ask("new-window", "stty size; cat"))
	assert.Eventually(t, func() bool { return strings.HasPrefix(ask("capture-pane", "-p"), "24 80") }, patience, 10*time.Millisecond)
}

func TestTryIntercept(t *testing.T) {
	t.Parallel()
	self, err := os.Executable()
	require.NoError(t, err)
	inner := []string{"run", "--try-intercept", "--", "sh", "-c", "stty cs7 2>&- && echo exact || echo default"}
	assert.Equal(t, outcome{stdout: "exact\r\n"}, piped(t, "", softty(t, inner...)))
	nested := piped(t, "", softty(t, append([]string{"run", "--intercept", "--stty", "-echo", "--", self}, inner...)...))
	assert.Regexp(t, `taking the default way: .*cannot be nested.*\r\ndefault\r\n$`, nested.stdout)
	assert.Zero(t, nested.status)
}

func TestTraceThatCannotBeWritten(t *testing.T) {
	t.Parallel()
	for script, status := range map[string]int{"cat": 125, "cat; exit 3": 3} {
		got := piped(t, "a\n", softty(t, "run", "--trace", "/dev/full", "sh", "-c", script))
		assert.Equal(t, "a\r\na\r\n", got.stdout)
		assert.Contains(t, got.stderr, "--trace: the trace is incomplete: write /dev/full: no space left")
		assert.Equal(t, status, got.status)
	}
}

func TestTraceOfSecretsIsPrivate(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "trace")
	require.NoError(t, os.WriteFile(path, []byte(strings.Repeat("old\n", 100)), 0o600))
	require.NoError(t, os.Chmod(path, 0o666))
	assert.Zero(t, piped(t, "a\n", softty(t, "run", "--trace", path, "--trace-secrets", "cat")).status)
	info, err := os.Stat(path)
	require.NoError(t, err)
	assert.Equal(t, os.FileMode(0o600), info.Mode().Perm())
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.NotContains(t, string(text), "old")
}
