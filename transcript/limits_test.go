package transcript_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/transcript"
)

// zeros is /dev/zero, with a count of what was read from it.
type zeros struct{ read int }

func (z *zeros) Read(p []byte) (int, error) {
	clear(p)
	z.read += len(p)
	return len(p), nil
}

func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestEndlessFile(t *testing.T) {
	testenv.Slow(t)
	var z zeros
	_, err := transcript.Parse("f", &z)
	assert.EqualError(t, err, "f: the file is larger than 64 MiB, the limit for a transcript")
	assert.Equal(t, 64<<20+1, z.read)
}

func TestTooManyLines(t *testing.T) {
	_, err := parse(strings.Repeat("#\n", 4_000_001))
	assert.EqualError(t, err, "f: the file has more than 4000000 lines that are not blank, the limit for a transcript")
}

func TestTooManyResults(t *testing.T) {
	testenv.Slow(t)
	f, err := parse("case c\nstty -opost\nwrite \"x\"\nwrite \"\"")
	require.NoError(t, err)
	f.Cases[0].Steps[2].Text = strings.Repeat("x", 64<<20)
	_, err = f.Cases[0].Play()
	assert.EqualError(t, err, "f:4: the case's results are larger than 64 MiB, the limit for one case")
}

func TestBlankLinesAreNotKept(t *testing.T) {
	text := strings.Repeat("\n", 1<<20) + "case c"
	assert.Less(t, allocated(func() {
		f, err := parse(text)
		require.NoError(t, err)
		assert.Equal(t, 1<<20+1, f.Cases[0].Line)
	}), uint64(8*len(text)))
}

func TestReadsShareABuffer(t *testing.T) {
	f, err := parse("case c\nstty -icanon min 0\n" + strings.Repeat("read 65536\nawait 65536\n", 500))
	require.NoError(t, err)
	assert.Less(t, allocated(func() { _, err = f.Cases[0].Play() }), uint64(1<<20))
	assert.NoError(t, err)
}

func TestAppendingToACaseLeavesTheNextAlone(t *testing.T) {
	f, err := parse("case a\ninq\ncase b\nbreak")
	require.NoError(t, err)
	f.Cases[0].Steps = append(f.Cases[0].Steps, f.Cases[0].Steps[0])
	assert.Equal(t, "case a\ninq\ninq\n\ncase b\nbreak\n\n", f.String())
}

// If each key cost a look at all that wait before it, the longest of these would
// take minutes.
func TestFlowKeysActBehindAnyBacklog(t *testing.T) {
	for _, waiting := range []int{5000, 4095 + 64<<10 - 1, 4095 + 64<<10, 2_000_000} {
		f, err := parse(fmt.Sprintf(`case c
stty -icanon -echo
type "%s\x13"
write "a"
read 1
> data "x"
type "\x11"
> screen "a"
paste "\x11\x13y"
write "b"
stty start y
> screen "b"`, strings.Repeat("x", waiting)))
		require.NoError(t, err)
		c := f.Cases[0]
		if waiting < 64<<10 { // there the discipline knows that it has seen the y
			c.Steps = c.Steps[:len(c.Steps)-1]
		}
		played, err := c.Play()
		require.NoError(t, err)
		for i, s := range c.Steps {
			assert.Equal(t, s.Results, played.Steps[i].Results, "%d keys, line %d", waiting, s.Line)
		}
	}
}

func TestVerbPrintsItsName(t *testing.T) {
	assert.Equal(t, "paste", transcript.Paste.String())
}
