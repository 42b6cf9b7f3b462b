//go:build linux && !(mips || mipsle || mips64 || mips64le || ppc || ppc64 || ppc64le || sparc64)

package testpty

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/shared/outcome"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/transcript"
)

func playOnce(c transcript.Case, patience time.Duration) (transcript.Case, error) {
	runtime.LockOSThread() // for ptrace
	defer runtime.UnlockOSThread()
	k, err := openKernel()
	if err != nil {
		return transcript.Case{}, fmt.Errorf("%s:%d: %w", c.File, c.Line, err)
	}
	defer k.close()
	k.patience = patience
	c.Steps = slices.Clone(c.Steps)
	for i := range c.Steps {
		s := &c.Steps[i]
		if err = k.do(s.Action); err == nil && s.Verb != transcript.Type {
			err = k.settle(false, k.patience)
		}
		if err != nil {
			return transcript.Case{}, fmt.Errorf("%s:%d: %s: %w", c.File, s.Line, s.Verb, err)
		}
		s.Results = k.out.Take()
	}
	return c, nil
}

// kernel is the line and the program around one pty.
type kernel struct {
	pair
	marker  pair // see awaitWorker
	catcher catcher
	reader  *reader
	out     outcome.Outcome
	caused  int // the size of the case's results so far
	buf     [4096]byte
	readBuf []byte

	// patience is how long the worker gets when nothing shows that it is done.
	patience time.Duration

	input, output []byte // what the master and the slave have yet to write
}

func openKernel() (k *kernel, err error) {
	k = new(kernel)
	if k.pair, err = openPair(unix.O_NONBLOCK); err != nil {
		return nil, err
	}
	if k.marker, err = openPair(unix.O_NONBLOCK); err == nil {
		if k.catcher, err = startCatcher(k.slave); err == nil {
			return k, nil
		}
		k.marker.close()
	}
	k.pair.close()
	return nil, err
}

func (k *kernel) close() {
	k.catcher.close()
	k.marker.close()
	k.pair.close()
	if k.reader != nil {
		<-k.reader.done // the hangup ends it
	}
}

var (
	queues = map[string]int{"in": unix.TCIFLUSH, "out": unix.TCOFLUSH, "both": unix.TCIOFLUSH}
	flows  = map[string]int{"ooff": unix.TCOOFF, "oon": unix.TCOON, "ioff": unix.TCIOFF, "ion": unix.TCION}
)

func (k *kernel) do(a transcript.Action) (err error) {
	switch a.Verb {
	case transcript.Dialect:
		if a.Text != "linux" {
			return fmt.Errorf("the kernel plays only linux, not %s", a.Text)
		}
	case transcript.Stty:
		return k.stty(strings.Split(a.Text, " "))
	case transcript.Type:
		return k.typeKeys(a.Text)
	case transcript.Paste:
		k.input = append(k.input, a.Text...)
	case transcript.Write:
		k.output = append(k.output, a.Text...)
	case transcript.Read:
		return k.read(min(a.N, outcome.MaxRead))
	case transcript.Await:
		if k.reader != nil {
			return errors.New("the previous blocking read has not finished")
		}
		k.reader, err = startReader(k.path, min(a.N, outcome.MaxRead))
	case transcript.Wait:
		time.Sleep(a.Time)
	case transcript.Inq:
		var n uint32
		n, err = unix.IoctlGetUint32(k.slave, unix.TIOCINQ)
		k.out.Count(int(n))
	case transcript.Flush:
		if a.Text != "out" {
			k.input = nil
		}
		return unix.IoctlSetInt(k.slave, unix.TCFLSH, queues[a.Text])
	case transcript.Flow:
		return unix.IoctlSetInt(k.slave, unix.TCXONC, flows[a.Text])
	default:
		return errors.New("a kernel pty cannot receive breaks or bad bytes")
	}
	return err
}

// unseenRun is how many keys in a row must have no visible effect before the
// ordinary ones among them are typed without a pause. Pauses for all would add up
// to minutes.
const unseenRun = 64

func (k *kernel) typeKeys(text string) error {
	u, err := unix.IoctlGetTermios(k.slave, unix.TCGETS2)
	if err != nil {
		return err
	}
	ordinary := func(c byte) bool {
		return !slices.ContainsFunc(u.Cc[:], func(key byte) bool { return key != 0 && mayBe(c, termios.Char(key)) })
	}
	for i, unseen := 0, 0; i < len(text); i++ {
		if len(k.input) > 0 { // the master takes no more, so the rest can only wait too
			k.input = append(k.input, text[i:]...)
			return k.settle(false, k.patience)
		}
		patience, before := k.patience, k.caused
		if unseen >= unseenRun && i+1 < len(text) && ordinary(text[i]) && ordinary(text[i+1]) {
			patience = 0
		}
		k.input = append(k.input, text[i])
		if err := k.settle(true, patience); err != nil {
			return err
		}
		if unseen++; k.caused != before {
			unseen = 0
		}
	}
	return nil
}

func (k *kernel) stty(words []string) error {
	u, err := unix.IoctlGetTermios(k.slave, unix.TCGETS2)
	if err != nil {
		return err
	}
	attr := termios.FromUnix(u)
	if err := attr.Stty(words...); err != nil {
		return err
	}
	return unix.IoctlSetTermios(k.slave, unix.TCSETS2, attr.Unix())
}

func (k *kernel) read(size int) error {
	k.readBuf = slices.Grow(k.readBuf[:0], size)[:size]
	n, err := unix.Read(k.slave, k.readBuf)
	if errors.Is(err, unix.EAGAIN) {
		k.out.Results = append(k.out.Results, outcome.Again)
		return nil
	}
	k.out.Data(k.readBuf[:max(n, 0)])
	k.caused += max(n, 0)
	return err
}

// settle lets everything that was waiting go on, until nothing more can. oneKey
// says that a single byte is all that is new.
func (k *kernel) settle(oneKey bool, patience time.Duration) error {
	shown := len(k.out.Screen)
	for quiet := 0; quiet < 2; {
		before := k.progress()
		if err := errors.Join(offer(k.master, &k.input), offer(k.slave, &k.output)); err != nil {
			return err
		}
		sure, err := k.awaitWorker()
		if err := errors.Join(err, k.pollReader(), k.takeScreen()); err != nil {
			return err
		}
		if k.caused > outcome.MaxResults {
			return outcome.ErrTooLarge
		}
		if before != k.progress() {
			quiet = 0
			continue
		}
		quiet++
		if echoed := oneKey && len(k.out.Screen) > shown; quiet == 1 && !sure && !echoed {
			time.Sleep(patience)
		}
	}
	signals, err := k.catcher.take()
	k.out.Signals = append(k.out.Signals, signals...)
	k.caused += len(signals) * len("> signal SIGINT\n")
	return err
}

func (k *kernel) progress() [4]int {
	return [...]int{len(k.input), len(k.output), len(k.out.Screen), len(k.out.Results)}
}

func offer(fd int, p *[]byte) error {
	if len(*p) == 0 {
		return nil
	}
	n, err := unix.Write(fd, *p)
	*p = (*p)[max(n, 0):]
	return unlessBusy(err)
}

func unlessBusy(err error) error {
	if errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EINTR) {
		return nil
	}
	return err
}

// awaitWorker waits for the kernel's worker to process what the master wrote.
//
// A poll does that for sure, but only while nothing is readable. Otherwise we
// send a byte through a second pty and wait for that: work starts in order, so
// ours has then begun, and FIONREAD waits for a batch that is under way. That
// misses only a worker that was preempted between batches.
func (k *kernel) awaitWorker() (sure bool, err error) {
	n, err := unix.Poll([]unix.PollFd{{Fd: int32(k.slave), Events: unix.POLLIN}}, 0)
	if n == 0 {
		return true, err
	}
	if _, err := unix.Write(k.marker.slave, []byte{'.'}); err != nil {
		return false, err
	}
	if _, err := unix.Read(k.marker.master, k.buf[:]); unlessBusy(err) != nil {
		return false, err
	}
	_, err = unix.IoctlGetUint32(k.slave, unix.TIOCINQ)
	return false, err
}

// takeScreen reads the master dry. A read waits for the worker before it fails.
func (k *kernel) takeScreen() error {
	for {
		n, err := unix.Read(k.master, k.buf[:])
		if n <= 0 {
			return unlessBusy(err)
		}
		k.out.Screen = append(k.out.Screen, k.buf[:n]...)
		k.caused += n
	}
}

func (k *kernel) pollReader() error {
	if k.reader == nil {
		return nil
	}
	done, err := k.reader.finished()
	if done {
		k.out.Data(k.reader.data)
		k.caused += len(k.reader.data)
		k.reader = nil
	}
	return err
}
