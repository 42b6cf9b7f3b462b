package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// serialPair is a running program that joins two ports, and our descriptors for them.
type serialPair struct {
	cmd  *exec.Cmd
	a, b blockingFD
}

var ptyPath = regexp.MustCompile(`/dev/pts/\d+`)

// startPair runs a command that prints the paths of two ptys, and opens them.
func startPair(args ...string) (*serialPair, error) {
	p := &serialPair{cmd: exec.Command(args[0], args[1:]...), a: -1, b: -1}
	output, err := p.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	p.cmd.Stderr = p.cmd.Stdout
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	said := ""
	// socat has set both ptys up when it speaks of its loop.
	for lines := bufio.NewScanner(output); lines.Scan(); {
		said += lines.Text() + "\n"
		paths := ptyPath.FindAllString(said, -1)
		if len(paths) < 2 || args[0] == "socat" && !strings.Contains(said, "transfer loop") {
			continue
		}
		a, errA := unix.Open(paths[0], unix.O_RDWR|unix.O_NOCTTY|unix.O_CLOEXEC, 0)
		b, errB := unix.Open(paths[1], unix.O_RDWR|unix.O_NOCTTY|unix.O_CLOEXEC, 0)
		if p.a, p.b, err = blockingFD(a), blockingFD(b), errors.Join(errA, errB); err == nil {
			return p, nil
		}
		break
	}
	p.stop()
	return nil, errors.Join(fmt.Errorf("%s gave no ports: %q", args[0], said), err)
}

func (p *serialPair) stop() {
	_ = p.cmd.Process.Signal(unix.SIGTERM) // it may have failed already
	_ = p.cmd.Wait()
	_ = errors.Join(unix.Close(int(p.a)), unix.Close(int(p.b)))
}

func (p *serialPair) cpuTime() time.Duration { return ownCPU() + childCPU(p.cmd.Process.Pid) }

// send returns how long data takes to cross.
func (p *serialPair) send(data []byte) (time.Duration, error) {
	began := time.Now()
	go func() { _, _ = p.a.Write(data) }() // a failure shows at the reader
	rest := expectedScreen(data)
	_, err := io.CopyN(&rest, p.b, int64(len(data)))
	return time.Since(began), err
}

// softtyCommand builds the command, once, into the user's cache.
var softtyCommand = sync.OnceValues(func() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	path := filepath.Join(cache, "softty-bench", "softty")
	if said, err := exec.Command("go", "build", "-o", path, "github.com/softty/softty/cmd/softty").CombinedOutput(); err != nil {
		return "", fmt.Errorf("cannot build softty: %w: %s", err, said)
	}
	return path, nil
})

func startSoftPair(intercept bool, options ...string) (*serialPair, error) {
	path, err := softtyCommand()
	if err != nil {
		return nil, err
	}
	if intercept {
		options = append(options, "--", "sh", "-c", "readlink $SOFTTY_A $SOFTTY_B; exec sleep 1000")
	}
	return startPair(append([]string{path, "pair"}, options...)...)
}

// besideSocat returns the median of each side's times.
func besideSocat(intercept bool, measure func(*serialPair) (time.Duration, error)) (ours, socat timing, err error) {
	soft, err := startSoftPair(intercept)
	if err != nil {
		return ours, socat, err
	}
	defer soft.stop()
	other, err := startPair("socat", "-d", "-d", "pty,raw,echo=0", "pty,raw,echo=0")
	if err != nil {
		return ours, socat, err
	}
	defer other.stop()
	return medians(soft, other, measure)
}

func noise(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data) // it never fails
	return data
}

// PairThroughput returns the bytes per second that cross softty pair and a socat pair.
func PairThroughput(intercept bool) (ours, socat figure, err error) {
	data := noise(10 << 20)
	ourTime, socatTime, err := besideSocat(intercept, func(p *serialPair) (time.Duration, error) { return p.send(data) })
	return ourTime.throughput(len(data)), socatTime.throughput(len(data)), err
}

// PairRoundTrip returns the nanoseconds that one byte takes to cross each and come back.
func PairRoundTrip(intercept bool) (ours, socat figure, err error) {
	ourTime, socatTime, err := besideSocat(intercept, func(p *serialPair) (time.Duration, error) {
		const trips = 2000
		began, got := time.Now(), []byte{0}
		for i := range trips {
			want := []byte{byte(i)}
			for _, way := range [][2]blockingFD{{p.a, p.b}, {p.b, p.a}} {
				if _, err := way[0].Write(want); err != nil {
					return 0, err
				}
				if _, err := way[1].Read(got); err != nil || !bytes.Equal(got, want) {
					return 0, errors.Join(errWrongScreen, err)
				}
			}
		}
		return time.Since(began) / trips, nil
	})
	return ourTime.latency(), socatTime.latency(), err
}

// PairPacing returns how long a paced pair takes over what a wire sends in length.
func PairPacing(speed int, length time.Duration) (time.Duration, error) {
	p, err := startSoftPair(true, "--paced", "--stty", strconv.Itoa(speed))
	if err != nil {
		return 0, err
	}
	defer p.stop()
	const bitsPerByte = 10
	return p.send(noise(int(length.Seconds() * float64(speed) / bitsPerByte)))
}

// PairIdle returns the CPU time that a pair, which has been used, takes in length.
func PairIdle(length time.Duration) (time.Duration, error) {
	p, err := startSoftPair(true)
	if err != nil {
		return 0, err
	}
	defer p.stop()
	if _, err := p.send(noise(100_000)); err != nil {
		return 0, err
	}
	time.Sleep(time.Second) // for the timers that the traffic has left
	before := childCPU(p.cmd.Process.Pid)
	time.Sleep(length)
	return childCPU(p.cmd.Process.Pid) - before, nil
}
