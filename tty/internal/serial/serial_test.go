package serial_test

import (
	"bytes"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/internal/base/device/devicetest"
	"github.com/softty/softty/tty/internal/serial"
)

func plug(t *testing.T, paced bool) (*devicetest.Socket, *serial.Port) {
	s := devicetest.New(t, "300")
	p, err := serial.Plug(s, paced)
	require.NoError(t, err)
	return s, p
}

func TestTheTimerSendsToTheScreen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, p := plug(t, true)
		s.Do(func() { s.LD.Write([]byte("abcdef")) })
		time.Sleep(110 * time.Millisecond)
		s.Do(func() {
			buf := make([]byte, 9)
			assert.Equal(t, "abc", string(buf[:p.Read(buf)]))
			assert.False(t, p.Drained())
			assert.False(t, p.Stalled())
		})
		time.Sleep(time.Second)
		s.Do(func() {
			assert.True(t, p.Drained())
			assert.Equal(t, 3, p.Buffered())
			p.Hear(device.Notice{Kind: device.LineClosed})
			assert.Zero(t, p.Buffered())
		})
	})
}

func TestAScreenThatIsNotReadStallsThePort(t *testing.T) {
	s, p := plug(t, false)
	for range 3 {
		s.Do(func() { s.LD.Write(bytes.Repeat([]byte("x"), 2000)) })
	}
	assert.Equal(t, 4096, p.Buffered())
	assert.Equal(t, 6000-4096, s.Sendable())
	assert.True(t, p.Stalled())
}

type idleCable struct{ device.Deaf }

func (idleCable) Blocked() bool { return false }

func TestACableTakesTheOutput(t *testing.T) {
	for _, paced := range []bool{false, true} {
		s, p := plug(t, paced)
		require.NoError(t, p.Connect(idleCable{}))
		assert.ErrorIs(t, p.Connect(idleCable{}), syscall.EBUSY)
		assert.ErrorIs(t, p.Admit(device.ReadLine), syscall.EBUSY)
		s.Do(func() { s.LD.Write([]byte("abc")) })
		assert.Equal(t, 3, s.Sendable(), "only the cable may run the UART")
		p.Disconnect()
		assert.Equal(t, paced, s.Device() != nil, "a port stays only if it has other work")
	}
}
