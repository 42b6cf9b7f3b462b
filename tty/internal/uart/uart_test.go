package uart_test

import (
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/base/device/devicetest"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/uart"
)

var start = time.Unix(1000, 0)

// send returns what leaves by a time, and when to ask again.
func send(u *uart.UART, at time.Duration) (sent string, next time.Duration) {
	var buf [64]byte
	for now := start.Add(at); ; {
		n, then := u.Transmit(buf[:], now)
		if sent += string(buf[:n]); then.IsZero() {
			return sent, 0
		} else if then.After(now) {
			return sent, then.Sub(start)
		}
	}
}

func TestACharacterLeavesWhenItsLastBitHas(t *testing.T) {
	for words, bits := range map[string]time.Duration{"cs8": 10, "cs8 parenb cstopb": 12, "cs7": 9} {
		s := devicetest.New(t, strings.Fields("300 "+words)...)
		u, each := uart.New(s, true), bits*time.Second/300
		s.LD.Write([]byte("abc"))
		for _, step := range []struct {
			at, next time.Duration
			sent     string
		}{{0, each, ""}, {each - 1, each, ""}, {each, 2 * each, "a"}, {3 * each, 0, "bc"}} {
			assert.False(t, u.Idle())
			sent, next := send(u, step.at)
			assert.Equal(t, step.sent, sent, words)
			assert.Equal(t, step.next, next, words)
		}
		assert.True(t, u.Idle())
	}
}

func TestAnUnpacedUARTSendsAtOnceInItsSize(t *testing.T) {
	s := devicetest.New(t, "300", "cs7")
	s.LD.Write([]byte("a\xe2"))
	sent, next := send(uart.New(s, false), 0)
	assert.Equal(t, "ab", sent)
	assert.Zero(t, next)
}

func TestStopJumpsTheQueue(t *testing.T) {
	s := devicetest.New(t, "300")
	s.LD.Write([]byte("abc"))
	s.LD.Flow(termios.TCIOFF)
	sent, _ := send(uart.New(s, true), 0)
	assert.Equal(t, "\x13", sent)
}

func TestABreakLosesWhatIsSent(t *testing.T) {
	s := devicetest.New(t)
	s.LD.Write([]byte("abc"))
	s.Break = true
	sent, _ := send(uart.New(s, false), 0)
	assert.Empty(t, sent)
	assert.Equal(t, 3, s.Lost)
}

func TestRTSSurroundsTheOutputOnABus(t *testing.T) {
	const ms = time.Millisecond
	s := devicetest.New(t)
	u := uart.New(s, false)
	var rts []bool
	s.OnLines = func() { rts = append(rts, u.Drive(0, 0)&termios.TIOCM_RTS != 0) }
	u.SetRS485(uart.RS485{Enabled: true, DelayBefore: 2 * ms, DelayAfter: time.Hour})
	s.LD.Write([]byte("hi"))

	sent, next := send(u, 0)
	assert.Equal(t, []bool{false, true}, rts)
	assert.Empty(t, sent)
	sent, next = send(u, next)
	assert.Equal(t, "hi", sent)
	assert.Equal(t, 102*ms, next, "a delay is cut to 100 ms")
	assert.True(t, u.Trailing())
	send(u, next)
	assert.Equal(t, []bool{false, true, false}, rts)
}

func TestRS485SurvivesItsNativeForm(t *testing.T) {
	r := uart.RS485{Enabled: true, ActiveLow: true, HearsItself: true, DelayBefore: time.Millisecond, DelayAfter: 3 * time.Millisecond}
	assert.Equal(t, r, r.Native().RS485())
	r.Enabled = false
	assert.Zero(t, r.Native())
}

func format(t *testing.T, words ...string) uart.Format {
	return uart.Format(devicetest.New(t, words...).Framing())
}

func TestAReceiverReadsInItsOwnFormat(t *testing.T) {
	even, odd := format(t, "parenb"), format(t, "parenb", "parodd")
	assert.True(t, even.Suits(even))
	assert.False(t, even.Suits(odd))
	for i := range 256 {
		c, fault := even.Decode(even.Encode(byte(i)))
		assert.EqualValues(t, i, c)
		assert.Zero(t, fault)
		_, fault = odd.Decode(even.Encode(byte(i)))
		assert.Equal(t, ldisc.ParityError, fault)
	}
	_, fault := format(t, "cs7").Decode(format(t, "cs8").Encode('a'))
	assert.Equal(t, ldisc.FramingError, fault, "the eighth bit is where the stop bit should be")
}

func TestAReceiverAtAnotherSpeedLosesStep(t *testing.T) {
	slow, fast := format(t, "9600"), format(t, "19200")
	assert.True(t, slow.InStep(uart.Format{Ispeed: 9800}))
	assert.False(t, slow.InStep(fast))
	assert.Equal(t, slow.Encode('U'), slow.Resample(slow.Encode('U'), slow))
	c, _ := fast.Decode(slow.Resample(slow.Encode(0x01), fast))
	assert.EqualValues(t, 0x06, c, "each bit is seen twice, the start bit too")
}

func TestAChipsDivisorRedefines38400(t *testing.T) {
	chip := uart.NewChip()
	to := chip
	to.Flags, to.Divisor = 0x30, 4
	require.NoError(t, chip.Set(to, false))
	assert.EqualValues(t, 28800, chip.WireSpeed(38400))
	assert.EqualValues(t, 9600, chip.WireSpeed(9600))

	to.Base = 100
	assert.ErrorIs(t, chip.Set(to, false), syscall.EPERM)
	assert.ErrorIs(t, chip.Set(to, true), syscall.EINVAL)
	assert.EqualValues(t, 115200, chip.Base)
}
