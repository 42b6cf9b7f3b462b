package device_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/base/device"
)

type counter struct {
	device.Deaf
	heard int
}

func (c *counter) Hear(device.Notice) { c.heard++ }

func TestAListenerMayLeaveWhileTheListIsWalked(t *testing.T) {
	first, second := new(counter), new(counter)
	all := device.Listeners(nil).With(device.Deaf{}).With(first).With(second)
	found, ok := device.Find[*counter](all)
	require.True(t, ok)
	assert.Same(t, first, found)

	for _, l := range all {
		all = all.Without(l)
		l.Hear(device.Notice{})
	}
	assert.Equal(t, []int{1, 1}, []int{first.heard, second.heard})
	assert.Nil(t, all)
	_, ok = device.Find[*counter](all)
	assert.False(t, ok)
}
