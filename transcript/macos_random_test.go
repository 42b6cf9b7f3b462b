package transcript_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/transcript"
)

// The model is only as good as its agreement with the recordings.
func TestMacOSModelMatchesTheCases(t *testing.T) {
	played := 0
	for _, c := range macOSCases(t) {
		if got, ok := playModel(c); ok {
			assert.Empty(t, c.Diff(got))
			played++
		}
	}
	assert.Greater(t, played, 520)
}

// The recordings mix a few rules at a time. This mixes them all, and at the limit too.
func TestMacOSMatchesTheModel(t *testing.T) {
	for seed := range testenv.Size[uint64](t, 3000, 30_000) {
		c := randomMacCase(seed)
		want, ok := playModel(c)
		require.True(t, ok)
		got, err := c.Play()
		require.NoError(t, err)
		if diff := want.Diff(got); diff != "" {
			t.Fatalf("the model has:\n%s\n%s", want, diff)
		}
	}
}

func randomMacCase(seed uint64) transcript.Case {
	random := rand.New(rand.NewPCG(seed, 20))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	// Each case has a few favourites, so that rare keys and flags meet each other often.
	some := func(from []string) (chosen []string) {
		for range 2 + random.IntN(12) {
			chosen = append(chosen, pick(from...))
		}
		return chosen
	}
	flags := some(strings.Fields("icanon icanon icanon echo echoe echok echoke echoctl echoprt echonl iexten isig noflsh altwerase " +
		"icrnl inlcr igncr istrip iutf8 ixon ixany ixoff imaxbel opost onlcr ocrnl onocr onlret onoeot oxtabs"))
	keys := some(strings.Split("a|bc| |.|/|_|\\|\t|\t|\r|\r|\n|\b|\x00|\x01|\x1b|é|€|\x80|\xff|\x83|\x7f|\x7f|\x7f|"+
		"\x03|\x04|\x0f|\x11|\x12|\x13|\x14|\x15|\x16|\x17|\x19|\x1a|\x1c", "|"))
	chars := strings.Fields("erase kill werase rprnt lnext discard eof eol eol2")
	// No recording says whether a doubled 0xff may pass the limit, and a long text of
	// signal keys would overfill the queue of events.
	long := random.IntN(8) == 0
	if !long {
		flags, chars = append(flags, "parmrk"), append(chars, "intr", "quit", "susp", "dsusp", "status")
	}
	text := func() (s string) {
		for range 1 + random.IntN(10) {
			s += pick(keys...)
		}
		if long && random.IntN(3) == 0 {
			s = strings.Repeat(pick("x", "x", "x\t", "a line\r"), 1030)[:500+random.IntN(530)] + s
		}
		return s
	}

	c := transcript.Case{Name: fmt.Sprint("seed-", seed)}
	add := func(a transcript.Action) {
		c.Steps = append(c.Steps, transcript.Step{Action: a, Line: len(c.Steps) + 2})
	}
	add(transcript.Action{Verb: transcript.Dialect, Text: "macos"})
	for range 30 {
		switch verb := transcript.Verb(pick("type", "type", "type", "paste", "write", "read", "read", "inq", "stty", "stty", "stty", "other")); verb {
		case transcript.Type, transcript.Paste, transcript.Write:
			add(transcript.Action{Verb: verb, Text: text()})
		case transcript.Read:
			add(transcript.Action{Verb: verb, N: 1 + random.IntN(1<<random.IntN(11))})
		case transcript.Inq:
			add(transcript.Action{Verb: verb})
		case transcript.Stty:
			add(transcript.Action{Verb: verb, Text: pick("", "-", "-") + pick(flags...)})
		default:
			add([]transcript.Action{
				{Verb: transcript.Flush, Text: pick("in", "out", "both")},
				{Verb: transcript.Flow, Text: pick("ooff", "oon", "ioff", "ion")},
				{Verb: transcript.Stty, Text: fmt.Sprintf("min %d time %d", random.IntN(4), random.IntN(2))},
				{Verb: transcript.Stty, Text: pick(chars...) + " " + pick("undef", "^M", "^J", "^H", "^A", "^?", "^D", "^I", "^Y", ".", "/")},
				{Verb: transcript.Stty, Text: pick("start", "stop") + " " + pick("^S", "^Q", "^C", ".")},
			}[random.IntN(5)])
		}
	}
	return c
}
