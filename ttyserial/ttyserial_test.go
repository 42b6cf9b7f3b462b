package ttyserial_test

import (
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.bug.st/serial"

	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttyserial"
)

// bench is two ports on a paced cable.
type bench struct {
	*testing.T
	terms [2]*tty.Terminal
	a, b  serial.Port
}

func onBench(t *testing.T, mode *serial.Mode, test func(bench)) {
	synctest.Test(t, func(t *testing.T) {
		s := bench{T: t, terms: [2]*tty.Terminal{must(tty.New(tty.Config{Paced: true})), must(tty.New(tty.Config{Paced: true}))}}
		cable := must(tty.NewCable(s.terms[0], s.terms[1], tty.CableConfig{}))
		defer func() { assert.NoError(t, cable.Close()) }()
		s.a, s.b = must(ttyserial.Open(s.terms[0], mode)), must(ttyserial.Open(s.terms[1], mode))
		test(s)
	})
}

func (s bench) pass(text string, n int) string {
	must(s.a.Write([]byte(text)))
	got := make([]byte, n)
	must(io.ReadFull(s.b, got))
	return string(got)
}

func assertCode(t *testing.T, want serial.PortErrorCode, err error) {
	t.Helper()
	require.IsType(t, new(serial.PortError), err)
	var portErr *serial.PortError
	require.ErrorAs(t, err, &portErr)
	assert.Equal(t, want, portErr.Code())
}

func TestModesShapeAndTimeEachCharacter(t *testing.T) {
	onBench(t, &serial.Mode{BaudRate: 1000}, func(s bench) {
		for _, c := range []struct {
			mode serial.Mode
			want string
			bits time.Duration
		}{
			{serial.Mode{}, "AC", 10},
			{serial.Mode{StopBits: serial.TwoStopBits}, "AC", 11},
			{serial.Mode{DataBits: 7, Parity: serial.EvenParity}, "A\xc3", 10},
			{serial.Mode{DataBits: 7, Parity: serial.OddParity}, "\xc1C", 10},
			{serial.Mode{DataBits: 7, Parity: serial.MarkParity}, "\xc1\xc3", 10},
			{serial.Mode{DataBits: 7, Parity: serial.SpaceParity}, "AC", 10},
			{serial.Mode{DataBits: 5}, "\xe1\xe3", 7},
		} {
			c.mode.BaudRate = 1000
			require.NoError(s, s.a.SetMode(&c.mode))
			began := time.Now()
			assert.Equal(s, c.want, s.pass("AC", 2), "%+v", c.mode)
			assert.Equal(s, 2*c.bits*time.Millisecond, time.Since(began), "%+v", c.mode)
		}
	})
}

func TestBadModesHaveTheLibrarysCodes(t *testing.T) {
	term := must(tty.New(tty.Config{}))
	for code, mode := range map[serial.PortErrorCode]serial.Mode{
		serial.InvalidDataBits: {DataBits: 9}, serial.InvalidParity: {Parity: 7},
		serial.InvalidStopBits: {StopBits: serial.OnePointFiveStopBits},
	} {
		_, err := ttyserial.Open(term, &mode)
		assertCode(t, serial.InvalidSerialPort, err)
		port := must(ttyserial.Open(term, nil))
		assertCode(t, code, port.SetMode(&mode))
		require.NoError(t, port.Close())
	}
	port := must(ttyserial.Open(term, nil))
	assertCode(t, serial.InvalidTimeoutValue, port.SetReadTimeout(-2))
	_, err := ttyserial.Open(term, nil)
	assertCode(t, serial.PortBusy, err)
	require.NoError(t, port.Close())
	require.NoError(t, port.Close())
	require.NoError(t, must(ttyserial.Open(term, nil)).Close())
	_, err = ttyserial.Open(nil, nil)
	assertCode(t, serial.PortNotFound, err)
}

func TestReadTimeoutAndClose(t *testing.T) {
	onBench(t, nil, func(s bench) {
		buf := make([]byte, 8)
		for _, timeout := range []time.Duration{0, time.Minute} {
			require.NoError(s, s.b.SetReadTimeout(timeout))
			began := time.Now()
			assert.Zero(s, must(s.b.Read(buf)))
			assert.Equal(s, timeout, time.Since(began))
			must(s.a.Write([]byte("hi")))
			require.NoError(s, s.a.Drain())
			assert.Equal(s, 2, must(s.b.Read(buf)))
		}
		time.AfterFunc(time.Second, func() { assert.NoError(s, s.b.Close()) })
		_, err := s.b.Read(buf)
		assertCode(s.T, serial.PortClosed, err)
		require.NoError(s, s.terms[0].Line().Close())
		_, err = s.a.Read(buf)
		assertCode(s.T, serial.PortClosed, err)
	})
}

func TestLinesBreaksAndFlushes(t *testing.T) {
	onBench(t, &serial.Mode{InitialStatusBits: &serial.ModemOutputBits{RTS: true}}, func(s bench) {
		assert.Equal(s, &serial.ModemStatusBits{CTS: true}, must(s.b.GetModemStatusBits()))
		require.NoError(s, s.a.SetDTR(true))
		require.NoError(s, s.a.SetRTS(false))
		assert.Equal(s, &serial.ModemStatusBits{DSR: true, DCD: true}, must(s.b.GetModemStatusBits()))

		must(s.a.Write([]byte("stale")))
		require.NoError(s, s.a.Drain())
		require.NoError(s, s.b.ResetInputBuffer())
		must(s.a.Write([]byte("never sent")))
		require.NoError(s, s.a.ResetOutputBuffer())
		require.NoError(s, s.a.Drain())
		began := time.Now()
		require.NoError(s, s.a.Break(time.Second))
		assert.Equal(s, time.Second, time.Since(began))
		assert.Equal(s, "\x00x", s.pass("x", 2))
	})
}
