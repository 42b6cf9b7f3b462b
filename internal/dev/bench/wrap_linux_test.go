package main

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

// BenchmarkWrapped reports how many times faster than creack/pty each load is.
func BenchmarkWrapped(b *testing.B) {
	for _, intercept := range []bool{false, true} {
		b.Run(fmt.Sprint("output/intercept=", intercept), func(b *testing.B) {
			for b.Loop() {
				ours, kernel, err := WrappedOutput(intercept)
				require.NoError(b, err)
				b.ReportMetric(ours/1e6, "MB/s")
				b.ReportMetric(ours/kernel, "ratio")
			}
		})
		for _, echo := range []bool{true, false} {
			b.Run(fmt.Sprint("paste/intercept=", intercept, "/echo=", echo), func(b *testing.B) {
				for b.Loop() {
					ours, kernel, err := WrappedPaste(intercept, echo)
					require.NoError(b, err)
					b.ReportMetric(ours/1e6, "MB/s")
					b.ReportMetric(ours/kernel, "ratio")
				}
			})
		}
		b.Run(fmt.Sprint("echo/intercept=", intercept), func(b *testing.B) {
			for b.Loop() {
				ours, kernel, err := WrappedEcho(intercept)
				require.NoError(b, err)
				b.ReportMetric(float64(ours), "ns/key")
				b.ReportMetric(float64(kernel)/float64(ours), "ratio")
			}
		})
	}
}

// BenchmarkPair reports softty pair's throughput and round trip, as ratios to socat's.
func BenchmarkPair(b *testing.B) {
	for _, intercept := range []bool{false, true} {
		for name, load := range map[string]func(bool) (float64, float64, error){"bytes/s": PairThroughput, "ns/trip": PairRoundTrip} {
			b.Run(fmt.Sprint(name, "/intercept=", intercept), func(b *testing.B) {
				for b.Loop() {
					ours, socat, err := load(intercept)
					require.NoError(b, err)
					b.ReportMetric(ours, name)
					b.ReportMetric(ours/socat, "ratio")
				}
			})
		}
	}
}
