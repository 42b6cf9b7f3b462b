package ttytest_test

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	xterm "golang.org/x/term"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
	"github.com/softty/softty/wrap"
)

// onEachPty also runs test as it would be on a system where wrap does not run.
func onEachPty(t *testing.T, test func(*testing.T, *ttytest.Terminal)) {
	t.Run("software", func(t *testing.T) { test(t, ttytest.New(t, tty.Config{})) })
	t.Run("kernel", func(t *testing.T) { test(t, ttytest.NewKernel(t, tty.Config{})) })
	t.Run("fallback", func(t *testing.T) {
		ttytest.PretendNoWrap(t)
		test(t, ttytest.New(t, tty.Config{}))
	})
}

func TestSameCommandOnEachPty(t *testing.T) {
	onEachPty(t, func(t *testing.T, term *ttytest.Terminal) {
		screen := term.Render()
		term.Start(shell(t, `echo $TERM; read a; stty -echo; read b; stty size; echo "$a ${#b}"; exec cat`), wrap.Config{})
		screen.Expect("xterm-256color")
		term.Type("ab\x7fc\r")
		term.Resize(30, 100)
		term.TypeSecret("sesame\r")
		screen.Expect("ac 6")
		screen.Press("ctrl+c")
		assert.EqualError(t, term.Wait(), "signal: interrupt")
		assert.Equal(t, "xterm-256color\nac\n30 100\nac 6", screen.Frame().String())
	})
}

func TestSameFunctionOnEachPty(t *testing.T) {
	onEachPty(t, func(t *testing.T, term *ttytest.Terminal) {
		term.SignalSelf(jobctl.SIGWINCH)
		term.GoFile(func(f *os.File) error {
			resized := make(chan os.Signal, 1)
			signal.Notify(resized, syscall.SIGWINCH)
			defer signal.Stop(resized)
			password, err := xterm.ReadPassword(int(f.Fd()))
			if err != nil {
				return err
			}
			<-resized
			cols, _, _ := xterm.GetSize(int(f.Fd()))
			_, err = fmt.Fprint(f, len(password), cols)
			return err
		})
		term.TypeSecret("sesame\r")
		term.Resize(10, 33)
		require.NoError(t, term.Wait())
		assert.Equal(t, "6 33", term.Screen())
	})
}

func TestCleanupOnEachPty(t *testing.T) {
	onEachPty(t, func(t *testing.T, term *ttytest.Terminal) {
		term.GoFile(func(f *os.File) error {
			f.Fd() // it is now blocking
			_, _ = fmt.Fprint(f, "ready")
			_, err := f.Read(make([]byte, 1))
			return err
		})
		term.Expect("ready")
	})
	cmd := shell(t, `trap '' HUP; echo ready; exec sleep 600`)
	assert.Empty(t, failures(func(tb testing.TB) {
		term := ttytest.NewKernel(tb, tty.Config{})
		term.Start(cmd, wrap.Config{Grace: 10 * time.Millisecond})
		term.Expect("ready")
	}))
	assert.Equal(t, "signal: killed", cmd.ProcessState.String())
}

func TestStdoutPipeOnEachPty(t *testing.T) {
	onEachPty(t, func(t *testing.T, term *ttytest.Terminal) {
		cmd := shell(t, "echo piped; echo shown >&2")
		stdout, err := cmd.StdoutPipe()
		require.NoError(t, err)
		term.Start(cmd, wrap.Config{})
		term.Expect("shown")
		assert.Never(t, func() bool { return syscall.Kill(cmd.Process.Pid, 0) != nil }, 50*time.Millisecond, time.Millisecond)
		out, err := io.ReadAll(stdout)
		require.NoError(t, err)
		assert.Equal(t, "piped\n", string(out))
		assert.NoError(t, term.Wait())
	})
}

func TestOwnTERMIsKept(t *testing.T) {
	t.Setenv("TERM", "dumb")
	for want, env := range map[string][]string{"=vt100": append(os.Environ(), "TERM=vt100"), "=xterm-256color": append(os.Environ(), "A=b")} {
		term, cmd := ttytest.New(t, tty.Config{}), shell(t, "echo =$TERM")
		screen := term.Render()
		cmd.Env = env
		term.Start(cmd, wrap.Config{})
		screen.Expect(want)
	}
}

func TestKernelPtyTakesTheSettings(t *testing.T) {
	attr := termios.Default()
	require.NoError(t, attr.Stty("erase", "#"))
	term := ttytest.NewKernel(t, tty.Config{Attr: &attr})
	term.Type("ab#c\r")
	term.Start(shell(t, "head -1"), wrap.Config{})
	term.Expect("\nac\r\n")
}

func TestWhatAKernelPtyCannotDo(t *testing.T) {
	kernel := func(tb testing.TB) *ttytest.Terminal { return ttytest.NewKernel(tb, tty.Config{}) }
	for want, test := range map[string]func(testing.TB){
		"takes only Winsize and Attr":  func(tb testing.TB) { ttytest.NewKernel(tb, tty.Config{Dialect: tty.V7()}) },
		"Go needs the software":        func(tb testing.TB) { kernel(tb).Go(discard) },
		"Device needs the software":    func(tb testing.TB) { kernel(tb).Device() },
		"ExpectSignal needs the":       func(tb testing.TB) { kernel(tb).ExpectSignal(jobctl.SIGINT) },
		"a signal other than SIGWINCH": func(tb testing.TB) { kernel(tb).SignalSelf(jobctl.SIGINT) },
		"cannot take over after Type": func(tb testing.TB) {
			ttytest.PretendNoWrap(tb)
			term := ttytest.New(tb, tty.Config{})
			term.Type("a")
			term.Start(shell(t, ":"), wrap.Config{})
		},
	} {
		got := failures(test)
		require.Len(t, got, 1)
		assert.Contains(t, got[0], want)
	}
}

func TestProgramsInTurnOnEachPty(t *testing.T) {
	onEachPty(t, func(t *testing.T, term *ttytest.Terminal) {
		screen := term.Render()
		for _, name := range []string{"a", "b"} {
			term.Start(shell(t, `printf '> '; read x </dev/tty; echo "got $x"`), wrap.Config{})
			term.Expect("> ")
			term.Type(name + "\r")
			require.NoError(t, term.Wait())
			term.ExpectRestored()
			term.GoFile(func(f *os.File) error {
				_, err := fmt.Fprintln(f, "function")
				return err
			})
			require.NoError(t, term.Wait())
		}
		term.Start(shell(t, "stty -echo"), wrap.Config{})
		require.NoError(t, term.Wait())
		term.Start(shell(t, "stty -a | grep -ow -e -echo; exec cat"), wrap.Config{})
		screen.Expect("> a\ngot a\nfunction\n> b\ngot b\nfunction\n-echo")
		screen.Press("ctrl+c")
		assert.EqualError(t, term.Wait(), "signal: interrupt")
	})
}

func TestCommandThatLeavesTheTerminalRaw(t *testing.T) {
	for _, c := range []struct {
		open   func(testing.TB, tty.Config) *ttytest.Terminal
		config wrap.Config
	}{{ttytest.New, wrap.Config{}}, {ttytest.New, wrap.Config{TryIntercept: true}}, {ttytest.NewKernel, wrap.Config{}}} {
		restores, forgets := shell(t, `old=$(stty -g); stty raw; stty "$old"`), shell(t, "stty sane; stty -icanon -opost")
		got := failures(func(tb testing.TB) {
			term := c.open(tb, tty.Config{})
			for _, cmd := range []*exec.Cmd{restores, forgets} {
				term.Start(cmd, c.config)
				assert.NoError(t, term.Wait())
				term.ExpectRestored()
			}
		})
		require.Len(t, got, 1)
		assert.Regexp(t, `it left changed settings \(.*-opost, -icanon\)`, got[0])
	}
}

func TestKernelPtyJudgesADialectByItsSwitches(t *testing.T) {
	d := tty.Linux()
	assert.Empty(t, failures(func(tb testing.TB) { ttytest.NewKernel(tb, tty.Config{Dialect: d}) }))
	d.MaxCanon = 10
	assert.Len(t, failures(func(tb testing.TB) { ttytest.NewKernel(tb, tty.Config{Dialect: d}) }), 1)
}
