package wrap_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// These tests cover how the child's output is held, discarded and processed.

func TestProgramStopHoldsTheWriter(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		// Echo is off, since on a bare pty held echo races with the writer that it wakes.
		s.python(`
change(LFLAG, off=termios.ECHO); tell(); os.read(0, 9)
writable = select.select([], [1], [], 0)[1]
os.set_blocking(1, False)
try: os.write(1, b"early")
except BlockingIOError: os.set_blocking(1, True); tell()
print(writable, "held")`)
		s.hear()
		s.keys("\x13\r")
		s.hear()
		s.untilIn(s.cmd.Process.Pid, unix.SYS_WRITE)
		assert.Empty(s.T, s.shown())
		s.keys("\x11")
		return s.endsWith("[] held\r\n[ok]")
	})
}

func TestSerialWriteTimesOutUnderXOFF(t *testing.T) {
	t.Parallel()
	testenv.Pyserial(t)
	allWays(t, func(s *session) string {
		s.python(`
import site; site.main()
import serial
port = serial.Serial(os.ttyname(0), xonxoff=True, write_timeout=0.05)
tell(); port.read(1)
try: port.write(b"refused")
except serial.SerialTimeoutException: tell()
port.read(1); print("done")`)
		s.hear()
		s.keys("\x13.")
		s.hear()
		s.keys("\x11.")
		return s.endsWith("done\n[ok]")
	})
}

// The screen is read only when the flood has filled every queue, which is the worst
// that a slow screen can do.
func TestProgramFloodEndsAtOnce(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	for name, paced := range map[string]bool{"unpaced": false, "paced": true} {
		t.Run(name, func(t *testing.T) {
			allWays(t, func(s *session) string {
				s.unread, s.config.Paced = true, paced
				s.dialect(tty.Linux(), "4000000")
				s.python(`
def handle(*_): os.write(1, b"after"); os._exit(0)
signal.signal(signal.SIGINT, handle)
os.set_blocking(1, False)
while select.select([], [1], [], 0.2)[1]:
    try: os.write(1, b"y" * 1000)
    except BlockingIOError: pass
os.set_blocking(1, True); tell()
while True: os.write(1, b"y" * 1000)`)
				s.hear()
				s.keys("\x03")
				s.watch()
				got := s.endsWith("after[ok]")
				if s.term != nil {
					assert.Less(s.T, len(got), 12_000)
					assert.Greater(s.T, s.term.Dropped().Flushed, uint64(12_000))
				}
				return ""
			})
		})
	}
}

func TestProgramTabsFollowTheEcho(t *testing.T) {
	t.Parallel()
	allWays(t, func(s *session) string {
		s.sh(`stty tab3 onocr; printf '> '; head -c 3 >/dev/null; printf '\ta\n'; head -c 1 >/dev/null; printf '\r|'`)
		s.expect("> ")
		s.ask("abc\x04", "a\r\n")
		s.keys("d\x04")
		return s.endsWith("> abc   a\r\nd\r|[ok]")
	})
}

func TestCapitalsAreMarkedOnAnUpperCaseTerminal(t *testing.T) {
	t.Parallel()
	for _, dialect := range []func() *tty.Dialect{tty.HPUX9, tty.HPUX11, tty.Illumos} {
		bothWays(t, func(s *session) {
			s.dialect(dialect(), "lcase")
			s.sh("echo Ab; saved=$(stty -g); gate; stty -lcase; tell; gate; echo Ab; gate; stty $saved 2>&-; tell; gate; echo Ab")
			s.expect("\\AB\r\n")
			s.open()
			s.hear()
			require.Zero(s.T, s.term.Attr().Oflag&termios.OLCUC)
			s.open()
			s.expect("Ab\r\n")
			s.open()
			s.hear()
			require.Equal(s.T, s.config.Attr.Oflag, s.term.Attr().Oflag)
			s.open()
			assert.Equal(s.T, strings.Join([]string{`\AB`, "Ab", `\AB`, "[ok]"}, "\r\n"), s.result())
		})
	}
}
