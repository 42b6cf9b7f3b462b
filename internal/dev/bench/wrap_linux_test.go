package main

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// BenchmarkWrapped reports how many times better than creack/pty each load is.
func BenchmarkWrapped(b *testing.B) { benchmarkTable(b, "wrap") }

// BenchmarkPair does the same against socat.
func BenchmarkPair(b *testing.B) { benchmarkTable(b, "pair") }

func benchmarkTable(b *testing.B, name string) {
	all := tables()
	for i, r := range all[slices.IndexFunc(all, func(t table) bool { return t.name == name })].rows {
		b.Run(fmt.Sprint(i+1, " ", r.name), func(b *testing.B) {
			for b.Loop() {
				ours, theirs, err := r.measure()
				require.NoError(b, err)
				b.ReportMetric(ours.value/r.unit.size, r.unit.name)
				b.ReportMetric(r.unit.cpuTime(ours), "cpu-"+r.unit.cpuName)
				b.ReportMetric(r.unit.ratio(ours.value, theirs.value), "times-better")
			}
		})
	}
}

// BenchmarkLibrary does the same against a kernel pty, in this process.
func BenchmarkLibrary(b *testing.B) { benchmarkTable(b, "library") }

func TestTheUnreadPasteEndsOnBothSides(t *testing.T) {
	ours, kernel, err := busyPasteBesideKernel()
	require.NoError(t, err)
	require.Positive(t, ours.value)
	require.Positive(t, kernel.value)
}
