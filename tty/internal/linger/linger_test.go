package linger_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/base/relay"
	"github.com/softty/softty/tty/internal/linger"
)

// line has some output queued, and notes what is done to it.
type line struct {
	relay.Sending
	plain, shared bool
	done          []string
}

type terminal struct{ *line }

func (l terminal) Open()                          { l.done = append(l.done, "open") }
func (l terminal) LastClose()                     { l.done = append(l.done, "close") }
func (l terminal) Sending() (relay.Sending, bool) { return l.line.Sending, !l.plain }
func (l terminal) Drained() bool                  { return l.Left == 0 }
func (l terminal) Release() bool                  { return !l.shared }

func TestACloseWithNothingToWaitForActsAtOnce(t *testing.T) {
	for _, l := range []*line{{}, {plain: true, Sending: relay.Sending{Left: 5}}} {
		var p linger.Port
		p.Opened(terminal{l})
		assert.True(t, p.InUse())
		assert.Nil(t, p.Closed(terminal{l}))
		assert.Equal(t, []string{"open", "close"}, l.done)
		assert.Nil(t, p.Hurry())
	}
}

func TestLaterVisitsWaitBehindAClose(t *testing.T) {
	var p linger.Port
	l := &line{Sending: relay.Sending{Sent: math.MaxUint32, Left: 5}}
	term := terminal{l}
	p.Closed(term)
	p.Opened(term)
	p.Closed(term)
	p.Opened(term)
	done := p.Hurry()
	l.Sent += 5
	assert.False(t, p.Settle(term), "its last byte may still be on the wire")
	assert.Empty(t, l.done)

	l.Sent++ // the new program's output never lets the line drain
	require.True(t, p.Settle(term))
	assert.Equal(t, []string{"close", "open", "close", "open"}, l.done)
	<-done
}

func TestOnlyAHurriedCloseGivesUpOnAStalledLine(t *testing.T) {
	var p linger.Port
	term := terminal{&line{Sending: relay.Sending{Left: 5, Stalled: true}}}
	hurry := p.Closed(term)
	assert.False(t, p.Settle(term))
	hurry()
	assert.True(t, p.Settle(term))

	p.Closed(term)
	hurry()
	assert.False(t, p.Settle(term), "that was for the earlier close")
}

func TestAnotherUserKeepsThePortOpen(t *testing.T) {
	var p linger.Port
	l := &line{shared: true}
	p.Closed(terminal{l})
	assert.Empty(t, l.done)
}
