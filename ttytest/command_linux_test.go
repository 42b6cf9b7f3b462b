package ttytest_test

import (
	"fmt"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
	"github.com/softty/softty/wrap"
)

func ExampleTerminal_Start() {
	example(func(t testing.TB) {
		term := ttytest.New(t, tty.Config{})
		term.Start(exec.Command("sh", "-c", `printf 'Name: '; read name; echo "Hello, $name."; exit 3`), wrap.Config{})
		term.Expect("Name: ")
		term.Type("typo\x15world\r") // ^U erases the line
		fmt.Println(term.ExpectMatch(`Hello.*\.`)[0])
		fmt.Println(term.Wait())
	})
	// Output:
	// Hello, world.
	// exit status 3
}

func shell(t *testing.T, script string) *exec.Cmd {
	testenv.Basics(t)
	return exec.Command("sh", "-c", script)
}

func TestCommandThatTurnsEchoOffLate(t *testing.T) {
	for name, first := range map[string]string{"reported": ":", "unreported": "stty sane"} {
		t.Run(name, func(t *testing.T) {
			term := ttytest.New(t, tty.Config{})
			term.Start(shell(t, first+`; printf 'Password: '; sleep 0.2; stty -echo; read p; stty echo; read q; echo ${#p}`), wrap.Config{})
			term.Expect("Password: ")
			term.TypeSecret("sesame\r")
			term.ExpectEcho(true)
			term.Type("seen\r")
			require.NoError(t, term.Wait())
			assert.Equal(t, "Password: seen\r\n6\r\n", term.Screen())
		})
	}
}

func TestCommandIsInterrupted(t *testing.T) {
	term := ttytest.New(t, tty.Config{})
	term.Start(exec.Command(testenv.Program(t, "cat")), wrap.Config{})
	term.Type("up\r")
	term.Expect("up\r\nup\r\n")
	term.Type("\x03")
	term.ExpectSignal(jobctl.SIGINT)
	assert.EqualError(t, term.Wait(), "signal: interrupt")
}

func TestCleanupKillsAStubbornCommand(t *testing.T) {
	cmd := shell(t, `trap '' HUP; echo ready; exec sleep 600`)
	assert.Empty(t, failures(func(tb testing.TB) {
		term := ttytest.New(tb, tty.Config{})
		term.Start(cmd, wrap.Config{Grace: 10 * time.Millisecond})
		term.Expect("ready")
	}))
	require.NotNil(t, cmd.ProcessState)
	assert.Equal(t, syscall.SIGKILL, cmd.ProcessState.Sys().(syscall.WaitStatus).Signal())
}

func TestCommandFailures(t *testing.T) {
	for want, cmd := range map[string]*exec.Cmd{
		"no-such-program": exec.Command(t.TempDir() + "/no-such-program"),
		"has closed the terminal\ntyped:     nothing\nunmatched: \"oops\\r\\n\"\necho:      on\n" +
			`program:   ended with the error "exit status 2"`: shell(t, "echo oops; exit 2"),
	} {
		got := failures(func(tb testing.TB) {
			term := ttytest.New(tb, tty.Config{})
			term.Start(cmd, wrap.Config{})
			term.Expect("prompt")
		})
		require.Len(t, got, 1)
		assert.Contains(t, got[0], want)
	}
}
