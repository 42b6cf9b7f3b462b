package main

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/dev/testenv"
)

// interrupted is a scene in which a key must end the whole line.
func interrupted(line, key string, status int) func(*desk) {
	return func(h *desk) {
		h.write("once", "$run "+asleep+"\necho next")
		h.write("piped", "$run "+asleep+" | cat\necho next")
		h.ask(line+"\r", "")
		h.awaitProgram("sleep")
		h.ask(key, "")
		assert.NotContains(h.T, h.ends(status), "next")
	}
}

// outlived is a scene in which the line must go on after a key.
func outlived(shell, command, key string, status int) func(*desk) {
	return func(h *desk) {
		h.write("script", "for i in 1; do $run "+command+"; echo =$?=; done")
		h.ask(shell+" ./script\r", "")
		h.awaitProgram("sleep")
		h.ask(key, fmt.Sprintf("=%d=", status))
		h.ends(0)
	}
}

func TestInterruptKeys(t *testing.T) {
	testenv.Program(t, "dash")
	const handles = `bash -c 'trap "kill \$!; sleep .2; exit 130" INT; ` + `sh -c "echo \$\$ >pid; exec sleep 99" & wait'`
	scenes{
		"dash script":           interrupted("dash once", "\x03", 130),
		"pipeline in a script":  interrupted("bash piped", "\x03", 130),
		"input is redirected":   interrupted("bash once </dev/null", "\x03", 130),
		"output is redirected":  interrupted("bash once >out", "\x03", 130),
		"substitution":          interrupted("x=$($run "+asleep+"); echo ne''xt", "\x03", 130),
		"nested":                interrupted("bash -c 'run=\"$run ${run/--intercept/}\" bash once; echo ne\"\"xt'", "\x03", 130),
		"quit":                  interrupted("$run "+asleep, "\x1c", 131),
		"quit in a dash script": interrupted("dash once", "\x1c", 131),
		"quit in a bash script": outlived("bash", asleep, "\x1c", 131),
		"handled in a script":   outlived("bash", handles, "\x03", 130),
		"handled in a loop":     outlived(".", handles, "\x03", 130),
		"handled with no input": outlived("bash </dev/null", handles, "\x03", 130),
	}.run(t)
}

func racesOfKeysAndSignals(t *testing.T) {
	scenes{
		"^C in a loop":   interrupted("for i in 1 2; do $run "+asleep+"; echo ne''xt; done", "\x03", 130),
		"^C in a script": interrupted("bash once", "\x03", 130),
		"^Z in a script": suspended("bash once"),
		"last words": func(h *desk) {
			h.write("script", `trap 'echo last words; exit 3' TERM; sh -c 'echo $$ >pid; exec sleep 99' & wait`)
			h.do("{ $run sh script & }")
			h.awaitProgram("sleep")
			shown := h.do("kill %%; wait $!; echo =$?=")
			assert.Regexp(h.T, `(?s)last words\r\n.*=3=`, shown)
		},
	}.race(t)
}

func suspended(line string) func(*desk) {
	return func(h *desk) {
		h.write("once", "$run "+asleep+"\necho next")
		h.write("piped", "$run "+asleep+" | cat\necho next")
		h.ask(line+"\r", "")
		pid := h.awaitProgram("sleep")
		h.ask("\x1a", "Stopped")
		h.until(func() bool { return stateOf(pid) == "T" })
		h.ask("", "> ")
		h.ask("fg\r", "")
		h.until(func() bool { return stateOf(pid) == "S" })
		h.ask("\x03", "")
		assert.NotContains(h.T, h.upTo("> "), "next")
	}
}

func TestSuspendKeyInAJob(t *testing.T) {
	scenes{
		"pipeline":             suspended("$run " + asleep + " | cat"),
		"input is redirected":  suspended("$run " + asleep + " </dev/null"),
		"pipeline in a script": suspended("dash piped"),
		"nested":               suspended("$run ${run/--intercept/} " + asleep),
		"ignored": func(h *desk) {
			h.ask(`$run sh -c 'trap "" TSTP; echo $$ >pid; read x <gate; exit 4' >out`+"\r", "")
			h.awaitProgram("sh")
			h.ask("\x1a", "^Z")
			h.openGate()
			h.ends(4)
		},
		"killed meanwhile": func(h *desk) {
			h.ask("$run "+asleep+"\r", "")
			pid := h.awaitProgram("sleep")
			h.ask("\x1a", "Stopped")
			h.ask(fmt.Sprintf("p=$(jobs -p); kill -9 %d; while kill -0 $p 2>&-; do sleep .01; done; echo go''ne\r", pid), "gone\r\n")
		},
	}.run(t)
}

// Neither is the user's wish, so neither concerns the script.
func TestInterruptThatWasNotTyped(t *testing.T) {
	t.Parallel()
	self, err := os.Executable()
	require.NoError(t, err)
	atShell(t, func(h *desk) {
		h.write("script", `printf '\003' | `+self+" run -- sleep 99; echo =$?=\n$run sh -c 'kill -INT $$'; echo =$?=")
		for _, shell := range []string{"bash", "dash"} {
			assert.Equal(h.T, "^C=130=\r\n=130=\r\n", h.do(shell+" script"))
		}
	})
}

func TestSignalsReachTheCommand(t *testing.T) {
	testenv.Program(t, "nohup")
	const names = "HUP INT QUIT USR1 USR2 ALRM WINCH TSTP CONT 40"
	scenes{
		"and it goes on": func(h *desk) {
			h.write("script", `for s in `+names+` TERM; do trap "echo got $s.; [ $s = TERM ] && exit 3" $s; done
				exec 3<>gate; echo $$ >pid; while :; do read x <&3; done`)
			h.ask("sh -c 'echo $$ >job; exec $run sh script'\r", "")
			shell := h.awaitProgram("sh")
			for _, name := range strings.Fields(names + " TERM") {
				sig := unix.SignalNum("SIG" + name)
				if name == "40" {
					sig = 40
				}
				require.NoError(h.T, unix.Kill(h.pidIn("job"), sig))
				h.ask("", "got "+name+".\r\n")
				h.until(func() bool { return name == "TERM" || stateOf(shell) == "S" }) // dash misses a signal just before its read
			}
			h.ends(3)
		},
		"and it dies": func(h *desk) {
			for _, sig := range []unix.Signal{unix.SIGHUP, unix.SIGINT, unix.SIGQUIT, unix.SIGUSR1, unix.SIGUSR2, unix.SIGALRM, unix.SIGTERM} {
				h.do("{ $run " + asleep + " & }")
				h.awaitProgram("sleep")
				assert.Contains(h.T, h.do(fmt.Sprintf("kill -%d $!; wait $!; echo =$?=", sig)), fmt.Sprintf("=%d=", 128+sig))
			}
		},
		"but not its children": func(h *desk) {
			h.write("script", `trap 'echo got' USR1; echo $$ >shell; sh -c 'echo $$ >pid; exec sleep 99' & wait; kill $!; wait $!; exit`)
			h.do("{ $run sh script & }")
			h.awaitProgram("sleep")
			h.until(func() bool { return stateOf(h.pidIn("shell")) == "S" }) // in its first wait
			assert.Regexp(h.T, `(?s)got\r\n.*=143=`, h.do("kill -USR1 $!; wait $!; echo =$?="))
		},
		"unless nohup": func(h *desk) {
			h.do(`{ nohup $run sh -c 'echo $$ >pid; read x <gate; echo lived' & }`)
			h.awaitProgram("sh")
			assert.Contains(h.T, h.do("kill -HUP %%; echo >gate; wait; cat nohup.out"), "lived")
		},
	}.run(t)
}

func TestJobOutlivesItsTerminal(t *testing.T) {
	t.Parallel()
	for _, way := range []string{"--intercept=false", "--intercept"} {
		cmd := softty(t, "run", way, "--", "sh", "-c", `trap "echo hup" HUP; exec 3<>gate; echo $$ >pid; until read x <&3; do :; done; echo lived`)
		cmd.Dir = t.TempDir()
		require.NoError(t, unix.Mkfifo(cmd.Dir+"/gate", 0o600))
		screen, err := cmd.StdoutPipe()
		require.NoError(t, err)
		h := onHost(t, cmd)
		h.awaitProgram("sh")
		require.NoError(t, h.master.Close())
		var word string
		_, err = fmt.Fscan(screen, &word)
		require.NoError(t, err)
		assert.Equal(t, "hup", word)
		h.openGate()
		assert.NoError(t, cmd.Wait())
	}
}

func TestTermEndsAStubbornCommand(t *testing.T) {
	t.Parallel()
	for _, way := range []string{"--intercept=false", "--intercept"} {
		t.Run(way, func(t *testing.T) {
			t.Parallel()
			cmd := softty(t, "run", way, "--", "sh", "-c", "trap '' HUP TERM; echo $$ >pid; exec yes")
			cmd.Dir = t.TempDir()
			h := onHost(t, cmd)
			pid := h.awaitProgram("yes") // nobody reads the screen
			require.NoError(t, cmd.Process.Signal(unix.SIGTERM))
			h.exitsRestored(143)
			assert.Empty(t, stateOf(pid))
		})
	}
}

func TestReplayAmongOtherCommands(t *testing.T) {
	t.Parallel()
	self, err := os.Executable()
	require.NoError(t, err)
	for _, options := range []string{"", "--kernel"} {
		inShell(t, self+" replay "+options, func(h *desk) {
			h.write("quick", "case c\ntype \"\\x03\"")
			h.write("many", strings.Repeat("case c\ntype \"a\"\n", 20_000))
			const waiting = `sh -c 'echo $$ >pid; exec 3<>gate; exec $run - <&3'`
			name := self[strings.LastIndex(self, "/")+1:]
			h.do("ulimit -c 0; mkfifo gate")
			assert.Contains(t, h.do("$run quick & wait"), "signal SIGINT")
			assert.Equal(t, "case c\r\n141\r\n", h.do("$run many | head -1; echo $PIPESTATUS"))

			h.ask("for i in 1 2; do "+waiting+"; done\r", "")
			h.awaitProgram(name)
			h.ask("\x03", "")
			h.ends(130)

			for _, sig := range []unix.Signal{unix.SIGQUIT, unix.SIGTERM, unix.SIGUSR1, unix.SIGALRM} {
				h.ask("sh -c 'echo $$ >pid; exec $run quick gate'\r", "signal SIGINT")
				require.NoError(t, unix.Kill(h.awaitProgram(name), sig))
				assert.NotContains(t, h.ends(128+int(sig)), "goroutine")
			}
		})
	}
}

func TestJobIsSuspendedAtEachStageOfItsStart(t *testing.T) {
	t.Parallel()
	for _, how := range []string{"run", "run --intercept", "pair"} {
		t.Run(how, func(t *testing.T) {
			for n := range testenv.Size(t, 5, 500) {
				cmd := softty(t, append(strings.Fields(how), "--", "sleep", "99")...)
				cmd.SysProcAttr = &unix.SysProcAttr{Setpgid: true}
				require.NoError(t, cmd.Start())
				job := cmd.Process.Pid
				time.Sleep(time.Duration(n*37%300) * 100 * time.Microsecond) // this chooses the stage
				require.NoError(t, unix.Kill(-job, unix.SIGTSTP))
				stopped := assert.Eventually(t, func() bool { return stopSignal(job) != 0 }, patience, time.Millisecond, "round %d", n)
				require.NoError(t, errors.Join(unix.Kill(-job, unix.SIGTERM), unix.Kill(-job, unix.SIGCONT)))
				_ = cmd.Wait() // the state says more
				require.True(t, stopped)
				require.Equal(t, 143, shellStatus(cmd.ProcessState.Sys().(syscall.WaitStatus)), "round %d", n)
			}
		})
	}
}
