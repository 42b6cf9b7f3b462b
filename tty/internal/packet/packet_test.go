package packet_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/internal/base/device/devicetest"
	"github.com/softty/softty/tty/internal/packet"
)

type screen struct{ bytes.Buffer }

func (s *screen) Buffered() int { return s.Len() }

func (s *screen) Read(p []byte) int { return copy(p, s.Next(len(p))) }

func hear(m *packet.Mode, kinds ...device.Kind) {
	for _, kind := range kinds {
		m.Hear(device.Notice{Kind: kind})
	}
}

func status(m *packet.Mode) packet.Status {
	p := []byte{0}
	m.Frame(p, new(screen))
	return packet.Status(p[0])
}

func TestAStatusOvertakesTheOutput(t *testing.T) {
	m, s, p := packet.New(devicetest.New(t)), new(screen), make([]byte, 9)
	assert.Zero(t, m.Frame(p, s))
	s.WriteString("hi")
	hear(m, device.InputFlushed, device.OutputStopped, device.OutputStarted)
	assert.True(t, m.Urgent())
	assert.Equal(t, []byte{byte(packet.FlushRead | packet.Start)}, p[:m.Frame(p, s)])
	assert.Equal(t, "\x00hi", string(p[:m.Frame(p, s)]))
}

func TestACleanupIsNotReported(t *testing.T) {
	m := packet.New(devicetest.New(t))
	hear(m, device.CleanupBegan, device.InputFlushed, device.CleanupEnded, device.OutputFlushed)
	assert.Equal(t, packet.FlushWrite, status(m))
}

func TestSettingsAreReportedByWhatChanged(t *testing.T) {
	s := devicetest.New(t)
	m := packet.New(s)
	for _, step := range []struct {
		words string
		want  packet.Status
	}{{"ixon", packet.DoStop}, {"echo", 0}, {"stop ^A", packet.NoStop}, {"extproc", packet.Ioctl}, {"-extproc", packet.Ioctl}, {"-extproc", 0}} {
		a := s.Attr()
		require.NoError(t, a.Stty(strings.Fields(step.words)...))
		s.LD.SetAttr(a)
		hear(m, device.AttrSet)
		assert.Equal(t, step.want, status(m), step.words)
	}
}

func TestAStopAndStartInOnePasteIsReported(t *testing.T) {
	m := packet.New(devicetest.New(t, "ixon", "icanon", "iexten"))
	for keys, want := range map[string]packet.Status{"a\x13b\x11": packet.Start, "a\x11": 0, "\x16\x13": 0} {
		m.Hear(device.Notice{Kind: device.Typed, Keys: []byte(keys)})
		assert.Equal(t, want, status(m), "%q", keys)
	}
}
