package wrap_test

import (
	"bytes"
	"context"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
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

func newTerminal(t *testing.T) *tty.Terminal {
	term, err := tty.New(tty.Config{})
	require.NoError(t, err)
	return term
}

func TestStartErrors(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		term := newTerminal(s.T)
		start := func(ctx context.Context, cmd *exec.Cmd) error {
			p, err := wrap.Start(ctx, term, cmd, s.how)
			if err == nil {
				s.Cleanup(func() { closeAll(p) })
			}
			return err
		}
		cancelled, cancel := context.WithCancel(s.Context())
		cancel()
		grouped := s.command("cat")
		grouped.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}

		assert.ErrorIs(s.T, start(s.Context(), exec.Command("no-such-program")), exec.ErrNotFound)
		assert.ErrorIs(s.T, start(s.Context(), exec.Command("/no/such/program")), os.ErrNotExist)
		assert.ErrorIs(s.T, start(cancelled, s.command("cat")), context.Canceled)
		assert.ErrorContains(s.T, start(s.Context(), nil), "needs a terminal and a command")
		assert.ErrorContains(s.T, start(s.Context(), grouped), "Setpgid")
		running := s.command("cat")
		require.NoError(s.T, start(s.Context(), running))
		assert.ErrorContains(s.T, start(s.Context(), running), "already been started")
		assert.ErrorIs(s.T, start(s.Context(), s.command("cat")), syscall.EBUSY)
	})
}

func TestStreamsThatAreSetStay(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		var out bytes.Buffer
		cmd := s.command("dash", "-c", "cat; head -1 </dev/tty >&2")
		cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader("piped\n"), &out, &out
		s.start(cmd)
		s.keys("typed\r")
		assert.Equal(s.T, "typed\r\n[ok]", s.result())
		assert.Equal(s.T, "piped\ntyped\n", out.String())
	})
}

func TestOneChildAfterAnother(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.sh("stty -echo; echo one")
		s.endsWith("one\r\n[ok]")
		s.keys("ahead\r")
		s.sh("head -1")
		s.endsWith("one\r\nahead\r\n[ok]")
	})
}

func TestHangup(t *testing.T) {
	t.Parallel()
	for name, hangUp := range map[string]func(*session) error{
		"Close":           func(s *session) error { return s.proc.Close() },
		"line closed":     func(s *session) error { return s.term.Line().Close() },
		"terminal closed": func(s *session) error { return s.term.Close() },
		"carrier lost":    func(s *session) error { return s.term.Line().SetModem(termios.TIOCM_CAR, false) },
	} {
		t.Run(name, func(t *testing.T) {
			bothWays(t, func(s *session) {
				s.how.Grace = patience
				s.start(s.command("sleep", "100"))
				require.NoError(s.T, hangUp(s))
				assert.Equal(s.T, "signal: hangup", s.wait())
			})
		})
	}
}

func TestCancelKillsAStubbornChild(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		ctx, cancel := context.WithCancel(s.Context())
		term := newTerminal(s.T)
		s.how.Grace = 10 * time.Millisecond
		p, err := wrap.Start(ctx, term, s.command("dash", "-c", "trap '' HUP; echo; sleep 100"), s.how)
		require.NoError(s.T, err)
		_, err = term.Line().Read(make([]byte, 2))
		require.NoError(s.T, err)
		cancel()
		err = p.Wait()
		assert.ErrorIs(s.T, err, context.Canceled)
		assert.ErrorAs(s.T, err, new(*exec.ExitError))
		assert.ErrorContains(s.T, err, "killed")
	})
}

func TestChildIsKilled(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.sh("echo last words; kill -9 $$")
		s.endsWith("last words\r\n[signal: killed]")
	})
}

func TestChildClosesItsTerminal(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.sh("exec <&- >&- 2>&-; tell; gate; head -1 </dev/tty >/dev/tty")
		s.hear()
		s.keys("back\r")
		s.open()
		s.endsWith("back\r\nback\r\n[ok]")
	})
}

func TestDaemonKeepsTheTerminal(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.sh("trap '' HUP; exec 5<&0; { gate; stty -echo; tell; head -1; head -1; } <&5 &")
		assert.Equal(s.T, "ok", s.wait())
		s.open()
		s.hear()
		s.keys("one\rtwo\r")
		assert.Equal(s.T, "one\r\ntwo\r\n[ok]", s.result())
	})
}

func TestDaemonThatFloodsDelaysNothing(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.sh("trap '' HUP; yes & gate")
		s.expect("y\r\n")
		s.open()
		assert.Equal(s.T, "ok", s.wait())
		require.NoError(s.T, s.proc.Close())
		s.result()
	})
}

func TestPeerThatDoesNotKeepUp(t *testing.T) {
	t.Parallel()
	for name, misbehave := range map[string]func(*session){
		"never reads":  func(*session) {},
		"holds output": func(s *session) { s.keys("\x13"); s.watch() },
		"floods": func(s *session) {
			require.NoError(s.T, s.term.Line().SetWriteDeadline(time.Now().Add(100*time.Millisecond)))
			n, err := io.WriteString(s.line, strings.Repeat("flood\r", 1<<20))
			assert.ErrorIs(s.T, err, os.ErrDeadlineExceeded)
			assert.Less(s.T, n, 30_000)
		},
	} {
		t.Run(name, func(t *testing.T) {
			bothWays(t, func(s *session) {
				s.unread, s.how.Grace = true, patience
				s.python(`
gate()
os.set_blocking(1, False)
total = 0
while select.select([], [1], [], 0.1)[1]:
    try: total += os.write(1, b"x" * 1000)
    except BlockingIOError: pass
assert total < 400_000
tell(); termios.tcdrain(1); time.sleep(100)`)
				misbehave(s)
				s.open()
				s.hear()
				s.finishes("Close", func() { closeAll(s.proc) })
				assert.NotEqual(s.T, "ok", s.wait())
			})
		})
	}
}

// wakeups counts the times that this process's threads have gone to sleep.
func wakeups(t *testing.T) (switches int64, cpu time.Duration) {
	var usage unix.Rusage
	require.NoError(t, unix.Getrusage(unix.RUSAGE_SELF, &usage))
	return int64(usage.Nvcsw), time.Duration(usage.Utime.Nano() + usage.Stime.Nano()) //nolint:unconvert // its type varies
}

func TestIdleChildCostsNothing(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	if !inOwnProcess(t) {
		return
	}
	for _, w := range []way{byDefault, intercepted} {
		for _, script := range []string{"tell; cat", "tell; gate", "stty raw; tell; gate", "stty sane; tell; gate"} {
			s := newSession(t, w)
			s.sh(script)
			s.hear()
			if strings.HasSuffix(script, "gate") {
				s.keys("unread\rlines\r")
				require.NoError(t, s.term.Line().CloseWrite())
			}
		}
	}
	// The runtime may have work of its own at first, but polling would never end.
	for try := 0; ; try++ {
		switches, cpu := wakeups(t)
		time.Sleep(500 * time.Millisecond)
		moreSwitches, moreCPU := wakeups(t)
		if moreSwitches-switches < 12 && moreCPU-cpu < 10*time.Millisecond {
			return
		}
		require.Less(t, try, 10, "%d wake-ups and %v in half a second", moreSwitches-switches, moreCPU-cpu)
	}
}

func descriptors(t *testing.T) int {
	entries, err := os.ReadDir("/proc/self/fd")
	require.NoError(t, err)
	return len(entries)
}

// noLeaks returns a check that no goroutine, descriptor, child or filtered
// thread has been added since.
func noLeaks(t *testing.T) (check func()) {
	testenv.Basics(t)
	require.NoError(t, exec.Command("true").Run())
	goroutines, fds := runtime.NumGoroutine(), descriptors(t)
	unfiltered := filters("/proc/self/status")
	return func() {
		s := newSession(t, byDefault)
		s.until("goroutines to end", func() bool { return runtime.NumGoroutine() <= goroutines })
		s.until("descriptors to close", func() bool { return descriptors(t) <= fds })
		s.until("filtered threads to end", func() bool { return allThreadsHave(unfiltered) })
		_, err := unix.Wait4(-1, nil, unix.WNOHANG, nil)
		assert.ErrorIs(t, err, unix.ECHILD)
	}
}

// filters returns what a thread's status says of seccomp.
func filters(path string) (lines string) {
	status, _ := os.ReadFile(path)
	for line := range strings.Lines(string(status)) {
		if strings.HasPrefix(line, "Seccomp") || strings.HasPrefix(line, "NoNewPrivs") {
			lines += line
		}
	}
	return lines
}

func allThreadsHave(want string) bool {
	threads, _ := filepath.Glob("/proc/self/task/*/status")
	for _, path := range threads {
		if filters(path) != want {
			return false
		}
	}
	return len(threads) > 0
}

func TestThousandChildrenLeaveNothing(t *testing.T) {
	t.Parallel()
	if !inOwnProcess(t) {
		return
	}
	check := noLeaks(t)
	random := rand.New(rand.NewPCG(1, 2))
	for i := range testenv.Size(t, 100, 1000) {
		term, how := newTerminal(t), wrap.Config{Intercept: i%4 < 2}
		ctx, cancel := context.WithCancel(t.Context())
		script, cancelled := "echo "+strconv.Itoa(i), i%2 == 1
		if cancelled {
			script = []string{"exec yes", "exec cat", "while stty -echo; do :; done", "true"}[random.IntN(4)]
		}
		p, err := wrap.Start(ctx, term, exec.Command("sh", "-c", script), how)
		require.NoError(t, err)
		if cancelled {
			time.AfterFunc(time.Duration(random.IntN(3000))*time.Microsecond, cancel)
		}
		screen, err := io.ReadAll(term.Line())
		require.NoError(t, err)
		if err := p.Wait(); !cancelled {
			require.NoError(t, err)
			require.Equal(t, strconv.Itoa(i)+"\r\n", string(screen))
		}
		t.Cleanup(cancel)
	}
	check()
}

func TestOutOfDescriptors(t *testing.T) {
	t.Parallel()
	if !inOwnProcess(t) {
		return
	}
	check := noLeaks(t)
	var old unix.Rlimit
	require.NoError(t, unix.Getrlimit(unix.RLIMIT_NOFILE, &old))
	for _, intercept := range []bool{false, true} {
		// Each higher limit fails at a later step, until one is enough.
		for limit := uint64(3); ; limit++ {
			require.NoError(t, unix.Setrlimit(unix.RLIMIT_NOFILE, &unix.Rlimit{Cur: limit, Max: old.Max}))
			p, err := wrap.Start(t.Context(), newTerminal(t), exec.Command("true"), wrap.Config{Intercept: intercept})
			require.NoError(t, unix.Setrlimit(unix.RLIMIT_NOFILE, &old))
			if err == nil {
				require.Greater(t, limit, uint64(3))
				closeAll(p)
				break
			}
			require.ErrorContains(t, err, "out of file descriptors")
			check()
		}
	}
	check()
}

// A private devpts with room for one pty leaves the machine's own alone.
func TestOutOfPtys(t *testing.T) {
	t.Parallel()
	if os.Getenv("WRAP_TEST_ALONE") == "" {
		cmd := self(t, "^TestOutOfPtys$", "WRAP_TEST_ALONE=1")
		cmd.SysProcAttr = &syscall.SysProcAttr{Unshareflags: unix.CLONE_NEWNS}
		out, err := cmd.CombinedOutput()
		if cmd.Process == nil || bytes.Contains(out, []byte("--- SKIP")) {
			t.Skipf("no private mounts here: %v %s", err, out)
		}
		require.NoError(t, err, "%s", out)
		return
	}
	if err := unix.Mount("devpts", "/dev/pts", "devpts", 0, "newinstance,max=1,ptmxmode=666"); err != nil {
		t.Skip(err)
	}
	newSession(t, byDefault).sh("gate")
	_, err := wrap.Start(t.Context(), newTerminal(t), exec.Command("true"), wrap.Config{})
	assert.ErrorContains(t, err, "out of ptys")
	assert.ErrorIs(t, err, syscall.ENOSPC)
}
