package wrap_test

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

func TestInterceptParity(t *testing.T) {
	t.Parallel()
	for _, dialect := range dialects {
		s := newSession(t, intercepted)
		s.dialect(dialect())
		s.sh("stty cs7 parenb && stty -a </dev/tty; gate")
		s.expect("-extproc")
		assert.Subset(t, strings.Fields(s.shown()), []string{"cs7", "parenb"})
		assert.Equal(t, termios.CS7|termios.PARENB, s.term.Attr().Cflag&(termios.CSIZE|termios.PARENB))
	}
}

// stty reads back what it sets, and fails if that differs.
func TestInterceptEverySetting(t *testing.T) {
	t.Parallel()
	listing := termios.Default().String()
	settings := strings.Fields("cs5 cs6 cs7 cs8 nl1 cr1 cr2 cr3 tab1 tab2 tab3 bs1 vt1 ff1")
	shown := append([]string(nil), settings...)
	for _, word := range strings.Fields(listing[strings.Index(listing, "-parenb"):]) {
		if flag := strings.TrimPrefix(word, "-"); !strings.ContainsAny(flag[len(flag)-1:], "08") || flag == "iutf8" {
			settings, shown = append(settings, flag, "-"+flag), append(shown, flag, "-"+flag)
		}
	}
	require.Greater(t, len(settings), 100)
	for _, char := range strings.Fields("intr quit erase kill eof eol eol2 swtch start stop susp rprnt werase lnext discard") {
		settings, shown = append(settings, char+" ^B"), append(shown, char+" = ^B;")
	}
	settings = append(settings, "min 9", "time 8", "1200", "rows 7", "line 1")
	shown = append(shown, "min = 9;", "time = 8;", "speed 1200", "rows 7;", "line = 1;")
	if !testenv.Long(t) { // each setting takes three processes
		settings, shown = everyFifth(settings), everyFifth(shown)
	}

	s := newSession(t, intercepted)
	// Some versions of stty complain of a saved speed on any terminal.
	script := "saved=$(stty -g)"
	for _, setting := range settings {
		script += "; stty $saved 2>&-; stty " + setting + " && stty -a >>log && echo @ >>log || exit"
	}
	s.sh(script)
	require.Equal(t, "[ok]", s.result())
	log, err := os.ReadFile(s.cmd.Dir + "/log")
	require.NoError(t, err)
	for i, listing := range strings.Split(string(log), "@\n")[:len(settings)] {
		assert.Contains(t, " "+strings.ReplaceAll(listing, "\n", " "), " "+shown[i]+" ")
	}
}

func everyFifth(all []string) (some []string) {
	for i := 0; i < len(all); i += 5 {
		some = append(some, all[i])
	}
	return some
}

func TestInterceptOutputProcessing(t *testing.T) {
	t.Parallel()
	s := newSession(t, intercepted)
	s.dialect(tty.HPUX11())
	s.python(`
os.write(1, b"aB\n"); change(LFLAG, on=termios.XCASE); change(OFLAG, on=termios.OLCUC)
os.write(1, b"aB\n"); change(OFLAG, on=termios.OFILL | termios.NL1, off=termios.ONLCR)
os.write(1, b"\n")`)
	assert.Equal(t, "aB\r\nA\\B\r\n\n\x00\x00[ok]", s.result())
}

func TestInterceptQueues(t *testing.T) {
	t.Parallel()
	s := newSession(t, intercepted)
	s.dialect(tty.Linux(), "-echo")
	s.unread = true
	s.asDevice() // a pty has no output queue to count
	s.python(`
for fd in 0, 1: os.dup2(os.open(os.environ["PORT"], os.O_RDWR), fd)
gate(); waiting = count(termios.FIONREAD)
os.read(0, 2); left = count(termios.FIONREAD)
os.write(1, b"x" * 4096 + b"discarded\n"); unsent = count(termios.TIOCOUTQ)
termios.tcflush(1, termios.TCIOFLUSH)
counts = waiting, left, unsent, count(termios.FIONREAD), count(termios.TIOCOUTQ)
print(*counts); tell()`)
	s.keys("one\rtwo\r\x04three\runfinished")
	s.open()
	s.hear()
	s.watch()
	assert.Equal(t, strings.Repeat("x", 4096)+"14 12 11 0 0\r\n[ok]", s.result())
}

func TestProgramDrainsWhileTheScreenIsUnread(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.unread = true
		s.python(`
change(LFLAG, off=termios.ECHO); tell(); gate()
os.write(1, b"x" * 6000); termios.tcdrain(1)
change(LFLAG, off=termios.ICANON, when=termios.TCSADRAIN); typed = select.select([0], [], [])[0]
change(OFLAG, off=termios.ONLCR, when=termios.TCSAFLUSH)
print(typed, count(termios.FIONREAD), count(termios.TIOCOUTQ)); tell()`)
		s.hear()
		s.keys("k")
		s.open()
		s.hear()
		s.watch()
		return s.endsWith("x[0] 0 0\n[ok]")
	})
}

func TestInterceptLeavesOtherDescriptors(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.python(`
def attempt(call):
    try: print(call())
    except (OSError, termios.error) as e: print(errno.errorcode[e.args[0]])
r, w = os.pipe(); os.write(w, b"abc")
attempt(lambda: count(termios.FIONREAD, r))
attempt(lambda: termios.tcgetattr(r))
attempt(lambda: termios.tcgetattr(99))
master, slave = os.openpty()
attempt(lambda: count(termios.TIOCMGET, slave))
ours = os.open("/dev/tty", os.O_RDWR)
if os.fork() == 0:
    os.setsid(); fcntl.ioctl(slave, termios.TIOCSCTTY, 0)
    change(LFLAG, off=termios.ECHO, fd=os.open("/dev/tty", os.O_RDWR))
    change(LFLAG, off=termios.ISIG, fd=ours)
    os._exit(0)
os.wait()
print([termios.tcgetattr(fd)[LFLAG] & (termios.ECHO | termios.ISIG) for fd in (0, slave)])`)
		return s.endsWith("3\r\nENOTTY\r\nEBADF\r\nENOTTY\r\n[8, 1]\r\n[ok]")
	})
}

func TestInterceptBadArguments(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.python(`
import ctypes
libc = ctypes.CDLL(None, use_errno=True)
libc.mmap.restype = ctypes.c_void_p
def attempt(request, arg):
    print(libc.ioctl(0, ctypes.c_ulong(request), ctypes.c_void_p(arg)), errno.errorcode[ctypes.get_errno()])
page = os.sysconf("SC_PAGESIZE")
memory = libc.mmap(None, 2 * page, 1, 0x22, -1, 0)
libc.munmap(ctypes.c_void_p(memory + page), page)
for request in termios.TCGETS, termios.TCSETS, termios.FIONREAD: attempt(request, 8)
attempt(termios.TCGETS, memory)
attempt(termios.TCSETS, memory + page - 4)
attempt(termios.TCFLSH, 7)`)
		return s.endsWith(strings.Repeat("-1 EFAULT\r\n", 5) + "-1 EINVAL\r\n[ok]")
	})
}

func TestInterceptWaitingRequest(t *testing.T) {
	t.Parallel()
	const drain = `
os.dup2(os.open(os.environ["PORT"], os.O_RDWR), 1)
signal.signal(signal.SIGUSR1, lambda *_: tell())
signal.siginterrupt(signal.SIGUSR1, %s)
print("x" * 5000, "held"); tell() # more than counts as sent while nobody reads
try: termios.tcdrain(1); print("drained")
except termios.error as e: tell(); print(errno.errorcode[e.args[0]])`
	begin := func(t *testing.T, interrupts string) *session {
		s := newSession(t, intercepted)
		s.unread = true
		s.asDevice()
		s.python(fmt.Sprintf(drain, interrupts))
		s.hear()
		s.untilIn(s.cmd.Process.Pid, unix.SYS_IOCTL)
		return s
	}
	t.Run("interrupted", func(t *testing.T) {
		s := begin(t, "True")
		require.NoError(t, s.cmd.Process.Signal(unix.SIGUSR1))
		s.hear()
		s.watch()
		s.endsWith("held\r\nEINTR\r\n[ok]")
	})
	t.Run("restarted", func(t *testing.T) {
		s := begin(t, "False")
		require.NoError(t, s.cmd.Process.Signal(unix.SIGUSR1))
		s.until("the signal to be taken", func() bool {
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.cmd.Process.Pid))
			return strings.Contains(string(status), "ShdPnd:\t0000000000000000")
		})
		s.watch()
		s.endsWith("held\r\ndrained\r\n[ok]")
	})
	t.Run("killed", func(t *testing.T) {
		s := begin(t, "True")
		require.NoError(t, s.cmd.Process.Kill())
		s.watch()
		s.endsWith("held\r\n[signal: killed]")
		s.unread = false
		s.sh("exec <>$PORT >&0; stty cs7 && echo fine")
		s.endsWith("fine\r\n[ok]")
	})
}

// A signal can withdraw a call that we have not yet received. SA_RESTART hides
// that; without it the call fails with EINTR, having done nothing.
func TestInterceptSignalStorm(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	const calls = 100_000
	for _, interrupts := range []string{"False", "True"} {
		s := newSession(t, intercepted)
		s.python(`
caught = interrupted = 0
def handle(*_): global caught; caught += 1
want = termios.tcgetattr(0)
signal.signal(signal.SIGALRM, handle)
signal.siginterrupt(signal.SIGALRM, ` + interrupts + `)
signal.setitimer(signal.ITIMER_REAL, 0.0002, 0.0002)
for i in range(` + fmt.Sprint(calls) + `):
    try: assert termios.tcgetattr(0) == want
    except termios.error as e: assert e.args[0] == errno.EINTR; interrupted += 1
    if i % 5000 == 0: tell()
signal.setitimer(signal.ITIMER_REAL, 0)
print(caught, interrupted)`)
		for range calls / 5000 {
			s.hear()
		}
		var caught, interrupted int
		_, err := fmt.Sscan(s.endsWith("[ok]"), &caught, &interrupted)
		require.NoError(t, err)
		t.Logf("siginterrupt %s: %d signals, %d calls failed with EINTR", interrupts, caught, interrupted)
		assert.Greater(t, caught, 100)
		if interrupts == "False" {
			assert.Zero(t, interrupted)
		}
	}
}

func TestInterceptBashUnderSignals(t *testing.T) {
	t.Parallel()
	s := newSession(t, intercepted)
	s.start(s.command("bash", "--norc", "-i"))
	s.expect("> ")
	for i := range testenv.Size(t, 20, 100) {
		s.resize(24, uint16(80+i%2))
		s.keys(fmt.Sprintf("true & true & true & echo =$((%d+1))=\r", i))
		s.resize(25, 80)
		s.expect(fmt.Sprintf("=%d=\r\n", i+1))
	}
	s.keys("wait; exit\r")
	assert.NotContains(t, s.endsWith("[ok]"), "Interrupted")
}

func TestInterceptServesDescendantsAfterClose(t *testing.T) {
	t.Parallel()
	if !inOwnProcess(t) {
		return
	}
	check := noLeaks(t)
	t.Run("daemon", func(t *testing.T) {
		s := newSession(t, intercepted)
		s.python(`
signal.signal(signal.SIGHUP, signal.SIG_IGN)
if os.fork() == 0:
    gate(); termios.tcgetattr(os.openpty()[1]); tell()`)
		assert.Equal(t, "ok", s.wait())
		require.NoError(t, s.proc.Close())
		s.open()
		s.hear()
	})
	check()
}

func TestInterceptSparesOurThreads(t *testing.T) {
	t.Parallel()
	if !inOwnProcess(t) {
		return
	}
	unfiltered := filters("/proc/self/status")
	for range 20 {
		s := newSession(t, intercepted)
		s.sh("gate")
		assert.NotEqual(t, unfiltered, filters(fmt.Sprintf("/proc/%d/status", s.cmd.Process.Pid)))
		s.until("the filtered thread to end", func() bool { return allThreadsHave(unfiltered) })
	}
}

func TestInterceptKeepsPdeathsigForOurDeath(t *testing.T) {
	t.Parallel()
	s := newSession(t, intercepted)
	cmd := s.command("dash", "-c", "sleep 0.1; echo alive")
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	s.start(cmd)
	s.endsWith("alive\r\n[ok]")
}
