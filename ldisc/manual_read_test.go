package ldisc_test

import (
	"io"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// manualMoment is one step of a blocking read: keys arrive, if there are any,
// and the read is polled.
type manualMoment struct {
	at   time.Duration
	keys string
}

func TestManualMinTime(t *testing.T) {
	const (
		period = 500 * time.Millisecond // TIME = 5
		hour   = time.Hour
	)
	for _, c := range []struct {
		name, stty string
		queued     string
		size       int
		moments    []manualMoment // the read ends at the last, and no sooner
		want       string
	}{
		{"A: no timer before the first byte", "min 3 time 5", "", 9,
			[]manualMoment{{0, ""}, {hour, ""}, {hour, "a"}, {hour + period - 1, ""}, {hour + period, ""}}, "a"},
		{"A: each byte restarts the timer", "min 3 time 5", "", 9,
			[]manualMoment{{0, "a"}, {period - 1, "b"}, {2*period - 2, ""}, {2*period - 1, ""}}, "ab"},
		{"A: MIN comes first", "min 3 time 5", "", 9, []manualMoment{{0, "a"}, {1, "b"}, {period, "c"}}, "abc"},
		{"A: queued bytes start the timer", "min 3 time 5", "a", 9, []manualMoment{{0, ""}, {period - 1, ""}, {period, ""}}, "a"},
		{"B: waits for MIN", "min 3 time 0", "", 9, []manualMoment{{0, "ab"}, {hour, ""}, {hour, "c"}}, "abc"},
		{"B: MIN is no record length", "min 10 time 0", strings.Repeat("x", 25), 20, []manualMoment{{0, ""}}, strings.Repeat("x", 20)},
		{"B: a large read takes all", "min 10 time 0", strings.Repeat("x", 25), 99, []manualMoment{{0, ""}}, strings.Repeat("x", 25)},
		{"B: a read smaller than MIN ends when full", "min 3 time 0", "", 2, []manualMoment{{0, "a"}, {1, "b"}}, "ab"},
		{"C: the timer runs from the read", "min 0 time 5", "", 9, []manualMoment{{0, ""}, {period - 1, ""}, {period, ""}}, ""},
		{"C: one byte is enough", "min 0 time 5", "", 9, []manualMoment{{0, ""}, {period - 1, "a"}}, "a"},
		{"C: queued bytes end it at once", "min 0 time 5", "ab", 9, []manualMoment{{0, ""}}, "ab"},
		{"C: the longest TIME", "min 0 time 255", "", 9, []manualMoment{{0, ""}, {51*period - 1, ""}, {51 * period, ""}}, ""},
		{"D: nothing is there", "min 0 time 0", "", 9, []manualMoment{{0, ""}}, ""},
		{"D: what is there", "min 0 time 0", "ab", 9, []manualMoment{{0, ""}}, "ab"},
		{"D: what is asked for", "min 0 time 0", "ab", 1, []manualMoment{{0, ""}}, "a"},
		{"ICANON ignores both", "icanon min 0 time 5", "", 9, []manualMoment{{0, "a"}, {hour, ""}, {hour, "\n"}}, "a\n"},
	} {
		t.Run(c.name, func(t *testing.T) {
			manualEach(t, manualPOSIX, "-icanon "+c.stty, func(t *testing.T, m *manualTerm) {
				m.play(c.queued)
				p := make([]byte, c.size)
				read, start := m.BeginRead(p), time.Unix(1e9, 0)
				for i, moment := range c.moments {
					now, last := start.Add(moment.at), i == len(c.moments)-1
					if last && i > 0 && moment.keys == "" {
						assert.Equal(t, now, read.Deadline())
					}
					m.play(moment.keys)
					require.Equal(t, last, read.Poll(now), "done at %v", moment.at)
				}
				assert.Equal(t, c.want, string(p[:read.N()]))
			})
		})
	}
}

func TestManualNonblockingRead(t *testing.T) {
	for _, c := range []struct {
		name, on, stty, queued, want string
		err                          error
	}{
		{"an unfinished line is no data", manualPOSIX, "icanon", "ab", "", syscall.EAGAIN},
		{"no data", manualPOSIX, "min 1", "", "", syscall.EAGAIN},
		{"TIME is not waited for", manualPOSIX, "min 0 time 5", "", "", syscall.EAGAIN},
		{"takes fewer than MIN", "linux hpux9 hpux11", "min 3", "ab", "ab", nil},
		{"fewer than MIN is no data", "illumos", "min 3", "ab", "", syscall.EAGAIN},
		{"MIN bytes", manualPOSIX, "min 3", "abc", "abc", nil},
		{"case D fails too", manualHPUX, "min 0 time 0", "", "", syscall.EAGAIN},
		{"case D returns 0", "linux illumos", "min 0 time 0", "", "", io.EOF},
	} {
		t.Run(c.name, func(t *testing.T) {
			manualEach(t, c.on, "-icanon "+c.stty, func(t *testing.T, m *manualTerm) {
				m.play(c.queued)
				p := make([]byte, 9)
				n, err := m.Read(p)
				assert.ErrorIs(t, err, c.err)
				assert.Equal(t, c.want, string(p[:n]))
			})
		})
	}
}
