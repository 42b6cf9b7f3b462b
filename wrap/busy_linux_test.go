package wrap_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

// These tests run in a program that computes, forks and has other children.

// becameBusy is inOwnProcess with a busy host. At the full size that would starve other tests,
// so it waits for none to be running.
func becameBusy(t *testing.T) bool {
	if !testenv.Long(t) {
		t.Parallel()
	}
	if !inOwnProcess(t) {
		return false
	}
	testenv.Basics(t)
	testenv.KeepBusy(t, testenv.Size(t, 1, 4), 2)
	return true
}

// inBusyHost runs many rounds in both ways. Each mostly waits for its turn, so they overlap.
func inBusyHost(t *testing.T, round func(t *testing.T, how wrap.Config, n int)) {
	if !becameBusy(t) {
		return
	}
	rounds, overlap := testenv.Size(t, 8, 500), make(chan struct{}, 25)
	var all sync.WaitGroup
	for n := 0; n < 2*rounds && !t.Failed(); n++ {
		overlap <- struct{}{}
		all.Go(func() {
			defer func() { <-overlap }()
			t.Run(fmt.Sprint(n), func(t *testing.T) { round(t, wrap.Config{Intercept: n%2 == 1, Grace: patience}, n/2) })
		})
	}
	all.Wait()
}

func mustStart(t *testing.T, term *tty.Terminal, cmd *exec.Cmd, how wrap.Config) *wrap.Process {
	p, err := wrap.Start(context.Background(), term, cmd, how)
	require.NoError(t, err)
	return p
}

func pacedTerminal(t *testing.T, dialect *tty.Dialect, speed string) *tty.Terminal {
	attr := dialect.Cooked
	require.NoError(t, attr.Stty(speed))
	term, err := tty.New(tty.Config{Dialect: dialect, Attr: &attr, Paced: true})
	require.NoError(t, err)
	require.NoError(t, term.Line().SetDeadline(time.Now().Add(patience)))
	return term
}

// daemon begins a script with a descendant that keeps the terminal until it is hung up.
const daemon = "trap '' HUP; exec 5<&0; cat <&5 2>&- & "

func seq(n int) (screen string) {
	for i := range n {
		screen += fmt.Sprint(i+1, "\r\n")
	}
	return screen
}

func TestBusyPacedWaitCoversAllOutput(t *testing.T) {
	inBusyHost(t, func(t *testing.T, how wrap.Config, n int) {
		script := []string{"seq 30", daemon + "seq 30", "trap '' HUP; sleep 1 & seq 30"}[n%3]
		term := pacedTerminal(t, tty.Linux(), "9600")
		p := mustStart(t, term, exec.Command("sh", "-c", script), how)
		assert.NoError(t, p.Wait())
		assert.NoError(t, p.Close())
		assert.Equal(t, seq(30), readAll(t, term.Line()))
	})
}

func TestPacedWaitIsNotProlongedByADescendant(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.term = pacedTerminal(s.T, tty.Linux(), "4000000")
		s.sh("trap '' HUP; yes & gate; echo last")
		s.expect("y\r\n")
		s.open()
		assert.Equal(s.T, "ok", s.wait())
		require.NoError(s.T, s.proc.Close())
		assert.Contains(s.T, s.result(), "last\r\n")
	})
}

func TestPacedWaitOutlastsCloseWait(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		hasty := tty.Linux()
		hasty.CloseWait = time.Millisecond
		s.term = pacedTerminal(s.T, hasty, "9600")
		s.sh("seq 30")
		assert.Equal(s.T, seq(30)+"[ok]", s.result())
	})
}

func TestCloseEndsAPacedWait(t *testing.T) {
	t.Parallel()
	for _, script := range []string{"seq 1000", daemon + "seq 1000"} {
		bothWays(t, func(s *session) {
			s.term = pacedTerminal(s.T, tty.Linux(), "50")
			s.sh(script)
			s.untilExited()
			go closeAll(s.proc)
			assert.Equal(s.T, "ok", s.wait())
		})
	}
}

func TestBusyCommandWaitBesideClose(t *testing.T) {
	inBusyHost(t, func(t *testing.T, how wrap.Config, n int) {
		term, script, want := newTerminal(t), "exec sleep 100", "signal: hangup"
		if n%3 == 0 {
			script, want = "exit 3", "exit status 3"
		}
		cmd := exec.Command("sh", "-c", script)
		p := mustStart(t, term, cmd, how)
		if n%3 == 0 { // so that Close has nothing to wait for
			readAll(t, term.Line())
		}
		waited := make(chan error)
		go func() { waited <- cmd.Wait() }()
		assert.NoError(t, p.Close())
		assert.Equal(t, os.ErrProcessDone, cmd.Process.Signal(syscall.Signal(0)))
		assert.EqualError(t, <-waited, want)
		assert.EqualError(t, p.Wait(), want)
	})
}

func TestBusyWaitsAndClosesInAnyOrder(t *testing.T) {
	inBusyHost(t, func(t *testing.T, how wrap.Config, n int) {
		cmd := exec.Command("sleep", "100")
		p := mustStart(t, newTerminal(t), cmd, how)
		var all sync.WaitGroup
		for range n % 3 {
			all.Go(func() { assert.EqualError(t, p.Wait(), "signal: hangup") })
			all.Go(func() { assert.NoError(t, p.Close()) })
		}
		assert.NoError(t, p.Close())
		assert.Equal(t, "signal: hangup", cmd.ProcessState.String())
		assert.EqualError(t, p.Wait(), "signal: hangup")
		all.Wait()
	})
}

func TestBusyOneChildAfterAnother(t *testing.T) {
	inBusyHost(t, func(t *testing.T, how wrap.Config, n int) {
		term, first := newTerminal(t), exec.Command("echo", "hi")
		wait := mustStart(t, term, first, how).Wait
		if n%2 == 1 {
			wait = first.Wait
		}
		assert.NoError(t, wait())
		assert.NoError(t, mustStart(t, term, exec.Command("echo", "hi"), how).Wait())
		assert.Equal(t, "hi\r\nhi\r\n", readAll(t, term.Line()))
	})
}

// The second close has softty let go of its own descriptor, of which a fork may have a copy.
func TestBusyPortSeesOnlyItsProgramsCloses(t *testing.T) {
	inBusyHost(t, func(t *testing.T, _ wrap.Config, _ int) {
		term := serialTerminal(t, false)
		port := openPort(t, term)
		levels := watchDTR(term)
		onPorts(t, false, `exec 5<$1; : <$1; sleep 0.2`, port)()
		awaitDTR(t, term, false)
		assert.Eventually(t, func() bool { return strings.HasSuffix(levels(), "_") }, patience, time.Millisecond)
		assert.Equal(t, "^_", levels())
	})
}

// Both strangers have a pty that needs its EXTPROC: this program, and a child of it.
func TestBusyPtyLeavesStrangersAlone(t *testing.T) {
	if !becameBusy(t) {
		return
	}
	s := newSession(t, byDefault)
	p := s.openPty()
	master, slave, err := pty.Open()
	require.NoError(t, err)
	defer closeAll(master, slave)
	own, err := unix.IoctlGetTermios(int(slave.Fd()), unix.TCGETS)
	require.NoError(t, err)
	own.Lflag |= unix.EXTPROC
	require.NoError(t, unix.IoctlSetTermios(int(slave.Fd()), unix.TCSETS, own))

	stranger := newSession(t, bareKernel)
	stranger.python(`
EXTPROC = 0o200000
master, slave = os.openpty()
change(LFLAG, on=EXTPROC, fd=slave); tell(); gate()
print(termios.tcgetattr(slave)[LFLAG] & EXTPROC != 0)
ours = os.open("` + p.Path() + `", os.O_RDWR | os.O_NOCTTY); tell(); os.read(ours, 9)
print(termios.tcgetattr(slave)[LFLAG] & EXTPROC != 0)`)
	stranger.hear()
	for range testenv.Size(t, 20, 500) {
		another, itsSlave, err := pty.Open() // which starts a search
		require.NoError(t, err)
		s.keys("key\r")
		_, err = p.File().Read(make([]byte, 9))
		require.NoError(t, err)
		closeAll(another, itsSlave)
	}
	own, err = unix.IoctlGetTermios(int(slave.Fd()), unix.TCGETS)
	require.NoError(t, err)
	assert.NotZero(t, own.Lflag&unix.EXTPROC)
	stranger.open()
	stranger.hear() // it is now a user of the terminal
	s.keys("key\r")
	stranger.endsWith("True\r\nFalse\r\n[ok]")
}

func TestPtyCuresTheCopiesOfItsUsers(t *testing.T) {
	t.Parallel()
	s := newSession(t, byDefault)
	p := s.openPty()
	cmd := s.command("script", "-qc", `echo up; read a; echo "[$a]"`, "/dev/null")
	cmd.Env, cmd.Stdin, cmd.Stdout = append(cmd.Env, "SHELL=/bin/sh"), p.File(), p.File()
	require.NoError(t, cmd.Start())
	s.expect("up\r\n")
	s.ask("ab\x7fc\r", "ab\b \bc\r\n[ac]")
	assert.NoError(t, cmd.Wait())
}
