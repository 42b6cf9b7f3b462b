package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/creack/pty"

	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

// wrappedRounds is how often the two sides take turns, so that a disturbance
// meets both.
const wrappedRounds = 5

// A starter starts cmd on a terminal, and returns the far end and a function
// that hangs up and reaps.
type starter func(cmd *exec.Cmd) (line io.ReadWriter, stop func(), err error)

func (starter) cpuTime() time.Duration { return ownCPU() }

func startOnKernel(cmd *exec.Cmd) (io.ReadWriter, func(), error) {
	master, err := pty.Start(cmd)
	return master, func() {
		_ = cmd.Process.Kill() // a blocked read would put off the hangup
		_ = cmd.Wait()
		_ = master.Close()
	}, err
}

func startWrapped(intercept bool) starter {
	return func(cmd *exec.Cmd) (io.ReadWriter, func(), error) {
		t, err := tty.New(tty.Config{})
		if err != nil {
			return nil, nil, err
		}
		p, err := wrap.Start(context.Background(), t, cmd, wrap.Config{Intercept: intercept})
		return t.Line(), func() { _ = errors.Join(p.Close(), t.Close()) }, err
	}
}

// takeTurns returns the median times of a wrapped terminal and of a kernel pty.
func takeTurns(intercept bool, measure func(starter) (time.Duration, error)) (ours, kernel timing, err error) {
	return medians(startWrapped(intercept), starter(startOnKernel), measure)
}

// contender is one side of a comparison. Its clock counts all the processes that work for it.
type contender interface{ cpuTime() time.Duration }

// medians returns each side's round of median length.
func medians[Side contender](ourSide, theirSide Side, measure func(Side) (time.Duration, error)) (ours, theirs timing, err error) {
	var times [2][]timing
	for range wrappedRounds {
		for i, side := range []Side{ourSide, theirSide} {
			var elapsed time.Duration
			cores := busyCores(side.cpuTime, func() { elapsed, err = measure(side) })
			if err != nil {
				return ours, theirs, err
			}
			times[i] = append(times[i], timing{elapsed, cores})
		}
	}
	for _, rounds := range times {
		slices.SortFunc(rounds, func(a, b timing) int { return cmp.Compare(a.wall, b.wall) })
	}
	return times[0][wrappedRounds/2], times[1][wrappedRounds/2], nil
}

// WrappedOutput returns the bytes per second at which cat's output, of 80-byte
// lines, reaches an io.Copy from a wrapped terminal and from creack/pty.
func WrappedOutput(intercept bool) (ours, kernel figure, err error) {
	const lines = 100_000
	line := strings.Repeat("0123456789", 8)[:79]
	text, want := strings.Repeat(line+"\n", lines), []byte(strings.Repeat(line+"\r\n", lines))
	file, err := os.CreateTemp("", "softty-bench")
	if err != nil {
		return ours, kernel, err
	}
	defer func() { _ = os.Remove(file.Name()) }()
	_, err = file.WriteString(text)
	if err := errors.Join(err, file.Close()); err != nil {
		return ours, kernel, err
	}
	ourTime, kernelTime, err := takeTurns(intercept, func(start starter) (time.Duration, error) {
		began := time.Now()
		screen, stop, err := start(exec.Command("cat", file.Name()))
		if err != nil {
			return 0, err
		}
		defer stop()
		rest := expectedScreen(want)
		if _, err := io.Copy(&rest, screen); len(rest) > 0 || errors.Is(err, errWrongScreen) {
			return 0, errors.Join(fmt.Errorf("%d of cat's %d bytes did not arrive", len(rest), len(want)), err)
		}
		return time.Since(began), nil
	})
	return ourTime.throughput(len(text)), kernelTime.throughput(len(text)), err
}

// WrappedPaste returns the bytes per second at which 60,000 cooked lines of 80 bytes
// are pasted into wc -l, on a wrapped terminal and on creack/pty.
func WrappedPaste(intercept, echo bool) (ours, kernel figure, err error) {
	const lines = 60_000
	paste := []byte(strings.Repeat(strings.Repeat("0123456789", 8)[:79]+"\n", lines) + "\x04")
	script := "stty -echo; echo; exec wc -l"
	if echo {
		script = "echo; exec wc -l"
	}
	ourTime, kernelTime, err := takeTurns(intercept, func(start starter) (time.Duration, error) {
		line, stop, err := start(exec.Command("sh", "-c", script))
		if err != nil {
			return 0, err
		}
		defer stop()
		if _, err := io.ReadFull(line, make([]byte, len("\r\n"))); err != nil {
			return 0, err
		}
		began := time.Now()
		go func() { _, _ = line.Write(paste) }() // a failure shows in the count
		var screen lastBytes
		_, _ = io.Copy(&screen, line) // creack/pty ends with EIO
		if !bytes.Contains(screen[:], fmt.Appendf(nil, "%d\r\n", lines)) {
			return 0, fmt.Errorf("wc's count is missing from %q", screen)
		}
		return time.Since(began), nil
	})
	return ourTime.throughput(len(paste)), kernelTime.throughput(len(paste)), err
}

// lastBytes keeps the end of what is written to it.
type lastBytes [16]byte

func (l *lastBytes) Write(p []byte) (int, error) {
	end := p[max(0, len(p)-len(l)):]
	copy(l[copy(l[:], l[len(end):]):], end)
	return len(p), nil
}

var errWrongScreen = errors.New("the screen got the wrong bytes")

// expectedScreen is what has yet to be written to it.
type expectedScreen []byte

func (e *expectedScreen) Write(p []byte) (int, error) {
	rest, ok := bytes.CutPrefix(*e, p)
	if !ok {
		return 0, errWrongScreen
	}
	*e = rest
	return len(p), nil
}

// WrappedEcho returns the nanoseconds from a key to its echo, through an io.Copy in
// each direction, for a wrapped terminal and for creack/pty. The child reads
// lines of 80 keys.
func WrappedEcho(intercept bool) (ours, kernel figure, err error) {
	ourTime, kernelTime, err := takeTurns(intercept, func(start starter) (time.Duration, error) {
		cmd := exec.Command("cat")
		cmd.Stdout = io.Discard
		line, stop, err := start(cmd)
		if err != nil {
			return 0, err
		}
		defer stop()
		typed, keyboard := io.Pipe()
		screen, shown := io.Pipe()
		defer func() { _ = errors.Join(keyboard.Close(), screen.Close()) }()
		go func() {
			_, err := io.Copy(line, typed)
			typed.CloseWithError(err)
		}()
		go func() {
			_, err := io.Copy(shown, line)
			shown.CloseWithError(err)
		}()
		return timeKeys(keyboard, screen)
	})
	return ourTime.latency(), kernelTime.latency(), err
}

func timeKeys(keyboard io.Writer, screen io.Reader) (time.Duration, error) {
	const keys = 4000
	letter, newline, got := []byte{0}, []byte("\r\n"), make([]byte, 2)
	began := time.Now()
	for i := range keys {
		letter[0] = 'a' + byte(i%26)
		key, want := letter, letter
		if i%80 == 79 {
			key, want = newline[:1], newline
		}
		if _, err := keyboard.Write(key); err != nil {
			return 0, err
		}
		if _, err := io.ReadFull(screen, got[:len(want)]); err != nil {
			return 0, err
		} else if !bytes.Equal(got[:len(want)], want) {
			return 0, fmt.Errorf("key %d: %w", i, errWrongScreen)
		}
	}
	return time.Since(began) / keys, nil
}
