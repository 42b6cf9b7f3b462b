package bench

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
