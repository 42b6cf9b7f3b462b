package tty_test

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// numberedLines writes "id n" lines, in writes of random sizes.
func numberedLines(w io.Writer, id, count int) error {
	random := rand.New(rand.NewPCG(uint64(id), 7))
	for n := 0; n < count; {
		var text []byte
		for end := min(count, n+1+random.IntN(1<<random.IntN(12))); n < end; n++ {
			text = fmt.Appendf(text, "%d %d\n", id, n)
		}
		if _, err := w.Write(text); err != nil {
			return err
		}
	}
	return nil
}

// expectNumbered checks that each writer's lines come whole, once and in order.
func expectNumbered(r io.Reader, writers, count int) error {
	next, lines := make([]int, writers), bufio.NewReader(r)
	for range writers * count {
		line, err := lines.ReadString('\n')
		if err != nil {
			return err
		}
		id := int(line[0] - '0')
		if id >= writers || strings.TrimRight(line, "\r\n") != fmt.Sprint(id, " ", next[id]) {
			return fmt.Errorf("got %q after %v", line, next)
		}
		next[id]++
	}
	return nil
}

// patientReader goes on after a signal or a deadline.
type patientReader struct{ f *tty.File }

func (r patientReader) Read(p []byte) (int, error) {
	for {
		n, err := r.f.Read(p)
		if !errors.Is(err, syscall.EINTR) && !errors.Is(err, os.ErrDeadlineExceeded) {
			return n, err
		}
	}
}

// The bubble fails the test on a deadlock or a leaked goroutine.
func TestStressLosesAndRepeatsNothing(t *testing.T) {
	const writers, count, rounds = 3, 20_000, 2000
	var interrupts atomic.Int32
	config := tty.Config{OnSignal: func(s jobctl.Signal) {
		if s == jobctl.SIGINT {
			interrupts.Add(1)
		}
	}}
	inBubble(t, config, "-echo noflsh", func(r rig) {
		var table jobctl.Table
		p, err := table.Start(jobctl.Options{})
		r.ok(err)
		r.ok(p.SetDisposition(jobctl.Catch, jobctl.SIGINT))
		reader, err := r.term.Open(p, 0)
		r.ok(err)

		var wg sync.WaitGroup
		run := func(f func() error) { wg.Go(func() { assert.NoError(r, f()) }) }
		repeat := func(f func(i int) error) {
			run(func() (err error) {
				for i := 0; i < rounds && err == nil; i++ {
					err = f(i)
				}
				return err
			})
		}
		for id := range writers {
			run(func() error { return numberedLines(r.line, id, count) })
			run(func() error { return numberedLines(r.f, id, count) })
		}
		run(func() error { return expectNumbered(patientReader{reader}, writers, count) })
		run(func() error { return expectNumbered(r.line, writers, count) })

		repeat(func(int) error { return writeOnce(r.line, "\x13\x03\x11").err })
		repeat(func(i int) error {
			a := r.term.Attr()
			a.Lflag ^= termios.ICANON
			a.Oflag ^= termios.ONLCR
			return r.f.SetAttr(termios.When(i%2), a)
		})
		repeat(func(i int) error {
			r.term.SetWinsize(termios.Winsize{Rows: uint16(i)})
			r.term.Watch(func(tty.Event) { r.f.Poll() })()
			return errors.Join(reader.SetReadDeadline(time.Now()), reader.SetReadDeadline(time.Time{}))
		})
		repeat(func(int) error {
			f, err := r.term.Open(p, 0)
			if err != nil {
				return err
			}
			return f.Close()
		})
		wg.Wait()
		assert.EqualValues(r, rounds, interrupts.Load())
		assert.Zero(r, r.term.Dropped())
	})
}

// Whatever is in progress, in any dialect, Close must end it.
func TestStressCloseEndsEverything(t *testing.T) {
	dialects := []*tty.Dialect{tty.Linux(), tty.HPUX9(), tty.HPUX11(), tty.Illumos(), tty.V7(), tty.MacOS()}
	for seed := range 60 {
		dialect := dialects[seed%len(dialects)]
		config := tty.Config{Dialect: dialect, Attr: &dialect.Cooked, Paced: seed%2 == 0, Overrun: seed%3 == 0}
		inBubble(t, config, "ixoff crtscts", func(r rig) {
			var wg sync.WaitGroup
			for worker := range 6 {
				random := rand.New(rand.NewPCG(uint64(seed), uint64(worker)))
				wg.Go(func() {
					for range 60 {
						randomCall(r, random)
					}
				})
			}
			time.Sleep(time.Duration(seed) * 100 * time.Millisecond)
			r.ok(r.term.Close())
			wg.Wait()
			assert.Equal(r, outcome{err: os.ErrClosed}, readOnce(r.f))
		})
	}
}

// randomCall ignores results: any call may fail once the others have had theirs.
func randomCall(r rig, random *rand.Rand) {
	text := make([]byte, random.IntN(1<<random.IntN(14)))
	for i := range text {
		text[i] = byte(random.IntN(128))
	}
	switch random.IntN(12) {
	case 0, 1:
		_, _ = r.line.Write(text)
	case 2, 3:
		_, _ = r.f.Write(text)
	case 4:
		_, _ = r.line.Read(text)
	case 5:
		_, _ = r.f.Read(text)
	case 6:
		a := r.term.Attr()
		a.Lflag ^= 1 << random.IntN(16)
		_ = r.f.SetAttr(termios.When(random.IntN(3)), a)
	case 7:
		_ = r.f.Flush(termios.Queue(random.IntN(3)))
	case 8:
		_ = r.f.Flow(termios.Flow(random.IntN(4)))
	case 9:
		_ = r.line.SetModem(termios.TIOCM_CTS, random.IntN(3) > 0)
	case 10:
		_ = r.line.SendFault(ldisc.Fault(1+random.IntN(3)), 'x')
	case 11:
		if f, err := r.term.Open(nil, 0); err == nil {
			_ = f.SendBreak(0)
			_ = f.Close()
		}
	}
}

func TestBuffersNeverShowAnotherTerminalsBytes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var wg sync.WaitGroup
		for id := range byte(8) {
			r := newRig(t, tty.Config{}, "")
			wg.Go(func() {
				for size := 1; size < 4000; size += 37 {
					text := string(bytes.Repeat([]byte{'a' + id}, size))
					writeOnce(r.line, text+"\r")
					writeOnce(r.f, text+"\n")
					assert.True(t, readOnce(r.f).data == text+"\n")
					assert.True(t, r.screen() == text+"\r\n"+text+"\r\n")
				}
			})
		}
		wg.Wait()
	})
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	if raceDetector {
		t.Skip("the race detector makes sync.Pool drop buffers")
	}
	r := newRig(t, tty.Config{}, "")
	r.term.Watch(func(tty.Event) {})
	line, buf := []byte(strings.Repeat("x", 79)+"\n"), make([]byte, 64<<10)
	page := bytes.Repeat(line, 400)
	total := 0
	count := func(n int, _ error) { total += n }
	require.Zero(t, testing.AllocsPerRun(100, func() {
		total = 0
		count(r.line.Write(line[:1]))
		count(r.line.Write(line[1:]))
		count(r.f.Read(buf))
		count(r.f.Write(page))
		count(r.line.Read(buf))
	}))
	assert.Equal(t, 2*80+400*80+401*81, total)
}
