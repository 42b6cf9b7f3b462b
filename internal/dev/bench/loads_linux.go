package main

// comparison measures both sides in one run.
type comparison func() (ours, theirs figure, err error)

// row is one line of a table.
type row struct {
	name    string
	measure comparison
	unit    unit
	// floor is how many times better softty must be. Below it, something has regressed.
	floor float64
}

// table is some loads, and who softty is compared with on them.
type table struct {
	name, rival string
	rows        []row
	more        func(runs int) // prints what is no ratio of speeds
}

func tables() []table {
	var inProcess []row
	for _, l := range pairLoads {
		inProcess = append(inProcess, row{l.name, l.besideKernel, l.unit, l.floor})
	}
	inProcess = append(inProcess,
		row{"a key to its echo beside busy goroutines, median", busyEchoBesideKernel(50), latency, 20},
		row{"the same, 99th percentile", busyEchoBesideKernel(99), latency, 20},
		row{"a read of an unread paste's echo, beside them", busyPasteBesideKernel, latency, 1})
	return []table{
		{"library", "Kernel pty", inProcess, idleMemoryRow},
		{"wrap", "Kernel pty", []row{
			{"a child's bulk output", with(WrappedOutput, false), throughput, 0.8},
			{"the same, intercepting", with(WrappedOutput, true), throughput, 0.9},
			{"one key to its echo", with(WrappedEcho, false), latency, 1},
			{"the same, intercepting", with(WrappedEcho, true), latency, 1},
			{"pasted lines", with(wrappedPaste(true), false), throughput, 0},
			{"the same, intercepting", with(wrappedPaste(true), true), throughput, 0.7},
			{"pasted lines, echo off", with(wrappedPaste(false), false), throughput, 0},
			{"the same, intercepting", with(wrappedPaste(false), true), throughput, 0.35},
		}, nil},
		{"pair", "socat", []row{
			{"bulk data", with(PairThroughput, false), throughput, 0.8},
			{"the same, with a command", with(PairThroughput, true), throughput, 0.8},
			{"one byte there and back", with(PairRoundTrip, false), latency, 1 / 1.5},
			{"the same, with a command", with(PairRoundTrip, true), latency, 1 / 1.5},
		}, pairTimes},
		attachTable(),
	}
}

func (l pairLoad) besideKernel() (ours, kernel figure, err error) {
	if kernel, err = l.on(Kernel, l.kernelLines); err == nil {
		ours, err = l.on(Software, l.ourLines)
	}
	return ours, kernel, err
}

func (l pairLoad) on(open Opener, lines int) (f figure, err error) {
	var value float64
	cores := busyCores(ownCPU, func() { value, err = l.run(open, lines) })
	return figure{value, cores}, err
}

// childLoad is a load that can run with or without interception.
type childLoad func(intercept bool) (ours, theirs figure, err error)

func with(load childLoad, intercept bool) comparison {
	return func() (figure, figure, error) { return load(intercept) }
}

func wrappedPaste(echo bool) childLoad {
	return func(intercept bool) (figure, figure, error) { return WrappedPaste(intercept, echo) }
}

// ratio returns how many times better ours is.
func (u unit) ratio(ours, theirs float64) float64 {
	if u.lessIsBetter {
		return theirs / ours
	}
	return ours / theirs
}

// cpuTime returns the nanoseconds of CPU time for one key or round trip, or for one byte.
func (u unit) cpuTime(f figure) float64 {
	if u.lessIsBetter {
		return f.cores * f.value
	}
	return f.cores * 1e9 / f.value
}
