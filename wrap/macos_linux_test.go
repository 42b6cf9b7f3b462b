package wrap_test

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

func TestMacOSLineLimit(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.dialect(tty.MacOS(), "-echo")
		s.sh(`while read line; do echo "[${#line}]"; done`)
		s.ask(strings.Repeat("x", 1023)+"\r", "[1023]")
		assert.Zero(s, s.term.Dropped().Input)

		s.ask(strings.Repeat("x", 1500)+"\r\x04", strings.Repeat("\a", 478))
		assert.EqualValues(s, 478, s.term.Dropped().Input)
		s.ask("\x7f\x7f\r", "[1022]")
		s.keys("\x04")
		assert.Equal(s, "[1023]\r\n"+strings.Repeat("\a", 478)+"[1022]\r\n[ok]", s.result())
	})
}

func TestMacOSLosesNoShortLines(t *testing.T) {
	t.Parallel()
	var text strings.Builder
	for i := 0; text.Len() < 1<<20; i++ {
		fmt.Fprintln(&text, i, strings.Repeat("x", i%200))
	}
	bothWays(t, func(s *session) {
		s.dialect(tty.MacOS(), "-echo")
		s.sh("sha256sum")
		s.ask(text.String()+"\x04", fmt.Sprintf("%x", sha256.Sum256([]byte(text.String()))))
		assert.Zero(s, s.term.Dropped().Input)
	})
}

func TestMacOSTypesTypeaheadAgain(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.dialect(tty.MacOS(), "-icanon", "-echo")
		s.sh(`gate; stty icanon echo && gate && read a && stty -echo && echo "[$a]" && read b && echo "[$b]"`)
		s.keys("lz\x7fs\rpw")
		s.open()
		s.expect("lz\b \bs\r\npw")
		s.open()
		s.expect("[ls]")
		s.keys("d\r")
		s.endsWith("pw[ls]\r\n[pwd]\r\n[ok]")
	})
}

func TestMacOSKeepsEOFAsItsByte(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.dialect(tty.MacOS(), "-echo")
		s.python(`
gate()
change(LFLAG, off=termios.ICANON)
tell(); gate()
got = b""
while len(got) < 5: got += os.read(0, 99)
print(got)`)
		s.keys("ab\x04cd")
		s.open()
		s.hear()
		require.Zero(s, s.term.Attr().Lflag&termios.ICANON)
		s.open()
		s.expect(`b'ab\x04cd'`)
	})
}

func TestMacOSKeysThatLinuxLacks(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.dialect(tty.MacOS(), "-echo")
		s.python(`
signal.signal(signal.SIGTSTP, lambda *_: print("stop"))
tell()
while line := os.read(0, 99): print(line)`)
		s.hear()
		s.ask("a\x14\x16\nb\r", `b'a\nb\n'`)
		s.ask("\x19c\r", "stop", `b'c\n'`)
		s.keys("\x04")
		require.Equal(s, "ok", s.wait())
	})
}
