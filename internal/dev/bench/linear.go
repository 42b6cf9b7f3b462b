package main

import (
	"bytes"
	"fmt"
	"runtime"
	"time"

	"github.com/mattn/go-runewidth"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/tty"
)

// Growth is a job whose time and memory should be linear in its size.
type Growth struct {
	Name string
	Size int
	run  func(size int) error
}

// Measure runs the job at the given size, and returns its time and the bytes
// that it allocated.
func (g Growth) Measure(size int) (time.Duration, uint64, error) {
	var before, after runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools
	runtime.ReadMemStats(&before)
	start := time.Now()
	err := g.run(size)
	elapsed := time.Since(start)
	runtime.ReadMemStats(&after)
	return elapsed, after.TotalAlloc - before.TotalAlloc, err
}

// Growths lists the jobs, each at its full size.
func Growths() []Growth {
	const mib = 1 << 20
	return []Growth{
		{"type and read a 16 MiB line", ldisc.MaxLine - 1, func(n int) error {
			return edit(n, phase{"x", n})
		}},
		{"erase 1 MiB of tabs", mib, func(n int) error {
			return edit(0, phase{"\t", n}, phase{"\x7f", n})
		}},
		{"erase 1 MiB of combining marks", mib, func(n int) error {
			return edit(0, phase{"\u0301", n / 2}, phase{"\x7f", n / 2})
		}},
		{"erase 1 MiB of accented letters", mib, func(n int) error {
			return edit(0, phase{"e\u0301", n / 3}, phase{"\x7f", n / 3})
		}},
		{"type and erase tabs after a 1 MiB line", mib, func(n int) error {
			return edit(n, phase{"x", n}, phase{"\t\x7f", n / 16})
		}},
		{"KILL a 1 MiB line, and go on killing", mib, func(n int) error {
			return edit(0, phase{"x", n}, phase{"\x15", n})
		}},
		{"WERASE a 1 MiB line", mib, func(n int) error {
			return edit(0, phase{"abc ", n / 4}, phase{"\x17", n / 4})
		}},
		{"REPRINT a 1 MiB line ten times", mib, func(n int) error {
			return edit(n, phase{"x", n}, phase{"\x12", 10})
		}},
		{"fork, signal and reap 100,000 processes", 100_000, processes},
	}
}

// phase is some keys, typed so many times.
type phase struct {
	keys  string
	times int
}

// edit types the phases while reading the screen, and checks that a line of the
// wanted length results and that no echo was lost.
func edit(want int, phases ...phase) error {
	t, err := tty.New(tty.Config{MaxCanon: ldisc.MaxLine, Width: runewidth.StringWidth})
	if err != nil {
		return err
	}
	defer func() { _ = t.Close() }() // it cannot fail
	f, err := t.Open(nil, 0)
	if err != nil {
		return err
	}
	line, buf := t.Line(), make([]byte, bufferSize)
	line.SetNonblock(true)
	for _, p := range append(phases, phase{"\r", 1}) {
		keys := []byte(p.keys)
		for range p.times {
			if _, err := line.Write(keys); err != nil {
				return err
			}
			for n := len(buf); n == len(buf); {
				n, _ = line.Read(buf) // EAGAIN once the screen is empty
			}
		}
	}
	got := 0
	for ended := false; !ended; {
		n, err := f.Read(buf)
		if err != nil {
			return err
		}
		got, ended = got+n, bytes.HasSuffix(buf[:n], []byte("\n"))
	}
	if dropped := t.Dropped(); got != want+1 || dropped != (ldisc.Dropped{}) {
		return fmt.Errorf("read %d bytes, want %d; dropped %+v", got, want+1, dropped)
	}
	return nil
}

// processes builds a chain of n processes in many groups of one session, stops
// and continues each, and lets them exit from the oldest down.
func processes(n int) error {
	var table jobctl.Table
	p, err := table.Start(jobctl.Options{})
	if err != nil {
		return err
	}
	all := []*jobctl.Process{p}
	for i := 1; i < n; i++ {
		if p, err = p.Fork(jobctl.Options{}); err != nil {
			return err
		}
		if i%4 == 0 {
			if err := p.Setpgid(0, 0); err != nil {
				return err
			}
		}
		p.Signal(jobctl.SIGSTOP)
		p.Signal(jobctl.SIGCONT)
		all = append(all, p)
	}
	for _, p := range all {
		p.Exit()
	}
	if left := table.Len(); left != 0 {
		return fmt.Errorf("%d processes are left", left)
	}
	return nil
}
