//go:build darwin || (linux && (amd64 || arm64))

package realmac

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"github.com/creack/pty"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/shared/outcome"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/transcript"
)

const catcherVariable = "SOFTTY_TEST_CATCHER"

// catchSignals is the pty's foreground process. It names each signal that it gets, until
// its input ends.
func catchSignals() {
	signals := make(chan os.Signal, 64)
	signal.Notify(signals, unix.SIGINT, unix.SIGQUIT, unix.SIGTSTP)
	if info := unix.SignalNum("SIGINFO"); info != 0 {
		signal.Notify(signals, info)
	}
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		os.Exit(0)
	}()
	fmt.Println("ready")
	for s := range signals {
		number, _ := s.(syscall.Signal)
		fmt.Println(unix.SignalName(number))
	}
}

// player is both ends of a real pty. It sets and gets the settings as bytes, so it also
// puts the system's ABI to the test.
type player struct {
	*testing.T
	master, slave int
	first         termios.Termios
	signals       chan string
	patience      time.Duration // for what a step is expected to cause

	input, output []byte // what the master and the slave have yet to write
	out           outcome.Outcome
}

func openPty(t *testing.T, patience time.Duration) *player {
	master, slave, err := pty.Open()
	require.NoError(t, err)
	p := &player{T: t, master: int(master.Fd()), slave: int(slave.Fd()), signals: make(chan string, 64), patience: patience}
	p.first = p.attr()
	p.stty("nokerninfo")
	p.startCatcher(slave)
	t.Cleanup(func() { require.NoError(t, errors.Join(master.Close(), slave.Close())) }) // first, or an exit could wait for a drain
	require.NoError(t, errors.Join(unix.SetNonblock(p.master, true), unix.SetNonblock(p.slave, true)))
	return p
}

func (p *player) startCatcher(slave *os.File) {
	self, err := os.Executable()
	require.NoError(p, err)
	cmd := exec.CommandContext(p.Context(), self)
	cmd.Env, cmd.ExtraFiles = append(os.Environ(), catcherVariable+"=1"), []*os.File{slave}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true, Ctty: 3}
	_, err = cmd.StdinPipe()
	require.NoError(p, err)
	stdout, err := cmd.StdoutPipe()
	require.NoError(p, err)
	require.NoError(p, cmd.Start())
	p.Cleanup(func() { _ = cmd.Wait() }) // the end of the test has killed it
	lines := bufio.NewScanner(stdout)
	require.True(p, lines.Scan(), "the catcher did not start")
	go func() {
		for lines.Scan() {
			p.signals <- lines.Text()
		}
	}()
}

func number(r termios.Request) uint {
	info, _ := abi.Info(r)
	return uint(info.Number)
}

func bytesOf(u *unix.Termios) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(u)), unsafe.Sizeof(*u))
}

func (p *player) attr() termios.Termios {
	u, err := unix.IoctlGetTermios(p.slave, number(termios.TCGETS))
	require.NoError(p, err)
	a := termios.Default()
	require.NoError(p, abi.Apply(termios.TCSETS, &a, bytesOf(u)))
	return a
}

func (p *player) stty(words string) {
	a, u := p.attr(), new(unix.Termios)
	require.NoError(p, a.Stty(strings.Fields(words)...))
	require.NoError(p, abi.Encode(termios.TCGETS, a, bytesOf(u)))
	require.NoError(p, unix.IoctlSetTermios(p.slave, number(termios.TCSETS), u))
}

// play returns what a step causes. It waits for the results that the step already has,
// since nothing says when the system has finished.
func (p *player) play(s transcript.Step) []string {
	p.do(s.Action)
	for deadline := time.Now().Add(p.patience); ; time.Sleep(time.Millisecond) {
		p.settle()
		if sofar := p.out; slices.Equal(mergeSignals(sofar.Take()), s.Results) || time.Now().After(deadline) {
			return p.out.Take()
		}
	}
}

func (p *player) do(a transcript.Action) {
	switch a.Verb {
	case transcript.Dialect:
	case transcript.Stty:
		p.stty(a.Text)
	case transcript.Type:
		for _, c := range []byte(a.Text) {
			p.input = append(p.input, c)
			p.settle()
		}
	case transcript.Paste:
		p.input = append(p.input, a.Text...)
	case transcript.Write:
		p.output = append(p.output, a.Text...)
	case transcript.Read:
		buf := make([]byte, a.N)
		if n, ok := p.try(unix.Read(p.slave, buf)); ok {
			p.out.Data(buf[:n])
		} else {
			p.out.Results = append(p.out.Results, outcome.Again)
		}
	case transcript.Inq:
		n, err := unix.IoctlGetInt(p.slave, number(termios.FIONREAD))
		require.NoError(p, err)
		p.out.Count(n)
	case transcript.Flush:
		require.NoError(p, flush(p.slave, slices.Index([]string{"in", "out", "both"}, a.Text)))
	case transcript.Flow:
		require.NoError(p, flow(p.slave, slices.Index([]string{"ooff", "oon", "ioff", "ion"}, a.Text)))
	default:
		p.Skipf("%q cannot be played exactly on a real pty", a.Verb)
	}
}

// try returns the result of a read or write, or false if it would have waited.
func (p *player) try(n int, err error) (int, bool) {
	if errors.Is(err, unix.EAGAIN) {
		return 0, false
	}
	require.NoError(p, err)
	return n, true
}

// settle writes what waits, and takes the screen and the signals, until nothing moves.
func (p *player) settle() {
	buf := make([]byte, 4096)
	for moved := true; moved; {
		moved = p.offer(p.master, &p.input)
		moved = p.offer(p.slave, &p.output) || moved
		n, _ := p.try(unix.Read(p.master, buf))
		p.out.Screen, moved = append(p.out.Screen, buf[:n]...), moved || n > 0
	}
	for len(p.signals) > 0 {
		p.out.Signals = append(p.out.Signals, <-p.signals)
	}
}

func (p *player) offer(fd int, waiting *[]byte) bool {
	if len(*waiting) == 0 {
		return false
	}
	n, _ := p.try(unix.Write(fd, *waiting))
	*waiting = (*waiting)[n:]
	return n > 0
}
