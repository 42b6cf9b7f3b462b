// Command bench prints softty's speed beside the kernel's and socat's, and how it scales.
// It exits with 1 if a figure is below its floor, and names it.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
	"time"
)

func main() {
	runs := flag.Int("runs", 5, "runs of each load; the median is printed")
	scale := flag.Bool("scale", false, "measure a million terminals, latency under load, and growth, instead of speed")
	only := flag.String("only", "", "measure only this `table`: library, wrap, pair or attach")
	flag.Parse()
	log.SetFlags(0)
	chosen := slices.DeleteFunc(tables(), func(t table) bool { return *only != "" && t.name != *only })
	if *runs < 1 || flag.NArg() > 0 || len(chosen) == 0 {
		log.Fatal("usage: bench [-scale | -only library|wrap|pair|attach] [-runs N], with N at least 1")
	}
	if *scale {
		chosen = nil
		scaleTables(*runs)
	}
	for _, t := range chosen {
		t.print(*runs)
	}
	if len(regressions) > 0 {
		log.Print(strings.Join(regressions, "\n"))
		os.Exit(1)
	}
}

var regressions []string

// expect notes a figure that is not what it has to be.
func expect(met bool, format string, args ...any) {
	if !met {
		regressions = append(regressions, "regression: "+fmt.Sprintf(format, args...))
	}
}

func (t table) print(runs int) {
	header("Load", t.rival, "softty", "How many times better", t.rival+", CPU time", "softty, CPU time")
	for i, r := range t.rows {
		var ours, theirs, ratios, ourCPU, theirCPU []float64
		for range runs {
			o, k, err := r.measure()
			check(r.name, err)
			ours, theirs, ratios = append(ours, o.value), append(theirs, k.value), append(ratios, r.unit.ratio(o.value, k.value))
			ourCPU, theirCPU = append(ourCPU, r.unit.cpuTime(o)), append(theirCPU, r.unit.cpuTime(k))
		}
		ratio := median(ratios)
		cells(r.name, r.unit.format(median(theirs)), r.unit.format(median(ours)), times(ratio),
			number(median(theirCPU))+" "+r.unit.cpuName, number(median(ourCPU))+" "+r.unit.cpuName)
		expect(ratio >= r.floor, "%s, row %d (%s): %s is below the floor of %s", t.name, i+1, r.name, times(ratio), times(r.floor))
	}
	if t.more != nil {
		t.more(runs)
	}
	fmt.Println()
}

func idleMemoryRow(runs int) {
	var ours, kernel []float64
	for range runs {
		o, err := IdleMemory(10_000)
		check("idle memory", err)
		k, err := KernelIdleMemory(400)
		check("the kernel's idle memory", err)
		ours, kernel = append(ours, o), append(kernel, k)
		time.Sleep(time.Second) // the kernel frees ptys late, which would hide the next run's
	}
	o, k := median(ours), median(kernel)
	cells("memory of an idle, used terminal", fmt.Sprintf("%.0f KiB", k/1024), fmt.Sprintf("%.0f B, no goroutine", o), times(k/o), "", "")
	expect(o <= 1024, "an idle terminal takes %.0f bytes, over 1 KiB", o)
}

// pairTimes runs each once, since it takes ten seconds.
func pairTimes(int) {
	const length = 10 * time.Second
	fmt.Println()
	for _, speed := range []int{9600, 115200} {
		took, err := PairPacing(speed, length)
		check("pacing", err)
		fmt.Printf("- Paced at %d, %v of data takes %.3f s.\n", speed, length, took.Seconds())
		expect((took-length).Abs() <= length/100, "pacing at %d is more than 1%% out", speed)
	}
	used, err := PairIdle(length)
	check("an idle pair", err)
	fmt.Printf("- An idle pair uses %v of CPU time in %v.\n", used, length)
	expect(used <= length/10_000, "an idle pair uses CPU time")
}

func scaleTables(runs int) {
	const million = 1_000_000
	median50, p99, err := ActiveLatency(10_000, 100*time.Millisecond)
	check("active terminals", err)
	fmt.Printf("10,000 terminals, 10 keys a second each: echo in %v (median), %v (99th percentile)\n", median50, p99)

	each, err := IdleMemory(million)
	check("a million terminals", err)
	fmt.Printf("1,000,000 open, used terminals: %.0f MiB of heap\n\n", each*million/(1<<20))
	expect(each*million < 2<<30, "a million terminals take over 2 GiB")

	header("Job", "Time", "Against a tenth of the size", "Allocated", "Against a tenth of the size")
	for _, g := range Growths() {
		smallTime, smallMemory := growth(g, g.Size/10, runs)
		fullTime, fullMemory := growth(g, g.Size, runs)
		// Buffers double, so a linear job can take up to twice ten times as much.
		expect(fullTime/smallTime < 25 && fullMemory/smallMemory < 25, "%s: it is not linear", g.Name)
		cells(g.Name, fmt.Sprintf("%.0f ms", fullTime/1e6), times(fullTime/smallTime),
			fmt.Sprintf("%.0f MiB", fullMemory/(1<<20)), times(fullMemory/smallMemory))
	}
}

func growth(g Growth, size, runs int) (nanoseconds, bytes float64) {
	var elapsed, allocated []float64
	for range runs {
		t, m, err := g.Measure(size)
		check(g.Name, err)
		elapsed, allocated = append(elapsed, float64(t)), append(allocated, float64(m))
	}
	return median(elapsed), median(allocated)
}

func check(what string, err error) {
	if err != nil {
		log.Fatalf("%s: %v", what, err)
	}
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

func (u unit) format(value float64) string { return fmt.Sprintf("%s %s", number(value/u.size), u.name) }

func number(value float64) string {
	if value >= 100 {
		return fmt.Sprintf("%.0f", value)
	}
	return fmt.Sprintf("%.3g", value)
}

func times(ratio float64) string { return number(ratio) + "×" }

func header(names ...string) {
	cells(names...)
	fmt.Println(strings.Repeat("|---", len(names)) + "|")
}

func cells(values ...string) { fmt.Println("| " + strings.Join(values, " | ") + " |") }
