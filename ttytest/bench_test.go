package ttytest_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
)

// BenchmarkDrawing times output from the program's write until a test sees it on a screen of 24 by 80.
func BenchmarkDrawing(b *testing.B) {
	var redraw strings.Builder
	for row := range 24 {
		fmt.Fprintf(&redraw, "\x1b[%dH\x1b[1;3%dm%5d\x1b[m %s\x1b[K", row+1, row%8, row, strings.Repeat("word ", 12))
	}
	for _, c := range []struct{ name, piece string }{
		{"lines", strings.Repeat("a line of a log ", 4) + "\n"},
		{"wide", strings.Repeat("漢字 é ", 8) + "\n"},
		{"redraws", redraw.String()},
	} {
		b.Run(c.name, func(b *testing.B) {
			output := []byte(strings.Repeat(c.piece, 64<<10/len(c.piece)))
			term := ttytest.New(b, tty.Config{})
			screen := term.Render()
			f, err := term.Device().Open(nil, 0)
			require.NoError(b, err)
			b.SetBytes(int64(len(output)))
			for i := 0; b.Loop(); i++ {
				_, err := fmt.Fprintf(f, "%s\rend %d.", output, i)
				require.NoError(b, err)
				screen.Expect(fmt.Sprintf("end %d.", i))
			}
		})
	}
}
