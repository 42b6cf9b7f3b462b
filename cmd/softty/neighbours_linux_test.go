package main

import (
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/dev/testenv"
)

// These tests share the terminal between a command, its shell and its pipeline. Quotes
// in the middle of a word keep the echo of a command line from matching its output.

// scenes are run at a shell, each by itself.
type scenes map[string]func(*desk)

func (s scenes) run(t *testing.T) { s.repeat(t, 1) }

// race is run for scenes whose events can come in several orders.
func (s scenes) race(t *testing.T) { s.repeat(t, testenv.Size(t, 2, 500)) }

// At the full size the races would starve other tests, so none runs beside them.
func TestRaces(t *testing.T) {
	if testenv.Long(t) {
		testenv.KeepBusy(t, 1, 1)
	} else {
		t.Parallel()
	}
	t.Run("in the background", racesInTheBackground)
	t.Run("in a pipeline", racesInAPipeline)
	t.Run("of keys and signals", racesOfKeysAndSignals)
}

func (s scenes) repeat(t *testing.T, rounds int) {
	t.Parallel()
	for name, scene := range s {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			atShell(t, func(h *desk) {
				h.do("set -b; ulimit -c 0; mkfifo gate")
				before := h.attr()
				for round := 0; round < rounds && !h.Failed() && (round < 2 || !h.bare()); round++ {
					scene(h)
					require.Equal(h.T, before, h.attr(), "round %d", round)
				}
			})
		})
	}
}

func (h *desk) bare() bool { return strings.HasSuffix(h.Name(), "/bare") }

// upTo returns what is shown before answer.
func (h *desk) upTo(answer string) string {
	h.Helper()
	h.ask("", answer)
	return string(h.skipped)
}

// do types a command line, and returns what it shows before the next prompt.
func (h *desk) do(line string) string {
	h.Helper()
	h.ask(line+"; echo en''d\r", "en''d\r\n")
	shown := h.upTo("end\r\n")
	h.ask("", "> ")
	return shown
}

// ends waits for the prompt, and checks the status. It returns what was shown before.
func (h *desk) ends(status int) string {
	h.Helper()
	shown := h.upTo("> ")
	assert.Contains(h.T, h.do("echo =$?="), "="+strconv.Itoa(status)+"=", "after %q", shown)
	return shown
}

func (h *desk) write(name, text string) {
	require.NoError(h.T, os.WriteFile(filepath.Join(h.cmd.Dir, name), []byte(text+"\n"), 0o600))
}

// openGate lets a command past "read x <gate".
func (h *desk) openGate() {
	h.Helper()
	h.until(func() bool {
		gate, err := os.OpenFile(filepath.Join(h.cmd.Dir, "gate"), os.O_WRONLY|unix.O_NONBLOCK, 0)
		if err != nil {
			return false
		}
		_, err = gate.WriteString("\n")
		return errors.Join(err, gate.Close()) == nil
	})
}

// asleep is a command that waits for a signal.
const asleep = `sh -c 'echo $$ >pid; exec sleep 99'`

// awaitProgram returns the number in the file pid, once that process waits in a program.
func (h *desk) awaitProgram(name string) (pid int) {
	h.Helper()
	path := filepath.Join(h.cmd.Dir, "pid")
	h.until(func() bool {
		text, _ := os.ReadFile(path)
		pid, _ = strconv.Atoi(strings.TrimSpace(string(text)))
		stat, _ := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat")
		return strings.Contains(string(stat), "("+name+") S")
	})
	require.NoError(h.T, os.Remove(path))
	return pid
}

// awaitKeyboard waits until softty has or has not taken the terminal.
func (h *desk) awaitKeyboard(taken bool) {
	h.Helper()
	h.until(func() bool { return h.bare() || (h.attr().Lflag&unix.ISIG == 0) == taken })
}

// awaitJob waits until the shell has given the terminal to a job.
func (h *desk) awaitJob() {
	h.Helper()
	h.until(func() bool {
		group, err := unix.IoctlGetUint32(int(h.master.Fd()), unix.TIOCGPGRP)
		return err == nil && int(group) != h.cmd.Process.Pid
	})
}

func TestInTheBackground(t *testing.T) {
	testenv.Program(t, "timeout")
	scenes{
		"leaves the terminal alone": func(h *desk) {
			before := h.attr()
			h.do(`{ $run sh -c 'echo $$ >pid; exec cat gate' & }`)
			h.awaitProgram("cat")
			assert.Equal(h.T, before, h.attr())
			assert.Equal(h.T, "mine\r\n", h.do("echo mine"))
			h.openGate()
			h.ask("", "Done")
		},
		"stops to read": func(h *desk) {
			h.ask("$run sh -c 'read a; echo got $a' &\r", "Stopped")
			assert.Contains(h.T, h.do("jobs -l"), "tty input")
			h.ask("bg\r", "Stopped")
			h.ask("fg\r", "$a'\r\n")
			h.awaitKeyboard(true)
			h.ask("x\r", "got x\r\n")
			h.ends(0)
		},
		"stops to change the settings": func(h *desk) {
			h.ask("$run sh -c 'stty -echo; echo a\"\"sk; read a; stty echo; echo got ${#a}' &\r", "Stopped")
			assert.NotContains(h.T, string(h.skipped), "ask")
			assert.Contains(h.T, h.do("jobs -l"), "tty output")
			h.ask("fg\r", "ask\r\n")
			h.ask("secret\r", "")
			assert.Equal(h.T, "got 6\r\n", h.ends(0))
		},
		"keeps settings that it made before": func(h *desk) {
			h.ask("$run sh -c 'stty -echo; echo u\"\"p; read x <gate; echo o\"\"n'\r", "up\r\n")
			h.ask("\x1a", "Stopped")
			h.ask("bg\r", "&\r\n")
			h.openGate()
			h.ask("", "on\r\n")
			h.ask("", "Done")
		},
		"stops to write under tostop": func(h *desk) {
			h.do("stty tostop")
			for _, input := range []string{"", "</dev/null"} {
				h.ask("$run echo h''i "+input+" &\r", "Stopped")
				assert.NotContains(h.T, string(h.skipped), "hi")
				h.ask("fg\r", "hi\r\n")
				h.ends(0)
			}
			h.ask("$run yes &\r", "Stopped")
			h.ask("kill %%; while kill -0 $! 2>&-; do sleep .01; done; stty -tostop; echo go''ne\r", "gone\r\n")
		},
		"comes forward and goes back": func(h *desk) {
			h.do("{ $run " + asleep + " & }")
			pid := h.awaitProgram("sleep")
			for range 2 {
				h.ask("fg\r", "99'\r\n")
				h.awaitJob()
				h.awaitKeyboard(true)
				h.ask("\x1a", "Stopped")
				assert.Equal(h.T, "T", stateOf(pid))
				h.do("bg")
				h.until(func() bool { return stateOf(pid) == "S" })
			}
			h.ask("fg\r", "99'\r\n")
			h.awaitJob()
			h.ask("\x03", "")
			h.ends(130)
		},
		"has the size of the window that it comes back to": func(h *desk) {
			h.do(`{ $run sh -c 'echo $$ >pid; read x <gate; read x; stty size' & }`)
			h.awaitProgram("sh")
			h.do("stty rows 41 cols 91")
			h.ask("fg\r", "size'\r\n")
			h.awaitJob()
			h.openGate()
			h.ask("\r", "41 91\r\n")
			h.ends(0)
		},
		"does not inherit a line editor's modes": func(h *desk) {
			h.do(`stty -icanon -icrnl; { $run sh -c 'echo $$ >pid; read x <gate; read a; echo got $a' & }` + "; stty icrnl")
			h.awaitProgram("sh")
			h.ask("stty icanon; fg\r", "$a'\r\n")
			h.awaitJob()
			h.openGate()
			h.ask("ab\x7fc\r", "got ac\r\n")
			h.ends(0)
		},
		"fails to read once it is orphaned": func(h *desk) {
			h.do(`($run sh -c 'read x <gate; read a; echo fai""led $?' </dev/tty &)`)
			h.openGate()
			h.ask("", "failed 1\r\n")
		},
		"under timeout": func(h *desk) {
			for _, c := range []string{".2 $run sleep 99", "--foreground .2 $run sleep 99", ".2 $run cat", "-s INT .2 $run cat"} {
				assert.Contains(h.T, h.do("sh -c 'timeout "+c+"; echo =$?='"), "=124=", c)
			}
			h.ask("sh -c 'timeout --foreground 99 $run sh -c \"read a; echo got \\$a\"; exit'\r", "exit'\r\n")
			h.ask("x\r", "got x\r\n")
			h.ends(0)
		},
	}.run(t)
}

func racesInTheBackground(t *testing.T) {
	testenv.Program(t, "timeout")
	scenes{
		"starts": func(h *desk) {
			assert.Regexp(h.T, `(?s)hi\r\n.*=0=`, h.do("$run sh -c 'echo hi' & wait $!; echo =$?="))
		},
		"starts under timeout": func(h *desk) {
			assert.Equal(h.T, "hello\r\n=0=\r\n", h.do("sh -c 'timeout 30 $run echo hello; echo =$?='"))
		},
		"is ended by timeout as it starts": func(h *desk) {
			assert.Equal(h.T, "=124=\r\n", h.do("sh -c \"timeout .0$((++n % 6))$((n % 9 + 1)) $run sleep 99; echo =\\$?=\""))
		},
		"is killed while it is stopped": func(h *desk) {
			h.ask("$run cat &\r", "Stopped")
			h.ask("kill %%; while kill -0 $! 2>&-; do sleep .001; done; echo go''ne\r", "gone\r\n")
		},
	}.race(t)
}

func TestInAPipeline(t *testing.T) {
	testenv.Program(t, "/usr/bin/python3")
	testenv.Program(t, "less")
	s := scenes{
		"neighbours keep their carriage returns": func(h *desk) {
			h.ask("$run sh -c 'echo a; echo b; read x; echo c' | tr -d '\\r' >/dev/tty\r", "tty\r\n")
			assert.Equal(h.T, "a\r\n", h.upTo("b\r\n"))
			h.awaitKeyboard(true)
			h.ask("\r", "c\r\n")
			h.ends(0)
		},
		"no staircase": func(h *desk) {
			h.ask("$run sh -c 'echo a; echo b; read x <gate' | tr -d '\\r'\r", "r'\r\n")
			assert.Equal(h.T, "a\r\n", h.upTo("b\r\n"))
			h.openGate()
			h.ends(0)
		},
		"a line is echoed once": func(h *desk) {
			h.ask("$run sh -c 'read a; echo got $a' | tr -d '\\r'\r", "r'\r\n")
			h.awaitKeyboard(true)
			h.ask("one\r", "")
			assert.Equal(h.T, "one\r\ngot one\r\n", h.ends(0))
		},
		"an end of file is typed ahead": func(h *desk) {
			h.ask("$run sh -c 'read x <gate; echo got $(wc -c)' | cat\rab\r\x04", "ab\r\n")
			h.openGate()
			h.ask("", "got 3\r")
			h.ends(0)
		},
		"typeahead stays for the shell": func(h *desk) {
			h.ask("$run sh -c 'echo $$ >pid; read x <gate; echo on' | cat\r", "")
			h.awaitProgram("sh")
			h.ask("echo ne''xt\r", "xt\r\n")
			h.openGate()
			h.ask("", "next\r\n")
		},
		"a neighbour reads the keyboard": func(h *desk) {
			h.ask("$run sh -c 'echo; read x <gate' | (read x; echo u''p; read a </dev/tty; echo got $a)\r", "up\r\n")
			h.ask("mine\r", "got mine\r\n")
			h.openGate()
			h.ends(0)
		},
		"the keyboard goes back after a prompt": func(h *desk) {
			h.ask("$run sh -c 'read a; echo $$ >pid; exec sleep 99' | cat\r", "")
			h.awaitKeyboard(true)
			h.ask("\r", "")
			h.awaitProgram("sleep")
			h.awaitKeyboard(false)
			h.ask("\x03", "")
			h.ends(130)
		},
		"a pager starts during a prompt": func(h *desk) {
			h.ask("$run sh -c 'read a; echo got $a' 2>&1 | cat | (read x <gate; less -P re''ady)\r", "")
			h.awaitKeyboard(true)
			h.openGate()
			h.until(func() bool { return h.attr().Lflag&unix.ECHOE == 0 }) // less has made its own settings
			h.ask("x\r", "ready")
			h.ask("q", "")
			h.ends(0)
		},
		"a neighbour's settings stay after a prompt": func(h *desk) {
			h.ask("$run sh -c 'read a' | (read x <gate; stty kill @ </dev/tty; echo u''p; cat)\r", "")
			h.awaitKeyboard(true)
			h.openGate()
			h.ask("", "up\r\n")
			h.ask("\r", "")
			h.ends(0)
			assert.Contains(h.T, h.do("stty; stty kill ^U"), "kill = @")
		},
		"^C is for a shell's job alone": func(h *desk) {
			h.ask("PS1=in''ner: $run sh -i 2>&1 | cat\r", "inner:")
			h.awaitKeyboard(true)
			h.ask("sh -c 'sleep .2; echo $$ >pid; exec sleep 99'\r", "")
			h.awaitProgram("sleep")
			h.ask("\x03", "inner:")
			h.ask("exit\r", "")
			h.ends(0)
		},
		"a reader that ignores SIGTTIN": func(h *desk) {
			h.ask("$run sh -c 'trap \"\" TTIN; read a; echo got $a' | cat\rx\r", "got x\r")
			h.ends(0)
		},
		"input and output are redirected": func(h *desk) {
			h.write("in", "a")
			assert.Equal(h.T, "A\r\n", h.do("$run tr a A <in >out; tail -1 out | tr -d '\\r'"))
			assert.Regexp(h.T, "^(a\r\n)?A\r\n$", h.do("cat in | $run tr a A"))
		},
		"a neighbour's settings stay": func(h *desk) {
			h.ask("$run sh -c 'echo $$ >pid; read x <gate'\r", "")
			h.awaitProgram("sh")
			a := h.attr()
			a.Cc[unix.VKILL] = '@'
			require.NoError(h.T, unix.IoctlSetTermios(int(h.slave.Fd()), unix.TCSETS, &a))
			h.openGate()
			h.ends(0)
			assert.Contains(h.T, h.do("stty; stty kill ^U"), "kill = @")
		},
	}
	for name, wait := range map[string]string{
		"select": "select.select([0], [], [])",
		"poll":   "p = select.poll(); p.register(0, 1); p.poll(99000)",
		"epoll":  "p = select.epoll(); t = open('/dev/tty'); p.register(t, 1); p.poll()",
	} {
		s["a prompt that waits in "+name] = func(h *desk) {
			h.write("ask.py", "import select; "+wait+"; print('got', input())")
			h.ask("$run /usr/bin/python3 -S ask.py | cat\rx\r", "got x\r")
			h.ends(0)
		}
	}
	s.run(t)
}

func racesInAPipeline(t *testing.T) {
	testenv.Program(t, "less")
	scenes{
		"less has the keyboard": func(h *desk) {
			h.ask("$run seq 1000000 | less -P re''ady\r", "ready")
			h.ask(" ", "ready")
			h.ask("q", "")
			h.ends(0)
		},
		"a prompt": func(h *desk) {
			h.ask("$run sh -c 'read a; echo got $a' | cat\r", "cat\r\n")
			h.ask("x\r", "got x\r")
			h.ends(0)
		},
		"a password": func(h *desk) {
			h.ask("$run sh -c 'stty -echo; echo a\"\"sk; read a; stty echo; echo got ${#a}' | cat\r", "ask\r")
			h.ask("secret\r", "")
			assert.Regexp(h.T, `^\s*got 6\s*$`, h.ends(0))
		},
		"two at once": func(h *desk) {
			h.ask("$run sh -c 'read a; echo got $a' | $run tr g G\r", "G\r\n")
			h.ask("x\r", "Got x\r")
			h.ends(0)
		},
	}.race(t)
}
