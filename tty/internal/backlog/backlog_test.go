package backlog_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/tty/internal/backlog"
)

// sink takes so many more bytes and faults, and notes them.
type sink struct {
	room    int
	got     string
	pieces  int
	patient bool
}

func (s *sink) Feed(p []byte, patient bool) int {
	n := min(len(p), s.room)
	s.got, s.room, s.pieces, s.patient = s.got+string(p[:n]), s.room-n, s.pieces+1, patient
	return n
}

func (s *sink) FeedFault(fault ldisc.Fault, c byte) bool {
	if s.room == 0 {
		return false
	}
	s.got, s.room = fmt.Sprintf("%s<%v %c>", s.got, fault, c), s.room-1
	return true
}

func TestInputKeepsItsOrderWhateverTheRoom(t *testing.T) {
	for room := 1; room <= 9; room++ {
		var q backlog.Queue
		q.Keep([]byte("ab"))
		q.KeepFault(ldisc.ParityError, 'x')
		q.KeepFault(ldisc.Break, '-')
		q.Keep([]byte("c"))
		q.Offer([]byte("def"))
		assert.Equal(t, 5, q.Kept())

		s := new(sink)
		assert.False(t, q.Feed(s), "there is no room")
		for q.HasInput() {
			s.room = room
			require.True(t, q.Feed(s))
		}
		assert.Equal(t, "ab<parity error x><break ->cdef", s.got)
		assert.True(t, q.Waits(), "the writer has yet to withdraw")
		assert.Empty(t, q.Withdraw())
		assert.Zero(t, q, "an empty queue holds no memory")
	}
}

func TestDiscardSparesWhatIsBeyondTheLimit(t *testing.T) {
	var q backlog.Queue
	q.Keep([]byte("ab"))
	q.KeepFault(ldisc.Break, 0)
	q.Offer([]byte("cdefg"))
	assert.Equal(t, 2, q.Room(5))
	assert.Equal(t, 5, q.Discard(5))
	assert.False(t, q.Keeps())
	assert.Equal(t, "efg", string(q.Withdraw()))
}

func TestAFaultAloneIsInputButNoByte(t *testing.T) {
	var q backlog.Queue
	q.KeepFault(ldisc.Break, 0)
	assert.True(t, q.HasInput())
	assert.False(t, q.HasBytes())
}

func TestKeysThatCameSinglyGoInSmallPieces(t *testing.T) {
	for size, pieces := range map[int]int{1: 4, 1024: 1} {
		var q backlog.Queue
		for range 1024 / size {
			q.Keep(make([]byte, size))
		}
		s := &sink{room: 2000}
		q.Feed(s)
		assert.Equal(t, pieces, s.pieces)
		assert.False(t, s.patient, "no writer is there to time a pause")
	}
}

func TestLookaheadObeysEachFlowKeyOnce(t *testing.T) {
	ld, err := ldisc.New(ldisc.Config{})
	require.NoError(t, err)
	var q backlog.Queue
	q.Lookahead(ld, []byte("a\x13"))
	assert.True(t, ld.Stopped())
	q.Keep([]byte("a\x13"))

	ld.Restart()
	q.Lookahead(ld, nil)
	assert.False(t, ld.Stopped(), "the kept STOP has acted already")
	q.Lookahead(ld, []byte("b\x13"))
	assert.True(t, ld.Stopped())
}
