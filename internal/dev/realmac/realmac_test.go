//go:build darwin || (linux && (amd64 || arm64))

package realmac

import (
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/transcript"
	"github.com/softty/softty/tty"
)

func TestMain(m *testing.M) {
	if os.Getenv(catcherVariable) != "" {
		catchSignals()
	}
	os.Exit(m.Run())
}

// compare plays a case on a dialect and on the running system's pty, and returns how they differ.
func compare(t *testing.T, c transcript.Case, patience time.Duration) string {
	want, err := c.Play()
	require.NoError(t, err)
	got := want
	got.Steps = slices.Clone(want.Steps)
	p := openPty(t, patience)
	for i, s := range want.Steps {
		want.Steps[i].Results = mergeSignals(s.Results)
		got.Steps[i].Results = mergeSignals(p.play(want.Steps[i]))
	}
	return want.Diff(got)
}

// mergeSignals sorts the signals, which come last, and names each once, as a process gets them.
func mergeSignals(results []string) []string {
	i := slices.IndexFunc(results, func(r string) bool { return strings.HasPrefix(r, "signal ") })
	if i < 0 {
		return results
	}
	return append(results[:i:i], slices.Compact(slices.Sorted(slices.Values(results[i:])))...)
}

func parse(t *testing.T, name, text string) []transcript.Case {
	f, err := transcript.Parse(name, strings.NewReader(text))
	require.NoError(t, err)
	return f.Cases
}

func TestMacOSAgainstAMac(t *testing.T) {
	if runtime.GOOS != "darwin" {
		t.Skip("it needs a Mac")
	}
	t.Run("first settings", func(t *testing.T) {
		assert.Equal(t, tty.MacOS().Initial.String(), openPty(t, 0).first.String())
	})
	for _, path := range []string{"../../../testdata/cases/macos-named.txt", "../../../testdata/cases/macos-random.txt"} {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		for _, c := range parse(t, path, string(text)) {
			t.Run(c.Name, func(t *testing.T) { assert.Empty(t, compare(t, c, 2*time.Second)) })
		}
	}
}

// sample means the same on Linux and macOS. Each key in it is echoed, which shows
// that Linux's worker has dealt with it.
const sample = `case sample
write "> \n"
type "ab\x7fc\r"
inq
read 2
read 9
read 9
type "\x03"
stty -icanon -echoctl erase ^H
paste "d\x7f"
read 9
type "e"
flush in
read 9
flow ooff
write "held"
flow oon
`

// TestThePlayerOnThisSystem keeps the code above working where there is no Mac.
func TestThePlayerOnThisSystem(t *testing.T) {
	own, other := "linux", "macos"
	if runtime.GOOS == "darwin" {
		own, other = other, own
	}
	as := func(dialect, text string) transcript.Case {
		return parse(t, "sample", strings.Replace(text, "\n", "\ndialect "+dialect+"\n", 1))[0]
	}
	assert.Empty(t, compare(t, as(own, sample), 30*time.Second))
	assert.Contains(t, compare(t, as(other, "case eof\ntype \"\\x04\"\n"), 50*time.Millisecond), "^D", "a difference is found")
	assert.Equal(t, termios.ICANON, openPty(t, 0).first.Lflag&termios.ICANON)
}
