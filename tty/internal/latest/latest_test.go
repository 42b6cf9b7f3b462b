package latest_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/softty/softty/tty/internal/latest"
)

func TestASlowReceiverGetsOnlyTheNewestValue(t *testing.T) {
	n := 0
	c := latest.New(func() int { n++; return n })
	assert.Empty(t, c.C())
	c.Refresh()
	assert.Equal(t, 1, <-c.C())
	c.Refresh()
	c.Refresh()
	c.Close()
	c.Refresh()
	assert.Equal(t, 3, <-c.C())
	_, open := <-c.C()
	assert.False(t, open)
}
