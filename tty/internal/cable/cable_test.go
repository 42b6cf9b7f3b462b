package cable_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/internal/base/device/devicetest"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/cable"
	"github.com/softty/softty/tty/internal/uart"
)

type rig struct {
	*cable.Cable
	a, b *devicetest.Socket
	log  []string
}

func newRig(t *testing.T, config cable.Config, farWords ...string) *rig {
	r := &rig{a: devicetest.New(t), b: devicetest.New(t, farWords...)}
	config.Log = func(line string) { r.log = append(r.log, strings.Join(strings.Fields(line)[1:], " ")) }
	r.Cable = cable.New(config, cable.End{Terminal: r.a, UART: uart.New(r.a, false)}, cable.End{Terminal: r.b, UART: uart.New(r.b, false)})
	r.Join()
	r.b.FarLines = nil
	return r
}

func (r *rig) send(t *testing.T, text string) {
	require.Equal(t, len(text), r.a.LD.Write([]byte(text)))
	_, done := r.Exchange(1000, func() time.Time { return time.Unix(1, 0) }, func() {})
	require.True(t, done)
}

func (r *rig) setLines(lines termios.Modem) {
	r.a.Own = lines
	r.Wire(0).Hear(device.Notice{Kind: device.ModemChanged, Modem: lines})
}

const carrier = termios.TIOCM_CAR | termios.TIOCM_DSR

func TestPulsesBreaksAndBytesCrossInOrder(t *testing.T) {
	r := newRig(t, cable.Config{})
	assert.False(t, r.Wire(0).HasWork())
	r.setLines(termios.TIOCM_DTR)
	r.setLines(termios.TIOCM_RTS)
	r.Wire(0).Hear(device.Notice{Kind: device.BreakStarted})
	assert.True(t, r.Wire(0).HasWork())
	r.send(t, "hi")
	assert.Equal(t, []termios.Modem{carrier, termios.TIOCM_CTS}, r.b.FarLines)
	assert.Equal(t, []device.Arrival{{Data: []byte{0}, Fault: ldisc.Break}, {Data: []byte("hi")}}, r.b.Arrivals)
	assert.Equal(t, []string{"A break started", "A>B 68 69 |hi|"}, r.log[2:])
}

func TestAssumedLinesHangNobodyUp(t *testing.T) {
	for word, want := range map[string]termios.Modem{"clocal": 0, "-clocal": carrier} {
		r := newRig(t, cable.Config{}, word)
		r.setLines(termios.TIOCM_DTR)
		r.setLines(0)
		r.Wire(0).Hear(device.Notice{Kind: device.LinesAssumed})
		r.send(t, "")
		assert.Equal(t, want, r.b.Far, word)
	}
}

func TestAFullReceiverHoldsTheSenderUp(t *testing.T) {
	r := newRig(t, cable.Config{})
	r.b.Space = 2
	r.send(t, "abcd")
	assert.Equal(t, "ab", r.b.Received())
	assert.True(t, r.Wire(0).Blocked())

	r.a.LD.Flow(termios.TCIOFF)
	r.send(t, "")
	assert.Equal(t, "ab\x13", r.b.Received(), "STOP may use the reserve")

	r.b.Space = device.MaxWaiting
	assert.True(t, r.Wire(1).HasWork(), "the receiver's reads call for the cable")
	r.send(t, "")
	assert.Equal(t, "ab\x13cd", r.b.Received())
}

func TestWhatIsLostIsCounted(t *testing.T) {
	r := newRig(t, cable.Config{Lossy: true})
	r.b.Space = 2
	r.send(t, "abcde")
	r.SetPlugged(false)
	r.send(t, "f")
	assert.Equal(t, "ab", r.b.Received())
	assert.Equal(t, cable.Stats{Sent: 6, Overrun: 3, Unplugged: 1}, r.Wire(0).Stats())
}

func TestSettingsThatDisagreeGiveFaults(t *testing.T) {
	r := newRig(t, cable.Config{}, "cs7")
	r.send(t, "\xe1b")
	assert.Equal(t, []device.Arrival{{Data: []byte("a")}, {Data: []byte("b"), Fault: ldisc.FramingError}}, r.b.Arrivals)
	assert.EqualValues(t, 1, r.Wire(0).Stats().Misread)
}

func TestNoiseDependsOnlyOnItsSeed(t *testing.T) {
	config, text := cable.Config{Noise: cable.Noise{Seed: 7, Corrupt: 0.1, Drop: 0.1, Parity: 0.1}}, strings.Repeat("noise", 100)
	whole, bytewise := newRig(t, config), newRig(t, config)
	whole.send(t, text)
	for _, c := range text {
		bytewise.send(t, string(c))
	}
	assert.Equal(t, whole.b.Received(), bytewise.b.Received())
	stats := whole.Wire(0).Stats()
	assert.Len(t, whole.b.Received(), len(text)-int(stats.Dropped))
	for _, n := range []uint64{stats.Corrupted, stats.Dropped, stats.Marked} {
		assert.InDelta(t, 50, n, 25)
	}
}
