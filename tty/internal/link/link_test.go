package link_test

import (
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/base/device/devicetest"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/cable"
	"github.com/softty/softty/tty/internal/link"
	"github.com/softty/softty/tty/internal/serial"
)

// end is a [link.Terminal].
type end struct{ *devicetest.Socket }

func (end) HoldCounts() func() { return func() {} }

func (e end) received() (all string) {
	e.Do(func() { all = e.Received() })
	return all
}

func start(t *testing.T, config link.Config, ends ...link.Terminal) *link.Link {
	l, err := link.Start(config, ends...)
	require.NoError(t, err)
	t.Cleanup(l.Close)
	return l
}

func TestTheSenderOrTheGoroutineCarries(t *testing.T) {
	for _, direct := range []bool{true, false} {
		synctest.Test(t, func(t *testing.T) {
			a, b := end{devicetest.New(t)}, end{devicetest.New(t)}
			var log strings.Builder
			l := start(t, link.Config{Direct: direct, Trace: &log}, a, b)
			synctest.Wait()
			if a.Do(func() { a.LD.Write([]byte("hi")) }); !direct {
				synctest.Wait()
			}
			assert.Equal(t, "hi", b.received())
			assert.Contains(t, log.String(), "|hi|")
			assert.Equal(t, [2]cable.Stats{{Sent: 2}}, l.Stats())
		})
	}
}

func TestTheTimerCarriesPacedOutput(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		plug := end{devicetest.New(t, "300")}
		_, err := serial.Plug(plug, true)
		require.NoError(t, err)
		start(t, link.Config{Direct: true}, plug)
		plug.Do(func() { plug.LD.Write([]byte("abcdef")) })
		time.Sleep(110 * time.Millisecond)
		assert.Equal(t, "abc", plug.received())
	})
}

func TestAnEndThatIsTakenLeavesTheOtherFree(t *testing.T) {
	a, b := end{devicetest.New(t)}, end{devicetest.New(t)}
	b.Own = termios.TIOCM_RTS
	l := start(t, link.Config{}, b)
	_, err := link.Start(link.Config{}, a, b)
	assert.ErrorIs(t, err, syscall.EBUSY)
	assert.Nil(t, a.Device())

	l.Close()
	assert.Nil(t, b.Device())
	assert.Equal(t, []termios.Modem{termios.TIOCM_CTS, 0}, b.FarLines)
	l.Change(func(*cable.Cable) { t.Error("a link that has ended was changed") })
}
