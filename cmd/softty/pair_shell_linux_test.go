package main

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/dev/testenv"
)

// withPorts gives test an interactive shell, in which $run goes before a command: once bare,
// and once for each command that makes serial ports.
func withPorts(t *testing.T, test func(*desk)) {
	t.Parallel()
	self, err := os.Executable()
	require.NoError(t, err)
	attach := self + " attach socket://" + rawServer(t, "127.0.0.1", echoAll) + " --"
	for name, run := range map[string]string{"bare": "env", "pair": self + " pair --", "attach": attach} {
		t.Run(name, func(t *testing.T) {
			cmd := softty(t)
			cmd.Path, cmd.Args = testenv.Program(t, "bash"), []string{"bash", "--norc", "--noediting", "-i"}
			cmd.Dir = t.TempDir()
			cmd.Env = append(cmd.Env, "run="+run, "HOME="+cmd.Dir, "TMPDIR="+t.TempDir(), "TERM=vt100")
			h := onHost(t, cmd)
			h.ask("", "> ")
			test(h)
			h.ask("exit 0\r", "")
			require.NoError(t, cmd.Wait())
		})
	}
}

func TestPortsInTheBackground(t *testing.T) {
	withPorts(t, func(h *desk) {
		h.ask("$run sh -c 'echo h\"\"i' & wait $!; echo =$?\r", "hi\r\n")
		h.ask("", "=0")
		h.ask("$run sh -c 'head -1 | tr a-z A-Z' & wait $!; echo =$?\r", "=149")
		h.ask("fg\r", "A-Z'\r\n")
		h.ask("typed\r", "TYPED\r\n")
		h.ask("", "> ")
	})
}

func TestPortsUnderTimeout(t *testing.T) {
	withPorts(t, func(h *desk) {
		h.ask(`sh -c 'timeout 20 $run echo hel""lo; echo =$?'`+"\r", "hello\r\n=0")
		h.ask(`sh -c 'timeout 0.3 $run sleep 100; echo =$?'`+"\r", "=124\r\n> ")
		for n := range testenv.Size(h.T, 5, 500) { // the signal comes at each stage of the start
			assert.Equal(h.T, "=124=\r\n", h.do(fmt.Sprintf("sh -c 'timeout .%04d $run sleep 100; echo =$?='", 1+n*37%400)))
		}
	})
}

func TestPortsInAPipeline(t *testing.T) {
	testenv.Program(t, "less")
	withPorts(t, func(h *desk) {
		before := h.attr()
		h.ask("$run seq 1000000 | less -P re''ady; echo =${PIPESTATUS[0]}\r", "ready")
		h.ask("q", "=141")
		assert.Equal(h.T, before, h.attr())
		h.ask(`$run sh -c 'echo a; echo b' | tr -d '\r'`+"\r", "a\r\nb\r\n")
		h.ask(`$run sh -c 'echo u""p; read a; echo "<$a>"' | cat`+"\r", "up\r\n")
		h.ask("typed\r", "<typed>")
	})
}

// interruptWhenIdle waits until all sleep, since bash acts otherwise on a ^C that comes before its wait.
func (h *desk) interruptWhenIdle(answer string) {
	h.Helper()
	h.until(func() bool {
		states, err := exec.Command("ps", "-o", "state=", "-s", strconv.Itoa(h.cmd.Process.Pid)).Output()
		return err == nil && strings.Trim(string(states), "S\n") == ""
	})
	h.ask("\x03", answer)
}

func TestPortsAndTheInterruptKey(t *testing.T) {
	testenv.Program(t, "ps")
	withPorts(t, func(h *desk) {
		const loop = `for i in 1 2; do $run sh -c "echo u\"\"p; exec sleep 100"; done`
		for _, line := range []string{loop, "bash -c '" + loop + "'"} {
			h.ask(line+"\r", "up\r\n")
			h.interruptWhenIdle("> ")
			h.ask("echo =$?\r", "=130")
		}
		h.ask(`bash -c '$run sh -c "trap \"exit 130\" INT; echo u\"\"p; read a"; echo =$?'`+"\r", "up\r\n")
		h.interruptWhenIdle("=130") // a command that catches it lets the script go on
		h.ask(`$run timeout 100 sh -c 'echo u""p; exec sleep 100'`+"\r", "up\r\n")
		h.interruptWhenIdle("> ") // under softty, timeout has left the foreground group
		h.ask("ls $TMPDIR | wc -l\r", "0\r\n")
	})
}

// counter takes signals one at a time. Each SIGALRM makes it tell how many others there have been.
const counter = `
import signal as s
others = {s.SIGINT, s.SIGQUIT, s.SIGTERM, s.SIGHUP, s.SIGWINCH}
s.pthread_sigmask(s.SIG_BLOCK, others | {s.SIGALRM})
print("up", flush=True)
for round in range(int(__import__("sys").argv[1])):
    n = 0
    while (got := s.sigwait(others | {s.SIGALRM})) != s.SIGALRM:
        n += 1
        print("got", got.name, flush=True)
    print("count", n + (s.sigtimedwait(others, 0) is not None), flush=True)
`

// awaitStart sends SIGALRM to the leader of the foreground job, which it returns, and waits for
// the command's answer. softty passes that on only once it knows that the command has started.
// Until then it repeats a signal to the group, which the command may have been too late for.
func (h *desk) awaitStart(answer string) (job int) {
	h.Helper()
	job, err := unix.IoctlGetInt(int(h.master.Fd()), unix.TIOCGPGRP)
	require.NoError(h.T, err)
	require.NotEqual(h.T, unix.Getpgrp(), job)
	require.NoError(h.T, unix.Kill(job, unix.SIGALRM))
	h.ask("", answer)
	return job
}

func TestPortsPassEachSignalOnce(t *testing.T) {
	python := testenv.Program(t, "/usr/bin/python3")
	withPorts(t, func(h *desk) {
		require.NoError(h.T, os.WriteFile(h.cmd.Dir+"/counter", []byte(counter), 0o600))
		h.ask("$run "+python+" counter 13\r", "up\r\n")
		job := h.awaitStart("count 0\r\n")
		once := func(sig unix.Signal) {
			h.ask("", "got "+unix.SignalName(sig)+"\r\n")
			require.NoError(h.T, unix.Kill(job, unix.SIGALRM))
			h.ask("", "count 1\r\n")
		}
		for _, sig := range []unix.Signal{unix.SIGINT, unix.SIGQUIT, unix.SIGTERM, unix.SIGHUP, unix.SIGWINCH} {
			for _, target := range []int{job, -job} {
				require.NoError(h.T, unix.Kill(target, sig))
				once(sig)
			}
		}
		h.ask("\x03", "")
		once(unix.SIGINT)
		h.ask("\x1c", "")
		once(unix.SIGQUIT)
		h.ask("", "> ")
	})
}

func TestPortsAndTheSuspendKey(t *testing.T) {
	withPorts(t, func(h *desk) {
		// As an editor does, it sets the terminal before it stops.
		h.ask(`$run sh -c 'trap "stty sane; echo res\"\"tored; trap - TSTP; kill -TSTP $$" TSTP; trap "echo al\"\"arm" ALRM; `+
			`echo $$ >pid; echo u""p; read a; read a; read a; echo "<$a>"'`+"\r", "up\r\n")
		reading := func() bool { return stateOf(h.pidIn("pid")) == "S" } // each signal ends one read
		h.until(reading)
		h.awaitStart("alarm\r\n")
		h.until(reading)
		h.ask("\x1a", "restored\r\n")
		h.ask("", "Stopped")
		h.ask("fg\r", "'\r\n")
		h.ask("typed\r", "<typed>")
		h.ask(`$run sh -c 'kill -STOP $$; echo aft""er; exit 4'`+"\r", "Stopped")
		h.ask("fg\r", "after\r\n")
		h.ask("echo =$?\r", "=4")
		h.ask(`$run sh -c 'trap "" TSTP; echo u""p; read a; echo "<$a>"'`+"\r", "up\r\n")
		h.ask("\x1a", "^Z")
		h.ask("typed\r", "<typed>")
	})
}

func TestPairServesACommandThatIsStoppedAlone(t *testing.T) {
	t.Parallel()
	cmd := onPair(t, "--link-a a --link-b b", `echo $$; kill -STOP $$; exit 3`)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	line, err := bufio.NewReader(stdout).ReadString('\n')
	require.NoError(t, err)
	pid, err := strconv.Atoi(strings.TrimSpace(line))
	require.NoError(t, err)
	require.Eventually(t, func() bool { return stateOf(pid) == "T" }, patience, patience/10000)
	other := exec.CommandContext(t.Context(), "sh", "-c", "echo served >a; head -1 b")
	other.Dir = cmd.Dir
	assert.Equal(t, outcome{stdout: "served\n"}, piped(t, "", other))
	require.NoError(t, unix.Kill(pid, unix.SIGCONT))
	assert.EqualError(t, cmd.Wait(), "exit status 3")
}
