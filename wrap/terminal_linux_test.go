package wrap_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// These tests cover what a bare kernel pty cannot do.

var dialects = []func() *tty.Dialect{tty.Linux, tty.HPUX9, tty.HPUX11, tty.Illumos, tty.V7, tty.MacOS}

func TestProgramInV7(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.dialect(tty.V7())
		s.start(s.command("dash", "-i"))
		s.expect("> ")
		s.ask("junk@echo ab#c\r", "\nac\r\n> ")
		s.keys("sleep 100\r")
		s.until("sleep", func() bool { return s.foreground() == "(sleep) S" })
		s.ask("\x7f", "> ")
		s.keys("exit\r")
		s.endsWith("[exit status 130]")
	})
}

func TestProgramInIllumos(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.dialect(tty.Illumos())
		s.sh("stty sane; tell; head -1")
		s.hear()
		s.keys("\x14abc\b\x7fd\r")
		s.endsWith("\r\nad\r\n[ok]")
	})
}

func TestSettingsKeepWhatTheKernelCannotHold(t *testing.T) {
	t.Parallel()
	for _, dialect := range dialects {
		bothWays(t, func(s *session) {
			s.dialect(dialect(), "cs7", "parenb", "dsusp", "^Y", "erase2", "^A")
			s.config.Attr.Ospeed = 12345
			s.python("change(LFLAG, off=termios.ECHO); print('done'); gate()")
			s.expect("done")
			want := *s.config.Attr
			want.Lflag &^= termios.ECHO
			assert.Equal(s.T, want, s.term.Attr())
		})
	}
}

func TestHostChangesSettings(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.sh("stty kill ^B; tell; head -c 2; stty -a")
		s.hear()
		s.until("the child's change", func() bool { return s.term.Attr().Cc[termios.VKILL] == 2 })
		a := s.term.Attr()
		require.NoError(s.T, a.Stty("-icanon", "-echo", "intr", "^A"))
		require.NoError(s.T, s.term.SetAttr(a))
		s.ask("ab", "ab", "intr = ^A", "kill = ^B", "-icanon")
	})
}

func TestFaultsReachTheChild(t *testing.T) {
	t.Parallel()
	for _, strip := range []string{"istrip", "-istrip"} {
		bothWays(t, func(s *session) {
			s.sh("stty raw parmrk inpck " + strip + "; tell; head -c 6 | od -An -to1; stty brkint; tell; exec cat")
			s.hear()
			require.NoError(s.T, s.term.Line().SendFault(ldisc.ParityError, 'X'))
			require.NoError(s.T, s.term.Line().SendBreak())
			s.expect(" 377 000 130 377 000 000")
			s.hear()
			s.ask("up", "up")
			assert.Equal(s.T, strip == "istrip", s.term.Attr().Iflag&termios.ISTRIP != 0)
			require.NoError(s.T, s.term.Line().SendBreak())
			s.endsWith("[signal: interrupt]")
		})
	}
}

func TestCapitalsOnAnUpperCaseTerminal(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.dialect(tty.HPUX11(), "lcase", "-echo")
		s.sh("head -1 | od -An -tu1")
		s.keys("A\\B\r")
		s.endsWith("  97  66  10\r\n[ok]")
	})
}

func TestEndOfInput(t *testing.T) {
	t.Parallel()
	for _, dialect := range dialects {
		bothWays(t, func(s *session) {
			s.dialect(dialect(), "-echo")
			s.sh("wc -l; cat; cat; stty sane; gate; cat; echo end")
			s.keys(strings.Repeat("line\n", 1000) + "unfinished")
			require.NoError(s.T, s.term.Line().CloseWrite())
			s.until("stty", func() bool { return s.term.Attr().Lflag&termios.ECHO != 0 })
			s.open()
			assert.Equal(s.T, "1000\r\nend\r\n[ok]", s.result())
		})
	}
}

func TestEndOfInputWithoutICANON(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.dialect(tty.Linux(), "-icanon", "-echo")
		s.python(`
print(os.read(0, 100), os.read(0, 100), select.select([0], [], [], 0.1)[0])
change(LFLAG, on=termios.ICANON)
print(os.read(0, 100), os.read(0, 100))`)
		s.keys("abc")
		require.NoError(s.T, s.term.Line().CloseWrite())
		s.endsWith(`b'abc' b'\x04' []` + "\r\nb'' b''\r\n[ok]")
	})
	bothWays(t, func(s *session) {
		s.start(s.command("bash", "--norc", "-i"))
		s.keys("cat\nread x\n")
		require.NoError(s.T, s.term.Line().CloseWrite())
		s.endsWith("exit\r\n[ok]")
	})
}

func TestEOFQueuedAcrossRaw(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.sh("gate; stty raw; gate; head -c 2 | od -An -to1")
		s.keys("\x04a")
		s.open()
		s.until("stty", func() bool { return s.term.Attr().Lflag&termios.ICANON == 0 })
		s.keys("")
		s.open()
		s.endsWith(" 000 141\n[ok]")
	})
}

func TestInterruptDiscardsHeldUpOutput(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.python(`
signal.pthread_sigmask(signal.SIG_BLOCK, [2])
gate()
os.set_blocking(1, False)
while select.select([], [1], [], 0.3)[1]:
    try: os.write(1, b"x" * 1000)
    except BlockingIOError: pass
tell(); signal.sigwait([2]); os.set_blocking(1, True); print("after")`)
		s.keys("\x13")
		s.open()
		s.hear()
		s.keys("\x03")
		assert.Equal(s.T, "^Cafter\r\n[ok]", s.result())
	})
}

func TestHandlersMayType(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		var err error
		s.term, err = tty.New(s.config)
		require.NoError(s.T, err)
		s.term.Watch(func(e tty.Event) {
			if e.Kind == tty.AttrChanged {
				_, _ = fmt.Fprint(s.term.Line(), "secret\r")
			}
		})
		s.sh("stty -echo; head -1")
		assert.Equal(s.T, "secret\r\n[ok]", s.result())
	})
}
