package bridge_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap/internal/bridge"
)

// streamed is how much a streaming rig's pty has been given, and its program has yet to read.
const streamed = 6000

// streamingRig returns an intercepted port whose pty holds more than its queue shows.
func streamingRig(t *testing.T, words string) *rig {
	r := newRig(t, true, tty.Linux())
	r.relay.Do(func() {
		r.bridge.BecomeDevice()
		r.bridge.SetLasting(false)
	})
	r.uses = []bridge.Use{bridge.Opened}
	r.stty("raw -echo " + words)
	r.keys(strings.Repeat("x", 4095+streamed))
	first, _ := r.read(8192)
	require.Len(t, first, 4095)
	r.step()
	require.Len(t, r.inFlight, streamed)
	return r
}

func TestTheRestOfAStreamIsReadableUnderICANON(t *testing.T) {
	for _, words := range []string{"min 0 time 0", "min 50 time 0"} {
		r := streamingRig(t, words)
		r.stty("icanon")
		carrier := r.ld.Attr()
		assert.Zero(t, carrier.Lflag&termios.ICANON)
		assert.EqualValues(t, 1, carrier.Min)
		r.keys("one\ntwo\n")
		got := r.lines()
		assert.Len(t, strings.Join(got, ""), streamed+8)
		assert.Equal(t, []string{"one\n", "two\n"}, got[len(got)-2:])
	}
}

func TestAStreamOutlastsAReadThatEmptiesTheQueue(t *testing.T) {
	r := streamingRig(t, "")
	first, _ := r.read(8192)
	r.now = r.now.Add(time.Second)
	// The first look comes before that read has restarted the kernel's worker.
	behind, looks := r.inFlight, 0
	r.inFlight, r.onUnread = nil, func() {
		if looks++; looks == 2 {
			r.inFlight = append(behind, r.inFlight...)
		}
	}
	r.step()
	r.keys("y")
	r.stty("icanon")
	assert.Len(t, first+strings.Join(r.lines(), ""), streamed+1)
}

func TestAFlushEndsAStream(t *testing.T) {
	r := streamingRig(t, "")
	f, err := r.term.Open(nil, 0)
	require.NoError(t, err)
	require.NoError(t, f.Flush(termios.TCIFLUSH))
	r.keys("new")
	assert.Equal(t, []string{"new"}, r.lines())
}
