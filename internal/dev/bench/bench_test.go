package main

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var loads = map[string]Load{"cooked": CookedInput, "output": Output, "raw": RawInput, "key": KeyToEcho, "key across": KeyToEchoAcross}

// The loads check their own bytes, so running them small is a test of both.
func TestLoadsDeliverEveryByte(t *testing.T) {
	for name, load := range loads {
		lines := 50_000
		if strings.HasPrefix(name, "key") {
			lines = 100
		}
		_, err := load(Software, lines)
		assert.NoError(t, err, name)
	}
	_, _, err := ActiveLatency(20, time.Microsecond)
	assert.NoError(t, err)
	for _, g := range Growths() {
		_, _, err := g.Measure(g.Size / 200)
		assert.NoError(t, err, g.Name)
	}
}

func TestIdleTerminalIsSmall(t *testing.T) {
	each, err := IdleMemory(2000)
	require.NoError(t, err)
	assert.LessOrEqual(t, each, 1024.0)
}

// BenchmarkLoads is for profiling. The command internal/dev/bench gives ratios.
func BenchmarkLoads(b *testing.B) {
	for name, load := range loads {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(lineSize)
			_, err := load(Software, b.N)
			require.NoError(b, err)
		})
	}
}
