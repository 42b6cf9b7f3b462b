package numbers_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/softty/softty/tty/internal/numbers"
)

func TestANumberIsReusedOnlyOnceItIsFree(t *testing.T) {
	var table numbers.Table[string]
	take := func(name string) int {
		if n, ok := table.Take(&name, 3); ok {
			return n
		}
		return -1
	}
	assert.Equal(t, []int{0, 1, 2, -1}, []int{take("a"), take("b"), take("c"), take("d")})

	table.Unlist(1, false)
	assert.Equal(t, []int{0, 2}, table.Listed())
	assert.Equal(t, -1, take("e"))
	for _, n := range []int{-1, 1, 3} {
		assert.Nil(t, table.Holder(n))
	}

	table.Unlist(1, true)
	assert.Equal(t, 1, take("f"))
	assert.Equal(t, "f", *table.Holder(1))
}
