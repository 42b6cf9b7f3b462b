package wrap_test

import (
	"crypto/md5"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
)

// These tests run real programs on a bare kernel pty and both ways of wrapping,
// and compare the screens and exit statuses.

func TestProgramCat(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.sh("gate; cat; echo one; cat; echo two; cat; exit 3")
		s.ask("helo\x7flo wrong\x17world\rjunk\x15a\tb\x7f\x7f\x12\r\x04\x04part\x04end\r\x04", "end\r\n")
		s.open()
		return s.endsWith("hello world\r\na\r\none\r\ntwo\r\npartend\r\n[exit status 3]")
	})
}

func TestProgramReadsOneLineAtATime(t *testing.T) {
	t.Parallel()
	for name, wait := range map[string]string{"blocking": "pass", "poll": "select.select([0], [], [])"} {
		t.Run(name, func(t *testing.T) {
			allWays(t, func(s *session) string {
				s.python("gate()\nfor _ in range(5): " + wait + "; print(os.read(0, 100))\nprint(select.select([0], [], [], 0.05)[0])")
				s.ask("one\rtwo\r\x04x\x04y\runfinished", "unfinished")
				s.open()
				return s.endsWith("b'one\\n'\r\nb'two\\n'\r\nb''\r\nb'x'\r\nb'y\\n'\r\n[]\r\n[ok]")
			})
		})
	}
}

func TestProgramReadsLiteralEOF(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.python("gate()\nprint([os.read(0, 1) for _ in range(7)], termios.tcgetattr(0)[6][termios.VEOF])")
		s.ask("\x16\x04\x04a\x16\x04\x04\x16\x04\r\x04z\r", "z\r\n")
		s.open()
		return s.endsWith(`[b'\x04', b'a', b'\x04', b'\x04', b'\n', b'', b'z'] b'\x04'` + "\r\n[ok]")
	})
}

func TestProgramPassword(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.python("import getpass\nprint(getpass.getpass()[::-1], input('Name: '))")
		s.expect("Password: ")
		s.ask("secrex\x7ft\r", "Name: ")
		s.keys("me\r")
		return s.endsWith("Password: \r\nName: me\r\nterces me\r\n[ok]")
	})
}

func TestProgramBashJobControl(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		sleeping := func() bool { return s.foreground() == "(sleep) S" }
		cmd := s.command("bash", "--norc", "--noediting", "-i")
		s.start(cmd)
		s.expect("> ")
		s.ask("sleep 100\r", "100\r\n")
		s.until("sleep", sleeping)
		s.ask("\x1a", "Stopped", "> ")
		s.ask("bg\r", "sleep 100 &", "> ")
		s.ask("fg\r", "sleep 100\r\n")
		s.until("sleep", sleeping)
		s.ask("\x03", "^C", "> ")
		s.ask("echo $?\r", "130\r\n> ")
		s.ask("{ head -1 & } 2>&-; wait $! 2>&-; kill -l $?\r", "TTIN", "> ")
		s.ask("fg\r", "head -1\r\n")
		s.ask("for head\r", "for head\r\nfor head\r\n> ")
		s.keys("exit 7\r")
		// Bash reports the stopped job before or after it prints the signal.
		lines := strings.Split(s.endsWith("[exit status 7]"), "\r\n")
		kept := ""
		for _, line := range lines {
			if line != "" && !strings.Contains(line, "Stopped                 head") {
				kept += line + "\n"
			}
		}
		return kept
	})
}

func TestProgramBashLineEditing(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.start(s.command("bash", "--norc", "-i"))
		s.expect("> ")
		s.ask("echo abd", "abd")
		s.ask("\x02", "\b")
		s.ask("c", "c")
		s.ask("\r", "abcd\r\n", "> ")
		s.ask("sleep 100", "100")
		s.keys("\r")
		s.until("sleep", func() bool { return s.foreground() == "(sleep) S" })
		s.ask("\x03", "> ")
		s.keys("\x04")
		return s.endsWith("exit\r\n[exit status 130]")
	})
}

func TestProgramDashTostop(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.sh(`set -m; stty tostop; /bin/echo late & until jobs >jobs; grep -q Stopped jobs; do :; done; cat jobs; fg`)
		got := s.endsWith("late\r\n[ok]")
		assert.Contains(s.T, got, "Stopped (tty output)")
		return got
	})
}

func TestProgramInBackgroundChangesSettings(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.python(`
def job(body):
    pid = os.fork()
    if pid == 0:
        os.setpgid(0, 0)
        body()
        os._exit(0)
    return pid
def quiet():
    try: change(LFLAG, off=termios.ECHO)
    except termios.error as e: print(errno.errorcode[e.args[0]])
def echo():
    print(termios.tcgetattr(0)[LFLAG] & termios.ECHO != 0)
    change(LFLAG, on=termios.ECHO)

pid = job(quiet)
print(signal.Signals(os.WSTOPSIG(os.waitpid(pid, os.WUNTRACED)[1])).name); echo()
os.tcsetpgrp(0, pid); os.kill(pid, signal.SIGCONT); os.wait()
signal.signal(signal.SIGTTOU, signal.SIG_IGN); os.tcsetpgrp(0, os.getpgrp()); echo()
job(quiet); os.wait(); echo()
signal.signal(signal.SIGTTOU, signal.SIG_DFL)
job(lambda: (signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTTOU]), quiet())); os.wait(); echo()
(go, going), (done, doing) = os.pipe(), os.pipe()
job(lambda: os.fork() or (os.read(go, 1), quiet())); os.wait()
os.close(doing); os.write(going, b"."); os.read(done, 1); echo()`)
		return s.endsWith("SIGTTOU\r\nTrue\r\nFalse\r\nFalse\r\nFalse\r\nEIO\r\nTrue\r\n[ok]")
	})
}

func TestProgramVim(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.start(s.command("vim", "-u", "NONE", "-i", "NONE", "-n", "note"))
		s.expect("[New")
		s.ask("ihello", "hello")
		s.keys("\rwrong\x17world\x1b:wq\r")
		got := s.endsWith("[ok]")
		text, err := os.ReadFile(filepath.Join(s.cmd.Dir, "note"))
		require.NoError(s.T, err)
		assert.Equal(s.T, "hello\nworld\n", string(text))
		// How often it redraws depends on timing, but not the first screen or the last.
		return got[:strings.Index(got, "[New")] + got[strings.LastIndex(got, "written"):]
	})
}

func TestProgramLess(t *testing.T) {
	t.Parallel()
	testenv.Program(t, "less")
	allWays(t, func(s *session) string {
		s.sh("seq 1 200 >text; less text; cat")
		s.expect("23\r\n")
		s.expect("text")
		s.ask(" ", "46\r\n", ":")
		s.ask("G", "200\r\n", "(END)")
		s.keys("q")
		s.until("cat", func() bool {
			children, _ := os.ReadFile(fmt.Sprintf("/proc/%d/task/%[1]d/children", s.cmd.Process.Pid))
			name, _ := os.ReadFile("/proc/" + strings.TrimSpace(string(children)) + "/comm")
			return string(name) == "cat\n" || strings.HasPrefix(s.foreground(), "(cat)")
		})
		s.keys("ab\x7f\r\x04")
		return s.endsWith("ab\b \b\r\na\r\n[ok]")
	})
}

// After stty sane the kernel reports nothing, so only the terminal's own check
// before input can find the later changes.
func TestProgramSttySane(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.sh("stty raw; stty sane; tell; head -1; stty sane; stty -echo erase '#'; tell; head -1")
		s.hear()
		s.ask("ab\x7fc\r", "ac\r\n")
		s.hear()
		s.keys("secrex#t\r")
		return s.endsWith("ab\b \bc\r\nac\r\nsecret\r\n[ok]")
	})
}

func TestProgramTypeaheadAcrossRaw(t *testing.T) {
	t.Parallel()
	for _, first := range []string{"", "stty sane;"} {
		for typed, read := range map[string]string{"one\rtwo\rthree\rend": "one\ntwo\nthree\nend", "end": "end"} {
			allWays(t, func(s *session) string {
				s.sh(fmt.Sprintf("gate; %s stty raw; head -c %d", first, len(read)))
				s.ask(typed, "end")
				s.open()
				return s.endsWith("end" + read + "[ok]")
			})
		}
	}
}

func TestProgramTypeaheadAcrossCanonical(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.python("change(LFLAG, off=termios.ICANON); tell(); gate(); change(LFLAG, on=termios.ICANON); print(os.read(0, 100))")
		s.hear()
		s.ask("a\x7fb", "b")
		s.open()
		return s.endsWith(`b'a\x7fb'` + "\r\n[ok]")
	})
}

func TestProgramMinAndTime(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.python(`
def read(least, tenths):
    a = termios.tcgetattr(0)
    a[LFLAG] &= ~(termios.ICANON | termios.ECHO)
    a[6][termios.VMIN], a[6][termios.VTIME] = least, tenths
    termios.tcsetattr(0, termios.TCSANOW, a)
    tell()
    print(os.read(0, 100))
read(0, 0); read(0, 1); read(3, 0); read(5, 1)`)
		s.hear()
		s.hear()
		s.hear()
		s.keys("a")
		s.keys("b")
		s.keys("c")
		s.hear()
		s.keys("de")
		return s.endsWith("b''\r\nb''\r\nb'abc'\r\nb'de'\r\n[ok]")
	})
}

func TestProgramFlush(t *testing.T) {
	t.Parallel()
	for _, flush := range []string{"termios.tcflush(0, termios.TCIFLUSH)", "change(LFLAG, when=termios.TCSAFLUSH)"} {
		allWays(t, func(s *session) string {
			s.python("gate(); " + flush + "; tell(); print(os.read(0, 100))")
			s.ask("old\rolder\runfinished", "unfinished")
			s.open()
			s.hear()
			s.keys("new\r")
			return s.endsWith("b'new\\n'\r\n[ok]")
		})
	}
}

func TestProgramSignalFlushesOnlyEarlierInput(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.python("signal.pthread_sigmask(signal.SIG_BLOCK, [2, 3]); tell(); gate(); print(sorted(map(int, signal.sigpending())), os.read(0, 100))")
		s.hear()
		s.ask("old\rolder\r", "older\r\n")
		s.ask("\x1c", `^\`)
		s.ask("\x03new\r", "new\r\n")
		s.open()
		return s.endsWith("[2, 3] b'new\\n'\r\n[ok]")
	})
}

func TestProgramKilledByKey(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.sh("stty -echo; tell; exec cat")
		s.hear()
		s.ask("x\r", "x\r\n")
		s.keys("\x03")
		return s.endsWith("[signal: interrupt]")
	})
}

func TestProgramStopAndStart(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		// Echo and output are held in turn, since on a bare pty they race when both are released.
		s.sh("read x; tell; gate; stty -echo; tell; read x; tell; echo held")
		s.keys("\x13go\r")
		s.hear()
		assert.Never(s.T, func() bool { return s.shown() != "" }, patience/500, patience/5000)
		s.ask("\x11", "go\r\n")
		s.open()
		s.hear()
		s.keys("\x13\r")
		s.hear()
		assert.Never(s.T, func() bool { return s.shown() != "go\r\n" }, patience/500, patience/5000)
		s.keys("\x11")
		return s.endsWith("go\r\nheld\r\n[ok]")
	})
}

func TestProgramFlow(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.python(`print("a"); gate(); termios.tcflow(0, termios.TCOOFF); tell(); input(); tell(); gate()
termios.tcflow(0, termios.TCOON); print("b"); gate(); termios.tcflow(0, termios.TCIOFF)`)
		s.expect("a\r\n")
		s.open()
		s.hear()
		s.keys("\x11held\r")
		s.hear()
		assert.Equal(s.T, "a\r\n", s.shown())
		s.open()
		s.expect("b\r\n")
		s.open()
		return s.endsWith("a\r\nheld\r\nb\r\n\x13[ok]")
	})
}

func TestProgramResize(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.python("signal.pthread_sigmask(signal.SIG_BLOCK, [28]); os.system('stty size'); signal.sigwait([28]); os.system('stty size; stty rows 5; stty size')")
		s.expect("24 80\r\n")
		s.resize(50, 132)
		got := s.endsWith("50 132\r\n5 132\r\n[ok]")
		if s.term != nil {
			assert.EqualValues(s.T, 5, s.term.Winsize().Rows)
		}
		return got
	})
}

func TestProgramOutputJustBeforeExit(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.start(s.command("seq", "100000"))
		got := s.endsWith("\r\n100000\r\n[ok]")
		assert.Equal(s.T, 100_000, strings.Count(got, "\r\n"))
		return got
	})
}

func TestProgramOutputJustBeforeSettings(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.python(`
for _ in range(100):
    os.write(1, b"a\n"); change(OFLAG, on=termios.OLCUC, off=termios.ONLCR)
    os.write(1, b"b\n"); change(OFLAG, off=termios.OLCUC, on=termios.ONLCR)`)
		return s.endsWith(strings.Repeat("a\r\nB\n", 100) + "[ok]")
	})
}

func TestProgramTabsAfterEcho(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.sh(`stty tab3; printf '> '; read x; printf 'a\tb\n'`)
		s.expect("> ")
		s.keys("hello\r")
		return s.endsWith("> hello\r\na       b\r\n[ok]")
	})
}

func TestProgramBigPaste(t *testing.T) {
	t.Parallel()
	var text strings.Builder
	for i := 0; text.Len() < testenv.Size(t, 100_000, 500_000); i++ {
		fmt.Fprintf(&text, "%d %s\n", i, strings.Repeat("x", i%150))
	}
	sum := fmt.Sprintf("%x  -", md5.Sum([]byte(text.String())))
	for _, script := range []string{"stty -echo; tell; md5sum", fmt.Sprintf("stty -icanon -echo; tell; head -c %d | md5sum", text.Len())} {
		allWays(t, func(s *session) string {
			s.sh(script)
			s.hear()
			s.keys(text.String() + "\x04")
			return s.endsWith(sum + "\r\n[ok]")
		})
	}
	// The kernel drops echo under such a load, so it is no measure here.
	bothWays(t, func(s *session) {
		s.sh("md5sum")
		s.keys(text.String() + "\x04")
		assert.True(s.T, strings.ReplaceAll(text.String(), "\n", "\r\n")+sum+"\r\n[ok]" == s.result())
	})
}

func TestProgramLongLine(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.config.MaxCanon = 100_000
		s.sh("md5sum")
		// A literal EOF ends the first piece that the kernel gets.
		line := strings.Repeat("x", 4094) + "\x04" + strings.Repeat("y", 45_903) + " "
		s.keys(strings.Replace(line, "\x04", "\x16\x04", 1) + "wrong\x17zz\x7f\r\x04")
		s.endsWith(fmt.Sprintf("%x  -\r\n[ok]", md5.Sum([]byte(line+"z\n"))))
	})
}
