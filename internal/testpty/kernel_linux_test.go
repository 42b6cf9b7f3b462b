//go:build linux && !(mips || mipsle || mips64 || mips64le || ppc || ppc64 || ppc64le || sparc64)

package testpty

import (
	"cmp"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/transcript"
)

var (
	cases     = flag.Uint64("cases", 0, "how many generated cases to compare with the kernel (default 100, or 500 in a long run)")
	firstSeed = flag.Uint64("seed", 0, "the seed of the first generated case")
	maxShown  = flag.Int64("differences", 3, "stop after this many generated cases differ")
)

func parse(t *testing.T, text string) transcript.Case {
	t.Helper()
	f, err := transcript.Parse("test", strings.NewReader(text))
	require.NoError(t, err)
	return f.Cases[0]
}

func TestRecordedCases(t *testing.T) {
	t.Parallel()
	paths, err := filepath.Glob("../../testdata/cases/linux-*.txt")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		f, err := transcript.Parse(path, strings.NewReader(string(text)))
		require.NoError(t, err)
		sampled := strings.HasSuffix(path, "-random.txt") && !testenv.Long(t)
		for i, c := range f.Cases {
			if sampled && i%8 != 0 {
				continue
			}
			played, err := Play(c)
			require.NoError(t, err)
			assert.Empty(t, c.Diff(played))
		}
	}
}

func TestGeneratedCases(t *testing.T) {
	differs := func(c transcript.Case) bool {
		_, diff, err := Compare(c)
		return err == nil && diff != ""
	}
	count := cmp.Or(*cases, testenv.Size[uint64](t, 100, 500))
	var next atomic.Uint64
	var failures atomic.Int64
	var workers sync.WaitGroup
	for range 4 {
		workers.Go(func() {
			for i := next.Add(1) - 1; i < count && failures.Load() < *maxShown; i = next.Add(1) - 1 {
				c := Generate(*firstSeed + i)
				kernel, diff, err := Compare(c)
				if diff == "" && assert.NoError(t, err) {
					continue
				}
				failures.Add(1)
				if err != nil {
					continue
				}
				if small, smallDiff, _ := Compare(Shrink(c, differs)); smallDiff != "" {
					kernel, diff = small, smallDiff
				}
				t.Errorf("the kernel recorded:\n%v\nand we differ:\n%s", kernel, diff)
			}
		})
	}
	workers.Wait()
}

// The timers run in real time here. Every pause is 400 ms or more from a
// deadline, and Play tries again if the machine stalls for longer.
func TestBlockingReads(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	scripts := []string{
		"await 8\nwait 400ms\nwait 800ms",
		"await 8\ntype \"a\"\nwait 400ms\nwait 800ms",
		"type \"a\"\nawait 8\nwait 400ms\nwait 800ms",
		"await 8\nwait 400ms\ntype \"a\"\nwait 400ms\ntype \"b\"\nwait 400ms\nwait 800ms",
		"await 2\ntype \"a\"\nread 1\npaste \"bcd\"\nread 8",
		"paste \"abcde\"\nawait 8",
		"await 8\ntype \"a\"\nflush in\npaste \"bc\"\nwait 1200ms",
		"await 8\nstty min 1 time 0\ntype \"abc\"",
		"await 8\ntype \"a\"\nstty icanon\ntype \"b\\r\"\nwait 1200ms",
		"stty icanon\nawait 8\ntype \"ab\"\nstty -icanon",
		"stty icanon\nawait 8\ntype \"\\x04\"\nawait 2\ntype \"abc\\r\"\nawait 0\nawait 8",
		"await 200\npaste \"" + strings.Repeat("x", 63) + "\"\ntype \"y\"\ntype \"z\"\npaste \"" + strings.Repeat("w", 40) + "\"",
		"paste \"" + strings.Repeat("x", 80) + "\"\nawait 200\nwait 1200ms",
	}
	var group sync.WaitGroup
	for _, minimum := range []int{0, 1, 3, 64, 65, 100} {
		for _, tenths := range []int{0, 8} {
			for _, script := range scripts {
				c := parse(t, fmt.Sprintf("case blocking\nstty -icanon min %d time %d\n%s", minimum, tenths, script))
				group.Go(func() {
					kernel, diff, err := Compare(c)
					assert.NoError(t, err)
					assert.Empty(t, diff, "%v", kernel)
				})
			}
		}
	}
	group.Wait()
}

func TestWrongExpectationIsNotRepeated(t *testing.T) {
	played, err := Play(parse(t, "case c\npaste \"\\x1a\\x03\\x03\"\n> screen \"wrong\""))
	require.NoError(t, err)
	assert.Equal(t, []string{`screen "^C"`, "signal SIGINT", "signal SIGTSTP"}, played.Steps[0].Results)
}

func TestUnplayable(t *testing.T) {
	for action, message := range map[string]string{
		"dialect v7":       "test:2: dialect: the kernel plays only linux",
		"break":            "test:2: break: a kernel pty cannot",
		"await 1\nawait 1": "test:3: await: the previous blocking read",
	} {
		_, err := Play(parse(t, "case c\n"+action))
		assert.ErrorContains(t, err, message)
	}
}

func TestLimits(t *testing.T) {
	for actions, message := range map[string]string{
		"wait 2562047h":    "test:2: the case waits for more than 10 minutes",
		"wait 6m\nwait 6m": "test:3: the case waits for more than 10 minutes",
		"inq\ntype \"" + strings.Repeat("x", maxActions) + "\"": "test:3: the case has more than 1000000 actions and typed keys",
	} {
		_, err := Play(parse(t, "case c\n"+actions))
		assert.ErrorContains(t, err, message)
	}
}

func TestKeysFarBeyondAFullQueue(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	c := parse(t, "case c\nstty -icanon -echo\ntype \""+strings.Repeat("x", maxActions/2)+"\"\ninq\n> count 4095")
	played, err := Play(c)
	require.NoError(t, err)
	assert.Equal(t, c.Steps[2].Results, played.Steps[2].Results)
}

func TestShrink(t *testing.T) {
	c := parse(t, "case c\nstty -echoe erase 0x61 ixany\ntype \"xyza12\"\nread 4")
	small := Shrink(c, func(c transcript.Case) bool {
		return strings.Contains(c.String(), "erase") && strings.Contains(c.String(), "za")
	})
	assert.Equal(t, "case c\nstty erase 0x61\ntype \"za\"\n", small.String())
}

func TestOpen(t *testing.T) {
	master, slave, err := Open()
	require.NoError(t, err)
	_, err = slave.WriteString("a\n")
	require.NoError(t, err)
	got := make([]byte, 3)
	_, err = io.ReadFull(master, got)
	require.NoError(t, err)
	assert.Equal(t, "a\r\n", string(got))
	assert.NoError(t, slave.Close())
	assert.NoError(t, master.Close())
}
