package wrap_test

import (
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// These tests cover how input reaches the child, beside a bare kernel pty.

func TestProgramScript(t *testing.T) {
	t.Parallel()
	testenv.Program(t, "script")
	for name, wrapper := range map[string]string{
		"once":  `script -qc "$inner" /dev/null`,
		"twice": `script -qc 'script -qc "$inner" /dev/null' /dev/null`,
	} {
		t.Run(name, func(t *testing.T) {
			allWays(t, func(s *session) string {
				s.sh(`export SHELL=/bin/sh inner='echo up; read a; echo "[$a]"'; ` + wrapper)
				s.expect("up\r\n")
				s.keys("ab\x7fc\r")
				return s.endsWith("ab\b \bc\r\n[ac]\r\n[ok]")
			})
		})
	}
}

// Readline saves the inner pty's settings before any key, and restores them for each command.
func TestProgramShellInsideScript(t *testing.T) {
	t.Parallel()
	testenv.Program(t, "script")
	allWays(t, func(s *session) string {
		s.sh(`SHELL=/bin/sh script -qc 'PS1="> " bash --norc' /dev/null`)
		for range 2 {
			s.expect("> ")
			s.ask("echo u''p; head -1 | od -An -c\r", "up\r\n")
			s.ask("ab\x7fc\r", "ab\b \bc\r\n   a   c  \\n")
		}
		s.ask("", "> ")
		s.keys("exit\r")
		s.endsWith("[ok]")
		return ""
	})
}

func TestProgramScreen(t *testing.T) {
	t.Parallel()
	testenv.Program(t, "screen")
	allWays(t, func(s *session) string {
		s.sh(`chmod 700 .; echo 'echo up$WINDOW; read a; echo "[$a]"; read a' >ask; SCREENDIR=$PWD screen -c /dev/null sh ask`)
		s.expect("up0")
		s.ask("ab\x7fc\r", "[ac]")
		s.ask("\x01:screen sh ask\r", "up1")
		s.ask("de\x7ff\r", "[df]")
		s.ask("\r", "[ac]")
		s.keys("\r")
		s.endsWith("[ok]")
		return ""
	})
}

func TestProgramTypesOnItsOwnPty(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.python(`
master, slave = os.openpty()
termios.tcsetattr(slave, termios.TCSANOW, termios.tcgetattr(0))
print("made")
while termios.tcgetattr(slave)[LFLAG] & 0o200000: time.sleep(0.001)
os.write(master, b"ab\x7fc\r"); print(os.read(slave, 100))`)
		return s.endsWith("b'ac\\n'\r\n[ok]")
	})
}

func TestOnlyCopiesLoseEXTPROC(t *testing.T) {
	t.Parallel()
	if os.Getenv("WRAP_TEST_ALONE") != "" { // a nested softty, which has no keys to restore it for
		s := newSession(t, byDefault)
		s.sh("gate; stty -a")
		fmt.Println("nested")
		_, err := fmt.Scanln()
		require.NoError(t, err)
		s.open()
		assert.Contains(t, s.result(), " extproc")
		return
	}
	foreign := newSession(t, bareKernel)
	foreign.sh("stty extproc; tty; gate; stty -a")
	foreign.expect("\n")

	s := newSession(t, byDefault)
	s.start(self(t, "^"+t.Name()+"$", "WRAP_TEST_ALONE=1"))
	s.expect("nested")
	s.keys("\r")
	assert.Contains(t, s.endsWith("[ok]"), "--- PASS")

	s = newSession(t, byDefault)
	s.sh("exec 5<" + strings.TrimSpace(foreign.shown()) + "; tell; read x")
	s.hear()
	s.keys("\r")
	s.endsWith("[ok]")
	foreign.open()
	assert.Contains(t, foreign.result(), " extproc")
}

func TestInterceptDrainsWithoutWaiting(t *testing.T) {
	t.Parallel()
	exactWays(t, func(s *session) string {
		s.start(s.command("bash", "-c", `read <&3; n=0; while read -t 0; do read a; n=$((n+1)); done; echo "=$n"`))
		s.ask(strings.Repeat("line\r", 19)+"last\r", "last\r\n")
		s.open()
		return s.endsWith("=20\r\n[ok]")
	})
}

func TestInterceptLongLineIsOneRead(t *testing.T) {
	t.Parallel()
	exactWays(t, func(s *session) string {
		s.python("change(LFLAG, off=termios.ECHO); tell(); print({len(os.read(0, 9000)) for _ in range(50)})")
		s.hear()
		s.keys(strings.Repeat(strings.Repeat("x", 2999)+"\r", 50))
		return s.endsWith("{3000}\r\n[ok]")
	})
}

func TestProgramPollIgnoresLeftoverMin(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.python(`
os.system("stty min 10 -echo"); tell()
def take(size): select.select([0], [], []); print(os.read(0, size))
take(100); take(100); take(9); take(100)
select.select([0], [], []); saved = termios.tcgetattr(0); take(100)
termios.tcsetattr(0, termios.TCSANOW, saved); change(LFLAG, off=termios.ICANON); tell(); gate()
print(termios.tcgetattr(0)[6][termios.VMIN])`)
		s.hear()
		s.keys("a\r\x04longer than ten\rb\r")
		s.hear()
		if s.term != nil {
			assert.Zero(s.T, s.term.Attr().Time)
		}
		s.open()
		return s.endsWith("b'a\\n'\r\nb''\r\nb'longer th'\r\nb'an ten\\n'\r\nb'b\\n'\r\n10\r\n[ok]")
	})
}

func TestProgramReadsEveryByteInALine(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.python("change(LFLAG, off=termios.ECHO); tell(); gate(); print(os.read(0, 999) == bytes(range(256)), os.read(0, 9))")
		s.hear()
		for c := range 256 {
			s.keys(string([]byte{0x16, byte(c)}))
		}
		s.keys("\x04x\r")
		s.open()
		return s.endsWith("True b'x\\n'\r\n[ok]")
	})
}

func TestProgramReadsQueuedEOFAsNUL(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.python("tell(); gate(); change(LFLAG, off=termios.ICANON); print(os.read(0, 1), os.read(0, 1))")
		s.hear()
		s.untilIn(s.cmd.Process.Pid, unix.SYS_READ) // the default way holds a ^D back from a running program
		s.ask("\x04a", "a")
		s.open()
		return s.endsWith("b'\\x00' b'a'\r\n[ok]")
	})
}

func TestProgramBashSurvivesEarlyEOF(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.start(s.command("bash", "--norc", "-i"))
		for range 10 {
			s.expect("> ")
			s.keys("echo >&4; until read -t 0; do sleep 0.01; done\r") // until it has arrived
			s.hear()
			s.keys("\x04")
		}
		s.expect("> ")
		s.keys("exit 9\r")
		s.endsWith("[exit status 9]")
		return ""
	})
}

func TestProgramPollsForAKey(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	for name, wait := range map[string]string{"an instant": "0", "a moment": "0.005"} {
		for _, first := range []string{"true", "stty sane"} {
			t.Run(name+" after "+first, func(t *testing.T) {
				allWays(t, func(s *session) string {
					s.python(`
os.system("` + first + `"); tell(); gate()
cooked, raw = termios.tcgetattr(0), termios.tcgetattr(0)
raw[LFLAG] &= ~(termios.ICANON | termios.ECHO)
key = None
while not key:
    termios.tcsetattr(0, termios.TCSANOW, raw)
    key = select.select([0], [], [], ` + wait + `)[0] and os.read(0, 9)
    termios.tcsetattr(0, termios.TCSANOW, cooked)
    time.sleep(0.01)
print(key, termios.tcgetattr(0)[LFLAG] & termios.ICANON != 0)`)
					s.hear()
					s.ask("k", "k")
					s.open()
					s.endsWith("b'k' True\r\n[ok]")
					return ""
				})
			})
		}
	}
}

func TestUnreadInputOutlivesTheChild(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.sh("gate; read a")
		s.keys("one\rtwo\rthree\x04\x04four\runfinished")
		s.open()
		s.endsWith("[ok]")
		s.python("print(os.read(0, 2))")
		s.endsWith("b'tw'\r\n[ok]")

		f, err := s.term.Open(nil, tty.NonBlock)
		require.NoError(s.T, err)
		for _, want := range []string{"o\n", "three", "", "four\n"} {
			buf := make([]byte, 100)
			n, err := f.Read(buf)
			assert.Equal(s.T, want, string(buf[:n]))
			assert.Equal(s.T, want == "", err == io.EOF) //nolint:errorlint // never wrapped
		}
		assert.Equal(s.T, "unfinished", string(s.term.Unfinished()))
		assert.Zero(s.T, s.term.Dropped())
	})
}

func TestUnreadInputOutlivesAHangup(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.dialect(tty.Linux(), "raw", "-echo")
		s.sh("head -c 2 >/dev/null; tell; exec sleep 100")
		s.keys("abcde")
		s.hear()
		require.NoError(s.T, s.proc.Close())
		s.result()
		s.sh("head -c 3")
		s.endsWith("cde[ok]")
	})
}

func TestReaderInThisProcessSharesTheInput(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.sh("gate; head -1")
		s.keys("ours\rtheirs\r")
		f, err := s.term.Open(nil, 0)
		require.NoError(s.T, err)
		buf := make([]byte, 100)
		n, err := f.Read(buf)
		require.NoError(s.T, err)
		assert.Equal(s.T, "ours\n", string(buf[:n]))
		require.NoError(s.T, f.Close())
		s.open()
		s.endsWith("ours\r\ntheirs\r\ntheirs\r\n[ok]")
	})
}

func TestDelayedSuspendActsWhenReached(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.dialect(tty.Illumos(), "-icanon", "-echo", "dsusp", "^Y")
		s.python(`
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTSTP]); tell(); gate()
print(signal.sigpending(), os.read(0, 9), signal.sigwait([signal.SIGTSTP]).name, os.read(0, 9))`)
		s.hear()
		s.keys("a\x19b")
		s.open()
		s.endsWith("set() b'a' SIGTSTP b'b'\r\n[ok]")
	})
}

func TestPartialReadLetsWaitingInputIn(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.python("change(LFLAG, off=termios.ICANON); tell(); gate(); os.read(0, 2); gate()")
		s.hear()
		go func() { _, _ = io.WriteString(s.line, strings.Repeat("x", 4094)+"abc") }()
		s.expect("xa")
		s.open()
		s.expect("bc")
		s.open()
		return s.endsWith("xabc[ok]")
	})
}

func TestSettingsAreCurrentAfterSttySane(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		changes := make(chan termios.Termios, 100)
		s.sh("gate; stty sane; stty -echo; tell; gate; stty rows 9; tell; gate")
		s.term.Watch(func(e tty.Event) {
			if e.Kind == tty.AttrChanged {
				changes <- s.term.Attr()
			}
		})
		s.open()
		for echo := true; echo; {
			select {
			case a := <-changes:
				echo = a.Lflag&termios.ECHO != 0
			case <-time.After(patience):
				s.Fatal("no event told of the change")
			}
		}
		s.hear()
		s.open()
		s.hear()
		assert.EqualValues(s.T, 9, s.term.Winsize().Rows)
	})
}
