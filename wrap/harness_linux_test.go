package wrap_test

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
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
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

// patience is how long anything may take on a loaded machine.
var patience = 30 * time.Second

func TestMain(m *testing.M) {
	flag.DurationVar(&patience, "patience", patience, "how long anything may take")
	testenv.MostlyWaiting()
	testenv.FreshSignals()
	os.Exit(m.Run())
}

// A way is how a child gets its terminal.
type way string

const (
	bareKernel  way = "kernel"
	byDefault   way = "default"
	intercepted way = "intercept"
)

// bothWays runs test on a wrapped child, without and with interception.
func bothWays(t *testing.T, test func(*session)) {
	for _, w := range []way{byDefault, intercepted} {
		t.Run(string(w), func(t *testing.T) { test(newSession(t, w)) })
	}
}

// allWays also runs it on a bare kernel pty, and compares what it returns.
func allWays(t *testing.T, test func(*session) string) { besideKernel(t, test, byDefault, intercepted) }

// exactWays is allWays for what only interception can match.
func exactWays(t *testing.T, test func(*session) string) { besideKernel(t, test, intercepted) }

func besideKernel(t *testing.T, test func(*session) string, ways ...way) {
	var want string
	require.True(t, t.Run(string(bareKernel), func(t *testing.T) { want = test(newSession(t, bareKernel)) }))
	for _, w := range ways {
		t.Run(string(w), func(t *testing.T) {
			if got := test(newSession(t, w)); len(want) < 10_000 {
				assert.Equal(t, want, got)
			} else {
				assert.True(t, want == got, "%d bytes differ from the kernel's %d", len(got), len(want))
			}
		})
	}
}

// session is one child and its screen. The child can wait for the test by reading
// a line from descriptor 3, and tell it something on 4, without the terminal.
type session struct {
	*testing.T
	way    way
	config tty.Config
	how    wrap.Config
	unread bool // leave the screen alone until watch is called

	cmd    *exec.Cmd
	term   *tty.Terminal
	proc   *wrap.Process
	master *os.File
	line   io.ReadWriter

	gate, news *os.File

	mu      sync.Mutex
	screen  []byte
	matched int
	ended   chan error
}

func newSession(t *testing.T, w way) *session {
	testenv.Basics(t)
	return &session{
		T: t, way: w, ended: make(chan error, 1),
		config: tty.Config{Winsize: termios.Winsize{Rows: 24, Cols: 80}},
		how:    wrap.Config{Intercept: w == intercepted},
	}
}

func (s *session) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(testenv.Program(s.T, name), args...)
	cmd.Dir = s.TempDir()
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + cmd.Dir, "TERM=vt100", "LC_ALL=C", "PS1=> "}
	return cmd
}

// sh runs a script in which "gate" waits for open, and "tell" ends hear.
func (s *session) sh(script string) {
	s.start(s.command("dash", "-c", "gate() { read x <&3; }; tell() { echo >&4; }; "+script))
}

// python has the same two functions.
func (s *session) python(script string) {
	s.start(s.command("/usr/bin/python3", "-uS", "-c", `
import errno, fcntl, os, select, signal, struct, sys, termios, time, tty
def gate(): os.read(3, 1)
def tell(): os.write(4, b"\n")
def change(word, on=0, off=0, when=termios.TCSANOW, fd=0):
    a = termios.tcgetattr(fd)
    a[word] = a[word] & ~off | on
    termios.tcsetattr(fd, when, a)
def count(request, fd=0): return struct.unpack("i", fcntl.ioctl(fd, request, b"    "))[0]
IFLAG, OFLAG, CFLAG, LFLAG = range(4)
`+script))
}

func (s *session) dialect(d *tty.Dialect, words ...string) {
	s.config.Dialect, s.config.Attr = d, new(d.Cooked)
	require.NoError(s.T, s.config.Attr.Stty(words...))
}

func (s *session) start(cmd *exec.Cmd) {
	s.Helper()
	gate, gateEnd, err := os.Pipe()
	require.NoError(s.T, err)
	newsEnd, news, err := os.Pipe()
	require.NoError(s.T, err)
	defer closeAll(gate, news)
	s.Cleanup(func() { closeAll(gateEnd, newsEnd) })
	s.cmd, s.gate, s.news = cmd, gateEnd, newsEnd
	cmd.ExtraFiles = []*os.File{gate, news}

	if s.way == bareKernel {
		s.master, err = pty.StartWithSize(cmd, &pty.Winsize{Rows: 24, Cols: 80})
		require.NoError(s.T, err)
		s.line = s.master
		s.Cleanup(func() {
			_ = cmd.Process.Kill()
			_ = cmd.Wait()
			closeAll(s.master)
		})
	} else {
		if s.term == nil {
			s.term, err = tty.New(s.config)
			require.NoError(s.T, err)
		}
		s.proc, err = wrap.Start(s.Context(), s.term, cmd, s.how)
		require.NoError(s.T, err)
		s.line = s.term.Line()
		s.Cleanup(func() { closeAll(s.proc, s.term) })
	}
	if !s.unread {
		s.watch()
	}
}

func closeAll(closers ...io.Closer) {
	for _, c := range closers {
		_ = c.Close()
	}
}

func (s *session) watch() {
	go func() {
		buf := make([]byte, 32<<10)
		for {
			n, err := s.line.Read(buf)
			s.mu.Lock()
			s.screen = append(s.screen, buf[:n]...)
			s.mu.Unlock()
			if err != nil {
				s.ended <- err
				return
			}
		}
	}()
}

func (s *session) shown() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return string(s.screen)
}

func (s *session) until(what string, holds func() bool) {
	s.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			screen := s.shown()
			s.Fatalf("waited in vain for %s; the screen ends %q", what, screen[max(0, len(screen)-1000):])
		}
	}
}

// untilIn waits until a thread is in that system call.
func (s *session) untilIn(thread, call int) {
	s.Helper()
	s.until(fmt.Sprint("system call ", call), func() bool {
		text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/syscall", thread))
		return strings.HasPrefix(string(text), fmt.Sprint(call, " "))
	})
}

func readAll(t *testing.T, r io.Reader) string {
	all, err := io.ReadAll(r)
	require.NoError(t, err)
	return string(all)
}

// expect waits for text to follow what was last expected.
func (s *session) expect(text string) {
	s.Helper()
	s.until(text, func() bool {
		i := strings.Index(s.shown()[s.matched:], text)
		if i >= 0 {
			s.matched += i + len(text)
		}
		return i >= 0
	})
}

func (s *session) keys(text string) {
	s.Helper()
	s.finishes("typing", func() {
		_, err := io.WriteString(s.line, text)
		assert.NoError(s.T, err)
	})
}

// ask types keys and expects each answer in turn.
func (s *session) ask(keys string, answers ...string) {
	s.Helper()
	s.keys(keys)
	for _, answer := range answers {
		s.expect(answer)
	}
}

func (s *session) open() {
	_, err := s.gate.WriteString("\n")
	require.NoError(s.T, err)
}

func (s *session) hear() {
	s.Helper()
	require.NoError(s.T, s.news.SetReadDeadline(time.Now().Add(patience)))
	_, err := s.news.Read(make([]byte, 1))
	require.NoError(s.T, err, "the screen is %q", s.shown())
}

func (s *session) finishes(what string, do func()) {
	s.Helper()
	done := make(chan struct{})
	go func() {
		defer close(done)
		do()
	}()
	s.until(what+" to finish", func() bool {
		select {
		case <-done:
			return true
		default:
			return false
		}
	})
}

func (s *session) resize(rows, cols uint16) {
	if s.way == bareKernel {
		require.NoError(s.T, pty.Setsize(s.master, &pty.Winsize{Rows: rows, Cols: cols}))
	} else {
		s.term.SetWinsize(termios.Winsize{Rows: rows, Cols: cols})
	}
}

// wait returns how the child ended.
func (s *session) wait() string {
	s.Helper()
	wait := s.cmd.Wait
	if s.proc != nil {
		wait = s.proc.Wait
	}
	var err error
	s.finishes("Wait", func() { err = wait() })
	if err == nil {
		return "ok"
	}
	require.ErrorAs(s.T, err, new(*exec.ExitError))
	return err.Error()
}

// result returns the whole screen and, in brackets, how the child ended.
func (s *session) result() string {
	s.Helper()
	status := s.wait()
	var end error
	s.finishes("the screen", func() { end = <-s.ended })
	if s.way != bareKernel || !errors.Is(end, syscall.EIO) {
		require.Equal(s.T, io.EOF, end)
	}
	return s.shown() + "[" + status + "]"
}

// endsWith checks the result, and returns it.
func (s *session) endsWith(want string) string {
	s.Helper()
	got := s.result()
	assert.Equal(s.T, want, got[max(0, len(got)-len(want)):], "the screen is %.2000q", got)
	return got
}

// foreground returns the name and state of the foreground group's leader.
func (s *session) foreground() string {
	stat := procStat(s.cmd.Process.Pid)
	if len(stat) < 8 {
		return ""
	}
	leader, _ := os.ReadFile("/proc/" + stat[7] + "/stat")
	return strings.Join(append(strings.Fields(string(leader)), "", "", "")[1:3], " ")
}

func procStat(pid int) []string {
	stat, _ := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat")
	return strings.Fields(string(stat))
}

// self returns a command that runs some of these tests in a new process.
func self(t *testing.T, pattern string, env ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), "/proc/self/exe", "-test.run", pattern, "-test.v", "-test.timeout", "10m", "-patience", patience.String())
	cmd.Env = append(append(os.Environ(), "GORACE=atexit_sleep_ms=0"), env...)
	return cmd
}

// inOwnProcess reports whether the test is running alone in a process of its
// own. If not, it runs it there.
func inOwnProcess(t *testing.T) bool {
	if os.Getenv("WRAP_TEST_ALONE") != "" {
		return true
	}
	out, err := self(t, "^"+t.Name()+"$", "WRAP_TEST_ALONE=1").CombinedOutput()
	require.NoError(t, err, "%s", out)
	if strings.Contains(string(out), "--- SKIP") {
		t.Skipf("%s", out)
	}
	require.Contains(t, string(out), "--- PASS: "+t.Name())
	return false
}

func TestAsOrdinaryUser(t *testing.T) {
	testenv.Slow(t)
	if unix.Geteuid() != 0 {
		t.Skip("the other tests already run as one")
	}
	t.Parallel()
	cmd := self(t, ".", "HOME=/")
	cmd.Args = append(cmd.Args, "-test.skip", "Thousand|SignalStorm|IdleChild|Busy|CostsLittle") // no privilege bears on them
	cmd.Dir = "/"
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 1, Gid: 1}} // screen refuses "nobody"
	out, err := cmd.CombinedOutput()
	if err != nil && cmd.Process == nil {
		testenv.Missing(t, "an ordinary user ("+err.Error()+")")
	}
	require.NoError(t, err, "%s", out)
	assert.Contains(t, string(out), "--- PASS: TestProgramCat/intercept")
}
