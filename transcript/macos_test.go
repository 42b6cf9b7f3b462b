package transcript_test

import (
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/transcript"
)

func macOSCases(t *testing.T) (cases []transcript.Case) {
	for _, path := range []string{"../testdata/cases/macos-named.txt", "../testdata/cases/macos-random.txt"} {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		f, err := transcript.Parse(path, strings.NewReader(string(text)))
		require.NoError(t, err)
		cases = append(cases, f.Cases...)
	}
	require.Len(t, cases, 528)
	return cases
}

// mayBeSplit reports whether it cannot matter how a step's keys are grouped. It does
// if one of them holds or discards the echo of others that the screen has not read.
func mayBeSplit(s transcript.Step) bool {
	return (s.Verb == transcript.Type || s.Verb == transcript.Paste) &&
		!slices.Contains(s.Results, "signal SIGINT") && !slices.Contains(s.Results, "signal SIGQUIT") &&
		!slices.ContainsFunc([]byte(s.Text), func(c byte) bool { return c&0x7f == 0x13 || c&0x7f == 0x0f })
}

// effects is results without the places where one step ended and the next began.
type effects struct {
	screen string
	others []string
}

func effectsOf(t *testing.T, steps ...transcript.Step) (e effects) {
	for _, s := range steps {
		for _, result := range s.Results {
			literal, isScreen := strings.CutPrefix(result, "screen ")
			if !isScreen {
				e.others = append(e.others, result)
				continue
			}
			text, err := strconv.Unquote(literal)
			require.NoError(t, err)
			e.screen += text
		}
	}
	return e
}

func TestMacOSCasesInUnevenPieces(t *testing.T) {
	split := 0
	for i, c := range macOSCases(t) {
		for round := range testenv.Size[uint64](t, 3, 30) {
			random := rand.New(rand.NewPCG(uint64(i), round))
			pieces, counts := c, make([]int, len(c.Steps))
			pieces.Steps = nil
			for at, s := range c.Steps {
				if !mayBeSplit(s) {
					pieces.Steps, counts[at] = append(pieces.Steps, s), 1
					continue
				}
				split++
				for rest := s.Text; rest != ""; counts[at]++ {
					n := min(len(rest), 1+random.IntN(1<<random.IntN(12)))
					s.Action, rest = transcript.Action{Verb: transcript.Paste, Text: rest[:n]}, rest[n:]
					pieces.Steps = append(pieces.Steps, s)
				}
			}
			played, err := pieces.Play()
			require.NoError(t, err)
			for at, want := range c.Steps {
				require.Equal(t, effectsOf(t, want), effectsOf(t, played.Steps[:counts[at]]...), "%s:%d, round %d", c.File, want.Line, round)
				played.Steps = played.Steps[counts[at]:]
			}
		}
	}
	require.Greater(t, split, 4000)
}
