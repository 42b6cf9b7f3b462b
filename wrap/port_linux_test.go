package wrap_test

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

func serialTerminal(t *testing.T, paced bool, words ...string) *tty.Terminal {
	attr := termios.Default()
	require.NoError(t, attr.Stty(append([]string{"raw", "-echo", "clocal", "hupcl"}, words...)...))
	term, err := tty.New(tty.Config{Attr: &attr, Paced: paced})
	require.NoError(t, err)
	require.NoError(t, term.Line().SetDeadline(time.Now().Add(patience)))
	t.Cleanup(func() { closeAll(term) })
	return term
}

func openPort(t *testing.T, term *tty.Terminal) *wrap.Port {
	port, err := wrap.OpenPort(term)
	require.NoError(t, err)
	t.Cleanup(func() { closeAll(port) })
	return port
}

func join(t *testing.T, a, b *tty.Terminal) {
	cable, err := tty.NewCable(a, b, tty.CableConfig{})
	require.NoError(t, err)
	t.Cleanup(func() { closeAll(cable) })
}

// onPorts starts a script with the ports' paths as $1 and on, and returns a function
// that waits for its output.
func onPorts(t *testing.T, intercept bool, script string, ports ...*wrap.Port) func() string {
	testenv.Basics(t)
	cmd := exec.Command("sh", "-ec", script, "sh")
	for _, port := range ports {
		cmd.Args = append(cmd.Args, port.Path())
	}
	var out strings.Builder
	cmd.Stdout, cmd.Stderr = &out, &out
	cmd.WaitDelay = patience // or a descendant that is stuck would hang the test
	proc, err := wrap.Start(t.Context(), nil, cmd, wrap.Config{Intercept: intercept, Ports: ports})
	require.NoError(t, err)
	limit := time.AfterFunc(patience, func() { closeAll(proc) })
	return func() string {
		defer limit.Stop()
		defer closeAll(proc)
		assert.NoError(t, proc.Wait())
		return out.String()
	}
}

// watchDTR returns a function that lists the levels that DTR has taken since.
func watchDTR(term *tty.Terminal) func() string {
	var mu sync.Mutex
	levels := ""
	term.Watch(func(e tty.Event) {
		mu.Lock()
		defer mu.Unlock()
		if e.Kind == tty.ModemChanged {
			levels += map[bool]string{true: "^", false: "_"}[e.Modem&termios.TIOCM_DTR != 0]
		}
	})
	return func() string {
		mu.Lock()
		defer mu.Unlock()
		return levels
	}
}

func TestOneChildOnSeveralPorts(t *testing.T) {
	t.Parallel()
	var ports []*wrap.Port
	for range 2 {
		a, b := serialTerminal(t, false), serialTerminal(t, false)
		ports = append(ports, openPort(t, a), openPort(t, b))
		join(t, a, b)
	}
	assert.Equal(t, "AC\n 41 c3\n", onPorts(t, true, `
stty -F $3 cs7 parenb; echo AC >$1; printf AC >$3; head -1 $2; head -c 2 $4 | od -An -tx1`, ports...)())
}

func TestAPortOutlivesItsChildren(t *testing.T) {
	t.Parallel()
	a, b := serialTerminal(t, false), serialTerminal(t, false)
	first, second := openPort(t, a), openPort(t, b)
	join(t, a, b)
	for _, intercept := range []bool{true, false, true} {
		reader := onPorts(t, intercept, `head -c 100000 $1 | md5sum`, second)
		want := onPorts(t, !intercept, `stty -F $1 1200; seq 100000 | head -c 100000 >$1; seq 100000 | head -c 100000 | md5sum`, first)()
		assert.Equal(t, want, reader())
		assert.EqualValues(t, 1200, a.Attr().Ospeed)
	}
	require.NoError(t, first.Close())
	_, err := wrap.Start(t.Context(), nil, exec.Command("true"), wrap.Config{Ports: []*wrap.Port{first}})
	assert.ErrorIs(t, err, os.ErrClosed)
	_, err = wrap.Start(t.Context(), nil, exec.Command("true"), wrap.Config{Ports: []*wrap.Port{nil}})
	assert.ErrorContains(t, err, "OpenPort")
	_, err = wrap.OpenPort(b)
	assert.ErrorIs(t, err, unix.EBUSY)
}

// An Arduino resets when DTR rises.
func TestADevicesOpensMoveDTR(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.term = serialTerminal(s.T, false)
		s.asDevice()
		s.sh(`tell; gate; echo one >$PORT; exec 5<$PORT; echo two >$PORT; tell; gate; exec 5<&-; tell; gate`)
		s.hear()
		assert.Zero(s, s.term.Line().Modem()&termios.TIOCM_DTR)
		levels := watchDTR(s.term)
		for _, want := range []string{"^_^", "^_^_"} {
			s.open()
			s.hear()
			s.until(want, func() bool { return levels() == want })
		}
		s.open()
		assert.Equal(s, "one\ntwo\n[ok]", s.result())
		assert.Equal(s, "^_^_", levels())
	})
}

func TestStartingADeviceHangsNobodyUp(t *testing.T) {
	t.Parallel()
	s := newSession(t, intercepted)
	s.term, s.unread = serialTerminal(t, false), true
	far := serialTerminal(t, false, "-clocal")
	f, err := far.Open(nil, 0)
	require.NoError(t, err)
	join(t, s.term, far)
	s.asDevice()
	s.sh(`exec 5>$PORT; echo hello >&5; gate`)
	line := make([]byte, 6)
	_, err = io.ReadFull(f, line)
	require.NoError(t, err)
	assert.Equal(t, "hello\n", string(line))
	s.open()
	assert.Empty(t, readAll(t, f), "the last close hangs up")
}

func TestTheLastCloseDrainsBeforeDTRFalls(t *testing.T) {
	t.Parallel()
	a, b := serialTerminal(t, true, "115200"), serialTerminal(t, true, "115200")
	port := openPort(t, a)
	f, err := b.Open(nil, 0)
	require.NoError(t, err)
	join(t, a, b)
	arrived := make(chan int, 1)
	b.Watch(func(e tty.Event) {
		if e.Kind == tty.ModemChanged && e.Modem&termios.TIOCM_DSR == 0 {
			arrived <- b.InputLen()
		}
	})
	onPorts(t, false, `head -c 2000 /dev/zero >$1`, port)()
	require.NoError(t, port.Close())
	assert.Equal(t, 2000, <-arrived)
	require.NoError(t, f.Close())
}

func TestCloseDoesNotWaitForAStalledLine(t *testing.T) {
	t.Parallel()
	a, b := serialTerminal(t, false, "crtscts"), serialTerminal(t, false)
	first := openPort(t, a)
	openPort(t, b) // which is closed, so RTS is low
	join(t, a, b)
	assert.Empty(t, onPorts(t, true, `echo held >$1; stty -F $1 >/dev/null`, first)())
	assert.ErrorContains(t, first.Close(), "5 bytes unsent")
}

func TestAProgramStartedElsewhereIsNeverHungUp(t *testing.T) {
	t.Parallel()
	term := serialTerminal(t, false, "-clocal")
	port := openPort(t, term)
	f, err := os.OpenFile(port.Path(), os.O_RDWR|unix.O_NOCTTY, 0)
	require.NoError(t, err)
	defer closeAll(f)
	for range 2 {
		_, err = f.WriteString("x")
		require.NoError(t, err)
		_, err = term.Line().Read(make([]byte, 1))
		require.NoError(t, err)
		require.NoError(t, term.Line().SetModem(termios.TIOCM_CAR, false))
	}
	require.NoError(t, term.Line().Close())
	assert.Empty(t, readAll(t, f))
}

func TestLinks(t *testing.T) {
	t.Parallel()
	port, dir := openPort(t, serialTerminal(t, false)), t.TempDir()
	path := func(name string) string { return filepath.Join(dir, name) }
	require.NoError(t, os.WriteFile(path("file"), []byte("mine"), 0o600))
	require.NoError(t, os.Mkdir(path("folder"), 0o700))
	for name, target := range map[string]string{"other": "/dev/null", "dangling": "nowhere", "stale": "/dev/pts/999999"} {
		require.NoError(t, os.Symlink(target, path(name)))
	}
	for _, name := range []string{"new", "stale", "taken"} {
		require.NoError(t, port.Link(path(name)))
		target, err := os.Readlink(path(name))
		require.NoError(t, err)
		assert.Equal(t, port.Path(), target)
	}
	second := openPort(t, serialTerminal(t, false))
	for _, name := range []string{"file", "folder", "other", "dangling", "new"} {
		assert.ErrorIs(t, second.Link(path(name)), os.ErrExist, name)
	}
	assert.ErrorIs(t, port.Link(path("no/folder")), os.ErrNotExist)
	require.NoError(t, os.Rename(path("file"), path("taken")))

	require.NoError(t, port.Close())
	left, err := filepath.Glob(path("*"))
	require.NoError(t, err)
	assert.Equal(t, []string{path("dangling"), path("folder"), path("other"), path("taken")}, left)
	assert.ErrorIs(t, port.Link(path("late")), os.ErrClosed)
}

// A fast reader is given more than the kernel's queue shows.
func TestABacklogSurvivesASwitchOfModeButNotAFlush(t *testing.T) {
	t.Parallel()
	for _, intercept := range []bool{false, true} {
		a, b := serialTerminal(t, false), serialTerminal(t, false)
		first, second := openPort(t, a), openPort(t, b)
		join(t, a, b)
		assert.Empty(t, onPorts(t, intercept, `seq 100001 108000 >$1`, first)())
		assert.Empty(t, onPorts(t, intercept, `head -c 7000 $1 >/dev/null; stty -F $1 icanon`, second)())
		assert.NotZero(t, b.Attr().Lflag&termios.ICANON)
		assert.Equal(t, "same\n", onPorts(t, intercept, `
test "$(head -c 49000 $1)" = "$(seq 101001 108000)" && echo same; stty -F $1 -icanon`, second)())

		assert.Empty(t, onPorts(t, intercept, `seq 100001 108000 >$1; head -c 7000 $2 >/dev/null`, first, second)())
		f, err := b.Open(nil, 0)
		require.NoError(t, err)
		require.NoError(t, f.Flush(termios.TCIFLUSH))
		assert.Equal(t, "new\n", onPorts(t, intercept, `echo new >$1; head -c 4 $2`, first, second)())
	}
}
