package wrap_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/termios"
)

// These tests cover unusual callers of intercepted ioctls.

// An ordinary user cannot inspect such a process, so its calls reach the kernel.
func TestProgramThatIsUndumpable(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.python(`
import ctypes
os.write(1, b"1\n")
ctypes.CDLL(None).prctl(4, 0, 0, 0, 0)
saved = termios.tcgetattr(0)
tty.setraw(0); os.write(1, b"a\nb"); tell(); key = os.read(0, 9)
termios.tcsetattr(0, termios.TCSANOW, saved); print(key)
change(LFLAG, off=termios.ECHO); tell(); print(len(input()))
os.execlp("sh", "sh", "-c", "stty echo; echo >&4; head -1")`)
		s.hear()
		s.keys("\r")
		s.hear()
		s.keys("secrex\x7ft\r")
		s.hear()
		s.keys("shown\r")
		return s.endsWith("1\r\na\nbb'\\r'\r\n6\r\nshown\r\nshown\r\n[ok]")
	})
}

const narrowProgram = `
static int call(int number, int a, int b, int c) {
	__asm__ volatile("int $0x80" : "+a"(number) : "b"(a), "c"(b), "d"(c) : "memory");
	return number;
}
void _start(void) {
	static unsigned settings[9];
	static char key;
	int failed = call(54, 0, 0x5401, (int)settings);
	settings[1] &= ~1;  /* OPOST */
	settings[2] |= 0400; /* PARENB */
	settings[3] &= ~012; /* ICANON, ECHO */
	failed |= call(54, 0, 0x5402, (int)settings);
	call(4, 1, (int)"a\nb", 3);
	call(3, 0, (int)&key, 1);
	call(4, 1, (int)&key, 1);
	call(1, failed != 0, 0, 0);
}`

func TestProgramOf32Bits(t *testing.T) {
	t.Parallel()
	if runtime.GOARCH != "amd64" {
		t.Skip("the program is for x86")
	}
	program := filepath.Join(t.TempDir(), "narrow")
	build := exec.Command(testenv.Program(t, "gcc"), "-m32", "-nostdlib", "-static", "-fno-pie", "-xc", "-o", program, "-")
	build.Stdin = strings.NewReader(narrowProgram)
	out, err := build.CombinedOutput()
	require.NoError(t, err, "%s", out)
	if err := exec.Command(program).Run(); !errors.As(err, new(*exec.ExitError)) {
		t.Skipf("this kernel runs no 32-bit programs: %v", err)
	}
	allWays(t, func(s *session) string {
		s.start(s.command(program))
		s.expect("a\nb")
		if s.way == intercepted {
			assert.NotZero(s.T, s.term.Attr().Cflag&termios.PARENB)
		}
		s.keys("k")
		return s.endsWith("a\nbk[ok]")
	})
}

func TestInterceptedWaitJoinsAStop(t *testing.T) {
	t.Parallel()
	for name, threads := range map[string]string{"second thread waits": "wait, idle", "first thread waits": "idle, wait"} {
		t.Run(name, func(t *testing.T) {
			s := newSession(t, intercepted)
			s.python(`
import threading
def wait(): print(threading.get_native_id()); print("rang", fcntl.ioctl(0, termios.TIOCMIWAIT, termios.TIOCM_RNG)); os._exit(0)
def idle(): gate()
second, first = ` + threads + `
threading.Thread(target=second).start(); first()`)
			s.expect("\n")
			var waiter int
			_, err := fmt.Sscan(s.shown(), &waiter)
			require.NoError(t, err)
			s.untilIn(waiter, unix.SYS_IOCTL)
			require.NoError(t, s.cmd.Process.Signal(unix.SIGSTOP))
			s.finishes("the stop", func() {
				assert.NoError(t, unix.Waitid(unix.P_PID, s.cmd.Process.Pid, new(unix.Siginfo), unix.WSTOPPED, nil))
			})
			require.NoError(t, s.cmd.Process.Signal(unix.SIGCONT))
			ringing := false
			s.until("the ring to be heard", func() bool {
				ringing = !ringing
				require.NoError(t, s.term.Line().SetModem(termios.TIOCM_RNG, ringing))
				return strings.Contains(s.shown(), "rang")
			})
			s.endsWith("rang 0\r\n[ok]")
		})
	}
}

func TestProgramWithAnotherDevpts(t *testing.T) {
	t.Parallel()
	if exec.Command(testenv.Program(t, "unshare"), "-rm", "mount", "-t", "devpts", "none", "/dev/pts").Run() != nil {
		t.Skip("no private mounts here")
	}
	allWays(t, func(s *session) string {
		s.python(`
import ctypes
libc, uid, gid = ctypes.CDLL(None), os.getuid(), os.getgid()
assert libc.unshare(0x10020000) == 0
for name, text in ("setgroups", "deny"), ("uid_map", f"0 {uid} 1"), ("gid_map", f"0 {gid} 1"):
    with open("/proc/self/" + name, "w") as f: f.write(text)
assert libc.mount(b"none", b"/dev/pts", b"devpts", 0, b"ptmxmode=666") == 0
while True:
    master, twin = os.openpty()
    if os.fstat(twin).st_rdev == os.fstat(0).st_rdev: break
if os.fork() == 0:
    os.setsid(); fcntl.ioctl(twin, termios.TIOCSCTTY, 0)
    change(LFLAG, off=termios.ECHO, fd=os.open("/dev/tty", os.O_RDWR))
    os._exit(0)
os.wait()
print([termios.tcgetattr(fd)[LFLAG] & termios.ECHO for fd in (0, twin)])`)
		return s.endsWith("[8, 0]\r\n[ok]")
	})
}

func TestInterceptedDaemonOutlivesThisProcess(t *testing.T) {
	t.Parallel()
	if os.Getenv("WRAP_TEST_ALONE") != "" {
		s := newSession(t, intercepted)
		cmd := s.command("dash", "-c", `trap '' HUP; exec 5<&0; { read x; stty -F /dev/ptmx size; } <&5 &`)
		cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stderr, os.Stderr
		s.start(cmd)
		require.Equal(t, "ok", s.wait())
		require.NoError(t, s.proc.Detach())
		return
	}
	gate, gateEnd, err := os.Pipe()
	require.NoError(t, err)
	newsEnd, news, err := os.Pipe()
	require.NoError(t, err)
	defer closeAll(gateEnd, newsEnd)
	host := self(t, "^"+t.Name()+"$", "WRAP_TEST_ALONE=1")
	host.Stdin, host.Stderr = gate, news
	out, err := host.Output()
	require.NoError(t, err, "%s", out)
	closeAll(gate, news, gateEnd)
	assert.Equal(t, "0 0\n", readAll(t, newsEnd))
}
