package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/dev/testenv"
)

const patience = 30 * time.Second

// TestMain lets the test binary stand in for the command.
func TestMain(m *testing.M) {
	if os.Getenv("SOFTTY_TEST_MAIN") != "" {
		main()
	}
	testenv.MostlyWaiting()
	testenv.FreshSignals()
	os.Exit(m.Run())
}

func softty(t *testing.T, args ...string) *exec.Cmd {
	testenv.Basics(t)
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, "/proc/self/exe", args...)
	cmd.Env = append(os.Environ(), "SOFTTY_TEST_MAIN=1", "GORACE=atexit_sleep_ms=0", "PS1=> ", "TERM=dumb", "HISTFILE=", "ENV=")
	return cmd
}

type outcome struct {
	stdout, stderr string
	status         int
}

func piped(t *testing.T, input string, cmd *exec.Cmd) outcome {
	var stdout, stderr strings.Builder
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(input), &stdout, &stderr
	if err := cmd.Run(); err != nil {
		require.ErrorAs(t, err, new(*exec.ExitError))
	}
	return outcome{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

func numbers(n int) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintln(&text, i+1)
	}
	return text.String()
}

func TestHelpAndVersion(t *testing.T) {
	t.Parallel()
	for args, want := range map[string]string{
		"help": "softty run", "--help": "softty replay", "help run": "--max-canon", "run -h": "--intercept",
		"help replay": "--check", "version": "softty " + version() + " go1.",
	} {
		got := piped(t, "", softty(t, strings.Fields(args)...))
		assert.Contains(t, got.stdout, want, args)
		assert.Zero(t, got.status, args)
	}
}

func TestErrors(t *testing.T) {
	t.Parallel()
	for args, want := range map[string]outcome{
		"":                           {stderr: "Usage", status: 2},
		"walk":                       {stderr: `unknown command "walk"`, status: 2},
		"run --fast":                 {stderr: "-fast", status: 2},
		"run --dialect vms":          {stderr: `unknown dialect "vms"`, status: 2},
		"run --stty loud":            {stderr: "loud", status: 2},
		"run --max-canon 0":          {stderr: "16 MiB", status: 2},
		"run --max-canon 16777217":   {stderr: "16 MiB", status: 2},
		"run --trace-secrets":        {stderr: "--trace FILE", status: 2},
		"run --trace /no/such/dir/f": {stderr: "/no/such/dir/f", status: 125},
		"run -- no-such-program":     {stderr: "no-such-program", status: 127},
		"run -- /no/such/program":    {stderr: "/no/such/program", status: 127},
		"run -- ./run.go":            {stderr: "permission denied", status: 126},
		"run --intercept -- /":       {stderr: "/", status: 126},
	} {
		got := piped(t, "", softty(t, strings.Fields(args)...))
		assert.Contains(t, got.stderr, want.stderr, args)
		assert.Equal(t, want.status, got.status, args)
	}
}

func TestExitStatus(t *testing.T) {
	t.Parallel()
	for script, want := range map[string]int{"exit 0": 0, "exit 42": 42, "kill -9 $$": 137, "trap '' HUP; cat </dev/tty & exit 3": 3} {
		assert.Equal(t, want, piped(t, "", softty(t, "run", "--", "sh", "-c", script)).status, script)
	}
}

func TestDefaultCommandIsTheShell(t *testing.T) {
	t.Parallel()
	cmd := softty(t, "run", "--stty", "-echo")
	cmd.Env = append(cmd.Env, "SHELL="+testenv.Program(t, "sort"))
	assert.Equal(t, outcome{stdout: "a\r\nb\r\n"}, piped(t, "b\na\n", cmd))
}

func TestPipedInput(t *testing.T) {
	t.Parallel()
	lines := testenv.Size(t, 1200, 5000) // either is more than an input queue holds
	input, count := numbers(lines), fmt.Sprint(lines)
	dialects := []string{"linux", "v7", "hpux9", "hpux11", "illumos"}
	for _, dialect := range dialects[:testenv.Size(t, 2, len(dialects))] {
		for _, intercept := range []string{"--intercept=false", "--intercept"} {
			got := piped(t, input, softty(t, "run", intercept, "--dialect", dialect, "--stty", "-echo", "--", "wc", "-l"))
			assert.Equal(t, outcome{stdout: count + "\r\n"}, got, dialect)
			got = piped(t, input, softty(t, "run", intercept, "--dialect", dialect, "--", "wc", "-l"))
			assert.True(t, got == outcome{stdout: strings.ReplaceAll(input+count+"\n", "\n", "\r\n")}, dialect)
		}
	}
}

func TestSlowReaderLosesNoEcho(t *testing.T) {
	t.Parallel()
	input := strings.Repeat(strings.Repeat("x", 999)+"\n", 1000)
	cmd := softty(t, "run", "--", "wc", "-l")
	cmd.Stdin = strings.NewReader(input)
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	time.Sleep(600 * time.Millisecond) // longer than the terminal itself waits for a screen
	screen, err := io.ReadAll(stdout)
	require.NoError(t, err)
	require.NoError(t, cmd.Wait())
	assert.Equal(t, len(input)+1000+len("1000\r\n"), len(screen))
}

func TestLongLines(t *testing.T) {
	t.Parallel()
	line := strings.Repeat("x", 50_000) + "\x7f\n"
	assert.Equal(t, outcome{stdout: "50000\r\n"}, piped(t, line, softty(t, "run", "--max-canon", "100000", "--stty", "-echo", "--", "wc", "-c")))
	assert.Contains(t, piped(t, line, softty(t, "run", "--", "wc", "-c")).stderr, "raise --max-canon")
}

func TestEditingOptions(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ options, keys, screen string }{
		{"--wide-erase", "a漢\x7f\n", "a漢\b \b\b \b\r\na\r\n"},
		{"--dialect v7", "x@ab#c\n", "x@\r\nab#c\r\nac\r\n"},
		{"--dialect illumos", "abc\b\x7f\n", "abc\b \b\b \b\r\na\r\n"},
		{"--stty -echo --stty olcuc", "a\n", "A\r\n"},
		{"--paced --stty 1200", "ab\n", "ab\r\nab\r\n"},
	} {
		args := append(append([]string{"run"}, strings.Fields(c.options)...), "cat")
		assert.Equal(t, outcome{stdout: c.screen}, piped(t, c.keys, softty(t, args...)), c.options)
	}
}

func TestTrace(t *testing.T) {
	t.Parallel()
	trace := func(options ...string) string {
		path := filepath.Join(t.TempDir(), "trace")
		args := append(append([]string{"run", "--trace", path}, options...), "sh", "-c", "cat; stty -echok")
		assert.Zero(t, piped(t, "q\x7f\n", softty(t, args...)).status)
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		return string(text)
	}
	assert.Regexp(t, `(?s)'q' +stored.*\^\? +erase.*settings: -echok`, trace())
	assert.NotContains(t, trace("--stty", "-echo"), "'q'")
	assert.Contains(t, trace("--stty", "-echo", "--trace-secrets"), "'q'")
}

// desk is a user's terminal with softty running on it.
type desk struct {
	*testing.T
	cmd           *exec.Cmd
	master, slave *os.File
	before        unix.Termios
	screen        []byte
	skipped       []byte // what came before the last answer
}

func onHost(t *testing.T, cmd *exec.Cmd) *desk {
	master, slave, err := pty.Open()
	require.NoError(t, err)
	t.Cleanup(func() { _, _ = master.Close(), slave.Close() })
	require.NoError(t, pty.Setsize(master, &pty.Winsize{Rows: 30, Cols: 100}))
	h := &desk{T: t, cmd: cmd, master: master, slave: slave}
	h.before = h.attr()
	if cmd.Stdin, cmd.Stderr = slave, slave; cmd.Stdout == nil {
		cmd.Stdout = slave
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	require.NoError(t, cmd.Start())
	return h
}

func (h *desk) attr() unix.Termios {
	a, err := unix.IoctlGetTermios(int(h.slave.Fd()), unix.TCGETS)
	require.NoError(h.T, err)
	return *a
}

func (h *desk) ask(keys, answer string) {
	h.Helper()
	_, err := h.master.WriteString(keys)
	require.NoError(h.T, err)
	buf := make([]byte, 4096)
	for deadline := time.Now().Add(patience); !bytes.Contains(h.screen, []byte(answer)); {
		require.True(h.T, time.Now().Before(deadline), "no %q in %q", answer, h.screen)
		if ready, _ := unix.Poll([]unix.PollFd{{Fd: int32(h.master.Fd()), Events: unix.POLLIN}}, 100); ready > 0 {
			n, err := h.master.Read(buf)
			require.NoError(h.T, err)
			h.screen = append(h.screen, buf[:n]...)
		}
	}
	h.skipped, h.screen, _ = bytes.Cut(h.screen, []byte(answer))
}

func (h *desk) exitsRestored(status int) {
	h.Helper()
	_ = h.cmd.Wait() // the status tells more
	assert.Equal(h.T, status, h.cmd.ProcessState.ExitCode())
	assert.Equal(h.T, h.before, h.attr())
}

func TestInteractiveShell(t *testing.T) {
	t.Parallel()
	h := onHost(t, softty(t, "run", "--", testenv.Program(t, "dash")))
	h.ask("", "> ")
	assert.Zero(t, h.attr().Lflag&(unix.ICANON|unix.ECHO|unix.ISIG))
	h.ask("stty sizx\x7fe\r", "stty sizx\b \be\r\n30 100\r\n> ")
	require.NoError(t, pty.Setsize(h.master, &pty.Winsize{Rows: 40, Cols: 120}))
	h.ask("until [ \"$(stty size)\" = '40 120' ]; do :; done; echo re''sized\r", "resized\r\n> ")
	h.ask("cat\rup\r", "up\r\nup\r\n")
	h.ask("\x03", "> ")
	h.ask("exit 5\r", "")
	h.exitsRestored(5)
}

func TestV7Interrupt(t *testing.T) {
	t.Parallel()
	h := onHost(t, softty(t, "run", "--dialect", "v7", "--", "sh", "-c", "echo up; exec cat"))
	h.ask("", "up")
	h.ask("\x7f", "")
	_ = h.cmd.Wait() // the state tells more
	assert.Equal(t, "signal: interrupt", h.cmd.ProcessState.String())
	assert.Equal(t, h.before, h.attr())
}

func TestHostIsRestored(t *testing.T) {
	t.Parallel()
	for _, sig := range []syscall.Signal{unix.SIGTERM, unix.SIGABRT, unix.SIGQUIT} {
		h := onHost(t, softty(t, "run", "--", "yes"))
		h.ask("", "y\r\n")
		require.NoError(t, h.cmd.Process.Signal(sig))
		h.exitsRestored(128 + int(sig))
	}
	onHost(t, softty(t, "run", "--", "/no/such/program")).exitsRestored(127)

	closed, stdout, err := os.Pipe()
	require.NoError(t, err)
	require.NoError(t, closed.Close())
	cmd := softty(t, "run", "--", "yes")
	cmd.Stdout = stdout
	onHost(t, cmd).exitsRestored(141)
	require.NoError(t, stdout.Close())
}

func TestHostIsRestoredWhileStopped(t *testing.T) {
	t.Parallel()
	h := onHost(t, softty(t, "run", "--", "sh", "-c", "echo up; exec cat"))
	h.ask("", "up")
	require.NoError(t, h.cmd.Process.Signal(unix.SIGTSTP))
	_, err := unix.Wait4(h.cmd.Process.Pid, nil, unix.WUNTRACED, nil)
	require.NoError(t, err)
	assert.Equal(t, h.before, h.attr())
	require.NoError(t, h.cmd.Process.Signal(unix.SIGCONT))
	require.Eventually(t, func() bool { return h.attr() != h.before }, patience, time.Millisecond)
	h.ask("\x04", "")
	h.exitsRestored(0)
}
