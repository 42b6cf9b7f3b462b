package wrap_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/softty/softty/internal/dev/testenv"
)

// pollers defines, for a Python script, kbhit and a way to set the same settings.
const pollers = `
import random
cooked, raw = termios.tcgetattr(0), termios.tcgetattr(0)
raw[LFLAG] &= ~(termios.ICANON | termios.ECHO)
def same(): termios.tcsetattr(0, termios.TCSANOW, cooked)
def kbhit():
    termios.tcsetattr(0, termios.TCSANOW, raw)
    key = select.select([0], [], [], 0)[0] and os.read(0, 9)
    same()
    return key
def await_key(pause):
    while not (key := kbhit()): time.sleep(pause())
    print(key)
`

func TestProgramPollsForKeysAtAnyPace(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	for _, pause := range []string{"0", "0.001", "0.02", "random.random() / 50"} {
		t.Run(pause, func(t *testing.T) {
			t.Parallel()
			allWays(t, func(s *session) string {
				s.python(pollers + "for _ in range(2): tell(); gate(); await_key(lambda: " + pause + ")")
				for _, key := range []string{"a", "b"} {
					s.hear()
					s.ask(key, key)
					s.open()
				}
				return s.endsWith("ab'a'\r\nbb'b'\r\n[ok]")
			})
		})
	}
}

// This measures CPU time, which a loaded machine does not stretch.
func TestSettingTheSameSettingsCostsLittle(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	if !inOwnProcess(t) {
		return
	}
	for _, pause := range []string{"0.1", "random.random() / 5"} {
		bothWays(t, func(s *session) {
			s.python(pollers + fmt.Sprintf(`
for _ in range(4):
    tell(); gate()
    for _ in range(10): same(); time.sleep(%s)
    tell(); input()
tell(); gate(); await_key(lambda: 0.01)`, pause))
			s.hear()
			_, before := wakeups(s.T)
			for range 4 {
				s.keys("half")
				s.open()
				s.hear()
				s.keys("\r")
				s.hear()
			}
			_, after := wakeups(s.T)
			assert.Less(s.T, after-before, 400*time.Millisecond, pause)

			s.keys("k")
			s.open()
			s.endsWith("kb'k'\r\n[ok]")
		})
	}
}
