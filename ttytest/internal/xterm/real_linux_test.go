package xterm_test

import (
	"bufio"
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"github.com/stretchr/testify/require"
	"golang.org/x/term"

	"github.com/softty/softty/internal/dev/testenv"
)

var (
	realCases = flag.Int("xterm", 0, "compare so many random cases with a real xterm, which needs a DISPLAY")
	realSeed  = flag.Uint64("seed", 1, "the seed of those cases")
	realOnly  = flag.String("families", "", "make them of these families alone, with commas between")
	toAnswer  = flag.String("answer", "", "have a real xterm fill in what the cases in this file draw")
)

// realXterm is an xterm that reads from a pty of ours, and prints its screen into a pipe.
type realXterm struct {
	t          *testing.T
	rows, cols int
	jumpScroll bool
	tty        *os.File
	answers    *bufio.Reader
	printer    string
	process    *os.Process
}

func startXterm(t *testing.T, rows, cols int, jumpScroll bool) *realXterm {
	master, slave, err := pty.Open()
	require.NoError(t, err)
	x := &realXterm{t: t, rows: rows, cols: cols, jumpScroll: jumpScroll, tty: slave, answers: bufio.NewReader(slave), printer: filepath.Join(t.TempDir(), "printer")}
	require.NoError(t, syscall.Mkfifo(x.printer, 0o600))
	cmd := exec.Command(testenv.Program(t, "xterm"), "-u8", "-geometry", fmt.Sprintf("%dx%d", cols, rows), "-Sxx/3")
	for _, resource := range []string{
		"printerCommand: cat >" + x.printer, "printerAutoClose: true", "printAttributes: 0", "printerNewLine: true",
		fmt.Sprint("jumpScroll: ", jumpScroll),
	} {
		cmd.Args = append(cmd.Args, "-xrm", "*"+resource)
	}
	cmd.Env, cmd.ExtraFiles = append(os.Environ(), "LC_ALL=C.UTF-8"), []*os.File{master}
	require.NoError(t, cmd.Start())
	require.NoError(t, master.Close())
	x.process = cmd.Process
	t.Cleanup(func() { _, _, _ = cmd.Process.Kill(), cmd.Wait(), slave.Close() })
	_, err = x.answers.ReadString('\n') // its window's number
	require.NoError(t, err, "xterm did not start; is there a DISPLAY?")
	_, err = term.MakeRaw(int(slave.Fd()))
	require.NoError(t, err)
	return x
}

// ask returns the answers to output. A query that no case has marks their end.
func (x *realXterm) ask(output string) (answers string) {
	defer time.AfterFunc(20*time.Second, func() { _ = x.process.Kill() }).Stop() // which ends the read
	_, err := x.tty.WriteString(output + "\x1b]4;254;?\a")
	for err == nil && !lastAnswer.MatchString(answers) {
		var more string
		more, err = x.answers.ReadString('\a')
		answers += more
	}
	require.NoError(x.t, err, "after %q", output)
	return lastAnswer.ReplaceAllString(answers, "")
}

var lastAnswer = regexp.MustCompile("(\x1b]|.)4;254;rgb:.{14}\a$")

// newest makes xterm answer every query again. It resets all but the screen.
const newest = "\x1b[64;1\"p"

// fresh also clears what a reset alone leaves to the next case.
var fresh = newest + "\x1b[?41l\x1b[?6;7s\x1b[12h\x1bc\x1b[?1046h\x1b[?1049h\x1bc\x1b[?47h\x1b[2J\x1b7\x1b[?47l\x1b[*x" + strings.Repeat("\x1b[#}", 10) + "\x1bc"

func (x *realXterm) draw(input string) (o outcome) {
	o.Replies = x.ask(fresh + input + settle)
	_, err := x.tty.WriteString("\x1b[?19h\x1b[0i")
	require.NoError(x.t, err)
	printed, err := os.ReadFile(x.printer)
	require.NoError(x.t, err)
	rows := strings.Split(string(printed), "\n")
	o.Replies += x.ask(askCursor)
	x.ask(newest)
	for row := 1; row <= x.rows; row++ {
		queries := "\x1b[?6l"
		for col := 1; col <= x.cols; col++ {
			queries += fmt.Sprintf("\x1b[%d;%d;%[1]d;%[2]d#|", row, col)
		}
		o.addRow(rows[row-1], stylesOf(x.ask(queries), x.cols))
	}
	if x.ask("\x1b[H\x1b#5\x1b[999C"+askCursor) != fmt.Sprintf("\x1b[1;%dR", x.cols) { // the case has changed the width
		require.NoError(x.t, x.process.Kill())
		*x = *startXterm(x.t, x.rows, x.cols, x.jumpScroll)
	}
	return o
}

func TestRealXtermAnswers(t *testing.T) {
	if *toAnswer == "" {
		t.Skip("it runs only with -answer")
	}
	var file bytes.Buffer
	encoder := json.NewEncoder(&file)
	encoder.SetEscapeHTML(false)
	xterms := map[[2]int]*realXterm{}
	for _, c := range readLines[screenCase](t, *toAnswer) {
		size := [2]int{c.Rows, c.Cols}
		if xterms[size] == nil {
			xterms[size] = startXterm(t, c.Rows, c.Cols, true)
		}
		c.outcome = xterms[size].draw(c.Input)
		require.NoError(t, encoder.Encode(c))
	}
	require.NoError(t, os.WriteFile(*toAnswer, file.Bytes(), 0o666))
}

// TestAgainstRealXterm shrinks the first few cases that differ, and prints them.
func TestAgainstRealXterm(t *testing.T) {
	if *realCases == 0 {
		t.Skip("it runs only with -xterm, since it needs the version that docs/xterm.md names")
	}
	names := slices.Sorted(maps.Keys(families))
	if *realOnly != "" {
		names = strings.Split(*realOnly, ",")
	}
	// By default xterm puts off scrolling until output pauses, and until then skips some of
	// its work. So a case also agrees if it does with an xterm that scrolls at once.
	var xterms [][2]*realXterm
	for _, size := range [][2]int{{6, 12}, {4, 7}, {9, 20}} {
		xterms = append(xterms, [2]*realXterm{startXterm(t, size[0], size[1], true), startXterm(t, size[0], size[1], false)})
	}
	var usual, prompt, differing int
	for i := range *realCases {
		x := xterms[i%len(xterms)]
		c := newRandomCase(rand.New(rand.NewPCG(*realSeed, uint64(i))), x[0].rows, x[0].cols, names)
		switch {
		case x[0].agrees(c):
			usual++
		case x[1].agrees(c):
			prompt++
		default:
			if differing++; differing <= 16 {
				c = c.shrunk(func(c randomCase) bool { return !x[0].agrees(c) && !x[1].agrees(c) })
				t.Errorf("case %d: %dx%d %+q\nxterm %v\nours  %v", i, c.rows, c.cols, c.input(), x[1].draw(c.input()), draw(c.rows, c.cols, c.input()))
			}
		}
	}
	t.Logf("%d cases agree, %d more agree when xterm scrolls at once, and %d differ", usual, prompt, differing)
}

func (x *realXterm) agrees(c randomCase) bool {
	return x.draw(c.input()).withOwnAnswers().equal(draw(c.rows, c.cols, c.input()))
}

// shrunk leaves out pieces for as long as the case still fails.
func (c randomCase) shrunk(fails func(randomCase) bool) randomCase {
	for _, n := range []int{8, 3, 1, 1} {
		for i := len(c.pieces) - n; i >= 0; i -= n {
			if less := (randomCase{c.rows, c.cols, slices.Delete(slices.Clone(c.pieces), i, i+n)}); fails(less) {
				c = less
			}
		}
	}
	return c
}
