package main

// row is one line of a table. measure returns both sides from one run.
type row struct {
	name    string
	measure func() (ours, theirs float64, err error)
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
			{"the same, intercepting", with(wrappedPaste(false), true), throughput, 0.7},
		}, nil},
		{"pair", "socat", []row{
			{"bulk data", with(PairThroughput, false), throughput, 0.8},
			{"the same, with a command", with(PairThroughput, true), throughput, 0.8},
			{"one byte there and back", with(PairRoundTrip, false), latency, 1 / 1.5},
			{"the same, with a command", with(PairRoundTrip, true), latency, 1 / 1.5},
		}, pairTimes},
	}
}

func (l pairLoad) besideKernel() (ours, kernel float64, err error) {
	if kernel, err = l.run(Kernel, l.kernelLines); err == nil {
		ours, err = l.run(Software, l.ourLines)
	}
	return ours, kernel, err
}

// childLoad is a load that can run with or without interception.
type childLoad func(intercept bool) (ours, theirs float64, err error)

func with(load childLoad, intercept bool) func() (float64, float64, error) {
	return func() (float64, float64, error) { return load(intercept) }
}

func wrappedPaste(echo bool) childLoad {
	return func(intercept bool) (float64, float64, error) { return WrappedPaste(intercept, echo) }
}

// ratio returns how many times better ours is.
func (u unit) ratio(ours, theirs float64) float64 {
	if u.lessIsBetter {
		return theirs / ours
	}
	return ours / theirs
}
