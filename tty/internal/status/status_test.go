package status_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/tty/internal/status"
)

// terminal is a host with a lock that the test can see, and an output with limited room.
type terminal struct {
	device.Host
	t      *testing.T
	locked bool
	posted []func()
	room   int
	output string
}

func (h *terminal) Post(work func()) { h.posted = append(h.posted, work) }

func (h *terminal) Do(work func()) {
	h.locked = true
	work()
	h.locked = false
}

func (h *terminal) Write(p []byte) int {
	assert.True(h.t, h.locked, "output needs the lock")
	n := min(len(p), h.room)
	h.output, h.room = h.output+string(p[:n]), h.room-n
	return n
}

// after returns what p prints once it has heard these notices under one hold of the lock.
func (h *terminal) after(p *status.Printer, kinds ...device.Kind) string {
	h.output, h.posted = "", nil
	h.Do(func() {
		for _, kind := range kinds {
			p.Hear(device.Notice{Kind: kind})
		}
	})
	for _, work := range h.posted {
		work()
	}
	return h.output
}

func printerOf(t *testing.T, text string) (*terminal, *status.Printer) {
	h := &terminal{t: t, room: 100}
	return h, status.New(h, h, func() string {
		assert.False(t, h.locked, "the host's text may call the terminal")
		return text
	})
}

func TestATextEndsWithOneNewline(t *testing.T) {
	for text, want := range map[string]string{"": "", "load: 1": "load: 1\n", "load: 1\n": "load: 1\n"} {
		h, p := printerOf(t, text)
		assert.Equal(t, want, h.after(p, device.StatusWanted))
	}
}

func TestOneLineAnswersRequestsThatComeTogether(t *testing.T) {
	h, p := printerOf(t, "a")
	assert.Empty(t, h.after(p, device.Signaled, device.Typed))
	assert.Equal(t, "a\n", h.after(p, device.StatusWanted, device.StatusWanted))
	assert.Equal(t, "a\n", h.after(p, device.StatusWanted), "a later one gets its own")
}

func TestWhatDoesNotFitIsNotKept(t *testing.T) {
	h, p := printerOf(t, "load")
	h.room = 2
	assert.Equal(t, "lo", h.after(p, device.StatusWanted))
	h.room = 100
	assert.Equal(t, "load\n", h.after(p, device.StatusWanted))
}
