package wrap_test

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

// openPty puts a pty with no child on the session's terminal.
func (s *session) openPty() *wrap.Pty {
	var err error
	s.term, err = tty.New(s.config)
	require.NoError(s.T, err)
	p, err := wrap.Open(s.term)
	require.NoError(s.T, err)
	s.Cleanup(func() { closeAll(s.term, p) })
	if s.line = s.term.Line(); !s.unread {
		s.watch()
	}
	return p
}

func TestPtyIsATerminalWithOurDiscipline(t *testing.T) {
	t.Parallel()
	s := newSession(t, byDefault)
	s.dialect(tty.V7())
	p := s.openPty()
	assert.True(t, term.IsTerminal(int(p.File().Fd())))
	cols, rows, err := term.GetSize(int(p.File().Fd()))
	require.NoError(t, err)
	assert.Equal(t, []int{24, 80}, []int{rows, cols})

	byPath, err := os.OpenFile(p.Path(), os.O_RDWR|unix.O_NOCTTY, 0)
	require.NoError(t, err)
	for _, f := range []*os.File{byPath, p.File()} {
		s.keys("junk@ab#c\r")
		var word string
		_, err := fmt.Fscanln(f, &word)
		require.NoError(t, err)
		assert.Equal(t, "ac", word)
		require.NoError(t, f.Close())
	}
	_, err = wrap.Open(s.term)
	assert.ErrorIs(t, err, syscall.EBUSY)
	_, err = wrap.Open(nil)
	assert.ErrorContains(t, err, "needs a terminal")
}

func TestPtySettingsAreCurrentAtOnce(t *testing.T) {
	t.Parallel()
	s := newSession(t, byDefault)
	fd := int(s.openPty().File().Fd())
	for i := range 2000 {
		a, err := unix.IoctlGetTermios(fd, unix.TCGETS)
		require.NoError(t, err)
		if a.Lflag ^= unix.ECHO; i%3 == 0 {
			a.Lflag &^= unix.EXTPROC
		}
		require.NoError(t, unix.IoctlSetTermios(fd, unix.TCSETS, a))
		if i%4 == 0 {
			s.keys("secret\x15")
		}
		require.Equal(t, i%2 == 1, s.term.Attr().Lflag&termios.ECHO != 0, i)
	}
	s.ask("shown", "shown")
	assert.Equal(t, "shown", s.shown())
}

func TestPtyServesCommandsInTurn(t *testing.T) {
	t.Parallel()
	s := newSession(t, byDefault)
	p := s.openPty()
	command := func(script string, attr *syscall.SysProcAttr) *exec.Cmd {
		cmd := s.command("dash", "-c", script)
		cmd.Stdin, cmd.Stdout, cmd.SysProcAttr = p.File(), p.File(), attr
		return cmd
	}
	leader := &syscall.SysProcAttr{Setsid: true, Setctty: true}
	s.keys("one\rtwo\r\x04three\r")
	require.NoError(t, command("stty sane -echo; head -1", nil).Run())
	require.NoError(t, command("cat </dev/tty", leader).Run())
	last := command("exec cat", leader)
	require.NoError(t, last.Start())
	s.expect("three\r\none\r\ntwo\r\nthree\r\n")
	s.keys("\x03")
	assert.EqualError(t, last.Wait(), "signal: interrupt")
}

func TestPtySignalsThisProcessOnlyIfAsked(t *testing.T) {
	t.Parallel()
	if !inOwnProcess(t) {
		return
	}
	s := newSession(t, byDefault)
	var raised []jobctl.Signal
	s.config.OnSignal = func(sig jobctl.Signal) { raised = append(raised, sig) }
	p := s.openPty()
	caught := make(chan os.Signal, 10)
	signal.Notify(caught, unix.SIGINT, unix.SIGQUIT, unix.SIGWINCH)
	s.keys("\x03\x1c")
	p.SignalSelf(jobctl.SIGWINCH)
	s.keys("\x03")
	s.resize(5, 6)
	select {
	case sig := <-caught:
		assert.Equal(t, unix.SIGWINCH, sig)
	case <-time.After(patience):
		t.Fatal("no signal came")
	}
	assert.Equal(t, []jobctl.Signal{jobctl.SIGINT, jobctl.SIGQUIT, jobctl.SIGINT, jobctl.SIGWINCH}, raised)
}

func TestPtyCloseEndsReadsAndLosesNothing(t *testing.T) {
	t.Parallel()
	if !inOwnProcess(t) {
		return
	}
	check := noLeaks(t)
	s := newSession(t, byDefault)
	s.unread = true
	p := s.openPty()
	const written = 70_000 // more than the terminal holds
	p.File().Fd()          // it is now blocking
	thread, ended := make(chan int), make(chan error)
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		thread <- unix.Gettid()
		_, err := p.File().Read(make([]byte, 1))
		ended <- err
	}()
	s.untilIn(<-thread, unix.SYS_READ)
	_, err := p.File().WriteString(strings.Repeat("x", written))
	require.NoError(t, err)
	require.NoError(t, p.Close())
	require.NoError(t, p.Close())
	assert.Error(t, <-ended)
	screen, err := io.ReadAll(s.term.Line())
	require.NoError(t, err)
	assert.Len(t, screen, written)
	check()
}
