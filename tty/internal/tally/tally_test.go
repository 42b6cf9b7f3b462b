package tally_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/base/device/devicetest"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/tally"
)

func TestFaultsAndLinesAreCounted(t *testing.T) {
	var c tally.Counters
	c.Lines(termios.TIOCM_DTR, termios.TIOCM_DTR)
	assert.Zero(t, c, "the terminal's own lines are not counted, and cost no memory")

	for _, fault := range []ldisc.Fault{ldisc.Break, ldisc.ParityError, ldisc.ParityError, ldisc.FramingError} {
		c.Fault(fault)
	}
	c.Lines(termios.TIOCM_RNG|termios.TIOCM_CTS, termios.TIOCM_RNG)
	assert.Zero(t, c.Incidents().Ring, "a ring counts as it ends")
	c.Lines(termios.TIOCM_RNG|termios.TIOCM_CTS|termios.TIOCM_CAR, 0)
	assert.Equal(t, tally.Native{RX: 4, Break: 1, Parity: 2, Frame: 1, CTS: 2, DCD: 1, RNG: 1}, c.Native())
}

func TestOnlyALackOfRoomIsAnOverrun(t *testing.T) {
	for words, overruns := range map[string]bool{"-icanon": true, "-icanon -cread": false, "icanon": false} {
		ld := devicetest.New(t, strings.Fields(words)...).LD
		var c tally.Counters
		c.Overruns(ld, func() { ld.InputLossy(bytes.Repeat([]byte("x"), 5000)) })
		require.NotZero(t, ld.Dropped().Input, words)
		if overruns {
			assert.EqualValues(t, ld.Dropped().Input, c.Incidents().Overruns, words)
		} else {
			assert.Zero(t, c.Incidents().Overruns, words)
		}
	}
}

func TestHoldingTheLinesHoldsNothingElse(t *testing.T) {
	var c tally.Counters
	c.Lines(termios.TIOCM_CAR, 0)
	release := c.HoldLines()
	c.Lines(termios.TIOCM_CAR|termios.TIOCM_CTS, 0)
	c.Amend().Flushed += 7
	release()
	assert.Equal(t, tally.Incidents{Carrier: 1, Flushed: 7}, c.Incidents())
}
