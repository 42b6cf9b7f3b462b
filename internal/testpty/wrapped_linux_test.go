//go:build linux && !(mips || mipsle || mips64 || mips64le || ppc || ppc64 || ppc64le || sparc64)

package testpty

import (
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"flag"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/internal/shared/outcome"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/transcript"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

var (
	wrappedCases = flag.Uint64("wrapped", 0, "how many generated cases to play on a wrapped child (default 12, or 100 in a long run)")
	shrink       = flag.Bool("shrink", false, "shrink a case on which a wrapped child differs, which can take a minute")
)

// stall is how long wrap waits for a key to arrive in the kernel's queue. A step that
// takes this long may have gone on without its key.
const stall = 20 * time.Millisecond

// A manner is one way to play a case on a wrapped puppet.
type manner struct {
	intercept bool
	// fast has the puppet carry out the program's actions straight after each other,
	// and the keys follow as soon as it has. Otherwise a pause follows every action.
	fast bool
}

func TestWrappedChild(t *testing.T) {
	count := cmp.Or(*wrappedCases, testenv.Size[uint64](t, 12, 100))
	for name, m := range map[string]manner{
		"intercepted, with pauses": {true, false}, "intercepted, at full speed": {true, true},
		"default, with pauses": {false, false}, "default, at full speed": {false, true},
	} {
		t.Run(name, func(t *testing.T) {
			var next atomic.Uint64
			var failures atomic.Int64
			var workers sync.WaitGroup
			for range 4 {
				workers.Go(func() {
					for i := next.Add(1) - 1; i < count && failures.Load() < *maxShown; i = next.Add(1) - 1 {
						if !m.check(t, Generate(*firstSeed+i)) {
							failures.Add(1)
						}
					}
				})
			}
			workers.Wait()
		})
	}
}

func (m manner) check(t *testing.T, c transcript.Case) bool {
	kernel, diff, err := m.compare(c)
	if diff == "" {
		return assert.NoError(t, err)
	}
	differs := func(c transcript.Case) bool {
		_, diff, err := m.compare(c)
		return err == nil && diff != ""
	}
	if !*shrink {
		t.Errorf("%s", diff)
		return false
	}
	if small, smallDiff, _ := m.compare(Shrink(c, differs)); smallDiff != "" {
		kernel, diff = small, smallDiff
	}
	t.Errorf("a bare pty recorded:\n%v\nand the wrapped child differs:\n%s", kernel, diff)
	return false
}

// compare returns a bare pty's record of c, and how the wrapped child differs. The
// only way to wait for what should not happen is a pause, and a loaded machine can
// outlast one. So a play that depends on its pauses is repeated with longer ones.
// A play that has no pauses is repeated only if the machine stalled.
func (m manner) compare(c transcript.Case) (kernel transcript.Case, diff string, err error) {
	if !m.intercept {
		if c, err = judgeable(c); err != nil {
			return c, "", err
		}
		c = withinDefaultWay(c)
	}
	if kernel, _, err = Compare(c); err != nil {
		return kernel, "", err
	}
	pauses := []time.Duration{100 * time.Microsecond, 2 * time.Millisecond, 10 * time.Millisecond, 40 * time.Millisecond, 250 * time.Millisecond}
	exact := m.intercept && m.fast
	if exact {
		pauses = make([]time.Duration, 10)
	}
	for _, pause := range pauses {
		want, got, longest, err := m.play(kernel, pause)
		if err != nil {
			return kernel, "", err
		}
		if diff = want.Diff(got); diff == "" || exact && longest < stall {
			break
		}
	}
	return kernel, diff, nil
}

// withinDefaultWay leaves out FIONREAD, and what docs/wrapping.md lists as that way's
// other limits.
func withinDefaultWay(c transcript.Case) transcript.Case {
	steps, attr := c.Steps, termios.Default()
	c.Steps = nil
	for _, s := range steps {
		switch s.Verb {
		case transcript.Inq:
			continue
		case transcript.Stty:
			words := slices.DeleteFunc(strings.Fields(s.Text), func(w string) bool { return strings.HasSuffix(w, "extproc") })
			if s.Text = strings.Join(words, " "); s.Text == "" || attr.Stty(words...) != nil {
				continue
			}
		case transcript.Flow:
			// The START or STOP that tcflow sends cannot be told from output.
			shown, _ := probe(c, transcript.Action{Verb: transcript.Write, Text: "\x01"}) // Compare reports any error
			sent := map[string]termios.Char{"ion": attr.Cc[termios.VSTART], "ioff": attr.Cc[termios.VSTOP]}
			if char, sends := sent[s.Text]; sends && (movesColumn(char) || !slices.Equal(shown, []string{`screen "\x01"`})) {
				continue
			}
			if s.Text == "ooff" && len(shown) == 0 { // it has been stopped already
				continue
			}
		case transcript.Read:
			if holdsFullLine(c) {
				return c
			}
		}
		c.Steps = append(c.Steps, s)
	}
	return c
}

func movesColumn(c termios.Char) bool { return c >= ' ' && c != 0x7f || '\b' <= c && c <= '\r' }

func holdsFullLine(c transcript.Case) bool {
	read := transcript.Action{Verb: transcript.Read, N: outcome.MaxRead}
	results, _ := probe(c, read) // Compare reports any error
	n, _ := returned(transcript.Step{Action: read, Results: results})
	return n > 4095
}

// stage is a terminal with the puppet on it.
type stage struct {
	manner
	pause   time.Duration
	line    *tty.Line
	orders  *gob.Encoder
	reports *gob.Decoder
	waiting []byte // typed, and refused for lack of room
	out     outcome.Outcome
}

// play returns the record with its steps grouped as they were played, the wrapped
// child's results in the same form, and the longest time that a group took.
func (m manner) play(record transcript.Case, pause time.Duration) (want, got transcript.Case, longest time.Duration, err error) {
	term, err := tty.New(tty.Config{})
	if err != nil {
		return want, got, 0, err
	}
	defer func() { _ = term.Close() }()
	cmd := &exec.Cmd{Path: "/proc/self/exe", Args: []string{puppetName}, Stderr: os.Stderr, Env: []string{"GOMAXPROCS=1"}}
	orders, err1 := cmd.StdinPipe()
	reports, err2 := cmd.StdoutPipe()
	if err := errors.Join(err1, err2); err != nil {
		return want, got, 0, err
	}
	p, err := wrap.Start(context.Background(), term, cmd, wrap.Config{
		Intercept: m.intercept, Device: func(path string) { cmd.Args = append(cmd.Args, path) },
	})
	if err != nil {
		return want, got, 0, err
	}
	defer func() { err = errors.Join(err, orders.Close(), p.Wait()) }()
	s := &stage{manner: m, pause: pause, line: term.Line(), orders: gob.NewEncoder(orders), reports: gob.NewDecoder(reports)}
	s.line.SetNonblock(true)
	if _, err := s.ask(nil); err != nil {
		return want, got, 0, err
	}
	want, got = record, record
	want.Steps, got.Steps = nil, nil
	for steps := record.Steps; len(steps) > 0; {
		batch := steps[:s.batchLen(steps)]
		start := time.Now()
		played, err := s.play(batch)
		longest = max(longest, time.Since(start))
		if err != nil {
			return want, got, 0, err
		}
		want.Steps, got.Steps = append(want.Steps, grouped(batch)...), append(got.Steps, played...)
		steps = steps[len(batch):]
	}
	return want, got, longest, nil
}

func isTyping(s transcript.Step) bool { return s.Verb == transcript.Type || s.Verb == transcript.Paste }

// batchLen returns how many steps to play with no pause. A pty lets waiting input in
// a moment after a read, so while there is any, even its results depend on pauses.
func (s *stage) batchLen(steps []transcript.Step) int {
	if !s.fast || len(s.waiting) > 0 || isTyping(steps[0]) {
		return 1
	}
	n := 1
	for n < len(steps) && !isTyping(steps[n]) && (s.intercept || defaultWayKeepsUp(steps[0], steps[n:])) {
		n++
	}
	return n
}

// defaultWayKeepsUp reports whether the next step may follow at once. That way hears of a call
// only afterwards, so it cannot order two calls that do not wait. Nor can it tell on
// which side of a switch to raw a line was read, and so whether its EOF is now a NUL.
func defaultWayKeepsUp(first transcript.Step, rest []transcript.Step) bool {
	if _, waits := returned(rest[0]); !waits || first.Verb != transcript.Stty {
		return waits && first.Verb == transcript.Read
	}
	return !slices.ContainsFunc(rest, func(s transcript.Step) bool {
		_, read := returned(s)
		return read && strings.Contains(s.Results[0], `\x00`)
	})
}

// returned gives the length of the data that a step has read.
func returned(s transcript.Step) (n int, ok bool) {
	if s.Verb != transcript.Read || s.N == 0 || len(s.Results) == 0 {
		return 0, false
	}
	quoted, _ := strings.CutPrefix(s.Results[0], "data ")
	data, err := strconv.Unquote(quoted)
	return len(data), err == nil
}

// grouped gives all that a batch showed and raised to its last step.
func grouped(batch []transcript.Step) []transcript.Step {
	batch = slices.Clone(batch)
	var all outcome.Outcome
	for i := range batch {
		all.Results = nil
		for _, result := range batch[i].Results {
			if quoted, ok := strings.CutPrefix(result, "screen "); ok {
				text, _ := strconv.Unquote(quoted) // package outcome quoted it
				all.Screen = append(all.Screen, text...)
			} else if name, ok := strings.CutPrefix(result, "signal "); ok {
				all.Signals = append(all.Signals, name)
			} else {
				all.Results = append(all.Results, result)
			}
		}
		batch[i].Results = all.Results
	}
	batch[len(batch)-1].Results = all.Take()
	return batch
}

func (s *stage) play(batch []transcript.Step) (played []transcript.Step, err error) {
	played = slices.Clone(batch)
	switch first := batch[0]; first.Verb {
	case transcript.Type:
		for i := 0; i < len(first.Text) && err == nil; i++ {
			s.waiting = append(s.waiting, first.Text[i])
			err = s.settle(0)
		}
	case transcript.Paste:
		s.waiting = append(s.waiting, first.Text...)
	default:
		var orders []order
		for _, step := range batch {
			o := order{Action: step.Action}
			if n, ok := returned(step); ok && s.fast && !s.intercept {
				o.Wait, o.Bytes = true, n
			}
			if step.Verb == transcript.Flush && step.Text != "out" {
				s.waiting = nil
			}
			orders = append(orders, o)
		}
		results, err := s.ask(orders)
		if err != nil {
			return nil, err
		}
		for i := range played {
			played[i].Results, s.out.Results = results[i], results[i]
		}
	}
	if err == nil {
		err = s.settle(s.pause)
	}
	played[len(played)-1].Results = s.out.Take()
	return played, err
}

func (s *stage) ask(orders []order) (results [][]string, err error) {
	var r report
	if err := s.orders.Encode(orders); err != nil {
		return nil, err
	}
	err = s.reports.Decode(&r)
	s.out.Signals = append(s.out.Signals, r.Signals...)
	return r.Results, err
}

// settle types what it can, and takes the screen and the signals.
func (s *stage) settle(pause time.Duration) error {
	// With no pause, typing nothing is what has the terminal take the child's output.
	for again := pause == 0 || len(s.waiting) > 0; again; {
		n, err := s.line.Write(s.waiting)
		if err != nil && !errors.Is(err, syscall.EAGAIN) {
			return err
		}
		s.waiting = s.waiting[n:]
		again = n > 0 && len(s.waiting) > 0
	}
	time.Sleep(pause)
	for buf := make([]byte, 8192); ; {
		n, err := s.line.Read(buf)
		if errors.Is(err, syscall.EAGAIN) {
			break
		} else if err != nil {
			return err
		}
		s.out.Screen = append(s.out.Screen, buf[:n]...)
	}
	// Without echo nothing shows when a key has arrived, on any pty. The record is of a
	// player that waits for the kernel's worker, as FIONREAD does here.
	_, err := s.ask([]order{{Action: transcript.Action{Verb: transcript.Inq}}})
	return err
}
