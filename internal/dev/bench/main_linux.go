// Command bench prints softty's speed beside the kernel's, and how it scales.
// It exits with 1 if a figure misses its target.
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
	flag.Parse()
	log.SetFlags(0)
	if *runs < 1 || flag.NArg() > 0 {
		log.Fatal("usage: bench [-scale] [-runs N], with N at least 1")
	}
	met := speedTable
	if *scale {
		met = scaleTables
	}
	if !met(*runs) {
		os.Exit(1)
	}
}

// row is one load. measure returns both sides from one run.
type row struct {
	name      string
	measure   func() (ours, kernel float64, err error)
	unit      unit
	must, aim float64 // ratios; 0 if there is none
}

type unit struct {
	name         string
	size         float64
	lessIsBetter bool
}

var (
	throughput = unit{"MB/s", 1e6, false}
	latency    = unit{"ns", 1, true}
)

// beside runs a load on both sides, each for about a third of a second.
func beside(load Load, ourLines, kernelLines int) func() (float64, float64, error) {
	return func() (ours, kernel float64, err error) {
		if kernel, err = load(Kernel, kernelLines); err == nil {
			ours, err = load(Software, ourLines)
		}
		return ours, kernel, err
	}
}

func wrappedOutput(intercept bool) func() (float64, float64, error) {
	return func() (float64, float64, error) { return WrappedOutput(intercept) }
}

func wrappedPaste(intercept, echo bool) func() (float64, float64, error) {
	return func() (float64, float64, error) { return WrappedPaste(intercept, echo) }
}

func wrappedEcho(intercept bool) func() (float64, float64, error) {
	return func() (float64, float64, error) {
		ours, kernel, err := WrappedEcho(intercept)
		return float64(ours), float64(kernel), err
	}
}

func speedTable(runs int) (met bool) {
	met = true
	header("Load", "Kernel pty", "softty", "Ratio", "Must reach", "Aim")
	for _, r := range []row{
		{"cooked input with echo", beside(CookedInput, 3_000_000, 30_000), throughput, 40, 100},
		{"output with ONLCR", beside(Output, 15_000_000, 300_000), throughput, 15, 40},
		{"raw input", beside(RawInput, 40_000_000, 1_000_000), throughput, 10, 50},
		{"one key to its echo", beside(KeyToEcho, 40_000, 300), latency, 75, 150},
		{"the same, read on another goroutine", beside(KeyToEchoAcross, 10_000, 200), latency, 0, 0},
		{"wrapped child's bulk output", wrappedOutput(false), throughput, 0.9, 0},
		{"the same, intercepting", wrappedOutput(true), throughput, 0.9, 1.5},
		{"wrapped child's key to echo", wrappedEcho(false), latency, 1, 2},
		{"the same, intercepting", wrappedEcho(true), latency, 1, 2},
		{"lines pasted into a wrapped child", wrappedPaste(false, true), throughput, 0, 0},
		{"the same, intercepting", wrappedPaste(true, true), throughput, 0.7, 1.2},
		{"lines pasted with echo off", wrappedPaste(false, false), throughput, 0, 0},
		{"the same, intercepting", wrappedPaste(true, false), throughput, 0.7, 1.2},
	} {
		var ours, kernel, ratios []float64
		for range runs {
			o, k, err := r.measure()
			check(r.name, err)
			ratio := o / k
			if r.unit.lessIsBetter {
				ratio = k / o
			}
			ours, kernel, ratios = append(ours, o), append(kernel, k), append(ratios, ratio)
		}
		ratio := median(ratios)
		met = met && ratio >= r.must
		cells(r.name, r.unit.format(median(kernel)), r.unit.format(median(ours)), times(ratio),
			target(times(r.must), ratio >= r.must), target(times(r.aim), ratio >= r.aim))
	}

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
	cells("memory of an idle, used terminal", fmt.Sprintf("%.0f KiB", k/1024), fmt.Sprintf("%.0f B, no goroutine", o),
		times(k/o), target("1.5 KiB", o <= 1536), target("1 KiB", o <= 1024))
	return met && o <= 1536
}

func scaleTables(runs int) (met bool) {
	const million = 1_000_000
	median50, p99, err := ActiveLatency(10_000, 100*time.Millisecond)
	check("active terminals", err)
	fmt.Printf("10,000 terminals, 10 keys a second each: echo in %v (median), %v (99th percentile)\n", median50, p99)

	each, err := IdleMemory(million)
	check("a million terminals", err)
	met = each*million < 2<<30
	fmt.Printf("1,000,000 open, used terminals: %s\n\n", target(fmt.Sprintf("%.0f MiB of heap, under 2 GiB", each*million/(1<<20)), met))

	header("Job", "Time", "Against a tenth of the size", "Allocated", "Against a tenth of the size")
	for _, g := range Growths() {
		smallTime, smallMemory := growth(g, g.Size/10, runs)
		fullTime, fullMemory := growth(g, g.Size, runs)
		// Buffers double, so a linear job can take up to twice ten times as much.
		linear := fullTime/smallTime < 25 && fullMemory/smallMemory < 25
		met = met && linear
		cells(target(g.Name, linear), fmt.Sprintf("%.0f ms", fullTime/1e6), times(fullTime/smallTime),
			fmt.Sprintf("%.0f MiB", fullMemory/(1<<20)), times(fullMemory/smallMemory))
	}
	return met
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

func times(ratio float64) string {
	if ratio == 0 {
		return ""
	}
	return number(ratio) + "×"
}

func target(text string, met bool) string {
	if met {
		return text
	}
	return text + " (missed)"
}

func header(names ...string) {
	cells(names...)
	fmt.Println(strings.Repeat("|---", len(names)) + "|")
}

func cells(values ...string) { fmt.Println("| " + strings.Join(values, " | ") + " |") }
