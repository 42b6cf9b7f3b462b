package main

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The loads check their own bytes, so running them small is a test of both.
func TestLoadsDeliverEveryByte(t *testing.T) {
	for _, load := range pairLoads {
		_, err := load.run(Software, load.ourLines/300)
		assert.NoError(t, err, load.name)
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

// BenchmarkLoads is for profiling; an operation is a line. The command gives ratios.
func BenchmarkLoads(b *testing.B) {
	for _, load := range pairLoads {
		b.Run(load.name, func(b *testing.B) {
			figure, err := load.run(Software, b.N)
			require.NoError(b, err)
			b.ReportMetric(figure/load.unit.size, load.unit.name)
		})
	}
}
