package queue

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestQueueAgreesWithASlice(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	q, model := Queue{Secret: true}, []byte{}
	for range 20_000 {
		c, size := byte(1+random.IntN(255)), random.IntN(1<<random.IntN(11))
		at := random.IntN(len(model) + 1)
		switch random.IntN(6) {
		case 0:
			q.Push(c)
			model = append(model, c)
		case 1, 2:
			p := bytes.Repeat([]byte{c}, size)
			q.Append(p)
			model = append(model, p...)
		case 3:
			q.Insert(at, c)
			model = slices.Insert(model, at, c)
		case 4:
			p := make([]byte, 2*size)
			n := q.Take(p)
			require.Equal(t, model[:min(len(p), len(model))], p[:n])
			model = model[n:]
		case 5:
			q.Truncate(at)
			model = model[:at]
		}
		require.True(t, bytes.Equal(model, q.Bytes()))
	}
}

func TestSecretQueueLeavesNoCopy(t *testing.T) {
	q := Queue{Secret: true}
	var buffers [][]byte
	for range 200 { // slides and grows
		q.Append([]byte("secret"))
		buffers = append(buffers, q.buf[:cap(q.buf)])
		q.Skip(4)
	}
	q.Truncate(10)
	q.Skip(10)
	for _, buf := range buffers {
		assert.False(t, bytes.ContainsAny(buf, "secrt"))
	}
}

func TestEmptyQueueGivesUpALargeBuffer(t *testing.T) {
	var q Queue
	q.Append(make([]byte, 100_000))
	q.Skip(100_000)
	assert.Zero(t, cap(q.buf))
}
