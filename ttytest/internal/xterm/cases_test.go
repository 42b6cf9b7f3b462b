package xterm_test

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/ttytest/internal/xterm"
)

// screenCase is some output, and what a real xterm made of it.
type screenCase struct {
	Name  string `json:"name"`
	Rows  int    `json:"rows"`
	Cols  int    `json:"cols"`
	Input string `json:"input"`
	outcome
}

// readLines reads a file that has a JSON value on each line.
func readLines[T any](tb testing.TB, path string) (values []T) {
	text, err := os.ReadFile(path)
	require.NoError(tb, err)
	for line := range strings.Lines(string(text)) {
		var value T
		require.NoError(tb, json.Unmarshal([]byte(line), &value))
		values = append(values, value)
	}
	require.NotEmpty(tb, values)
	return values
}

func bytewise(text string) (pieces []string) {
	for i := range len(text) {
		pieces = append(pieces, text[i:i+1])
	}
	return pieces
}

// The cases of screens.jsonl have only the text. Package ttytest plays them too.
func TestRecordedText(t *testing.T) {
	for _, c := range readLines[screenCase](t, "testdata/screens.jsonl") {
		assert.Equal(t, c.Want, draw(c.Rows, c.Cols, c.Input).Want, "%s: %q", c.Name, c.Input)
	}
}

func TestRecordedOutcomes(t *testing.T) {
	for _, path := range []string{"testdata/found.jsonl", "testdata/programs.jsonl"} {
		for _, c := range readLines[screenCase](t, path) {
			c.outcome = c.withOwnAnswers()
			assert.Equal(t, c.outcome, draw(c.Rows, c.Cols, c.Input), c.Name)
			assert.Equal(t, c.outcome, draw(c.Rows, c.Cols, bytewise(c.Input)...), c.Name)
		}
	}
}

func BenchmarkPrograms(b *testing.B) {
	for _, c := range readLines[screenCase](b, "testdata/programs.jsonl") {
		b.Run(c.Name, func(b *testing.B) {
			t, output := xterm.New(c.Rows, c.Cols), []byte(c.Input)
			b.SetBytes(int64(len(output)))
			for b.Loop() {
				t.Draw(output)
				t.Replies = nil
			}
		})
	}
}
