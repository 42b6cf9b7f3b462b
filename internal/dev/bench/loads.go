package main

// pairLoad is a load that runs on any [Pair]. Each side gets enough lines for about a
// third of a second.
type pairLoad struct {
	name                  string
	run                   Load
	ourLines, kernelLines int
	unit                  unit
	floor                 float64
}

type unit struct {
	name         string
	size         float64
	lessIsBetter bool
	cpuName      string
}

var (
	throughput = unit{"MB/s", 1e6, false, "ms/MB"}
	latency    = unit{"ns", 1, true, "ns"}
)

var pairLoads = []pairLoad{
	{"cooked input with echo", cookedInput(plain), 4_000_000, 30_000, throughput, 60},
	{"the same, lifelike text", cookedInput(lifelike), 6_000_000, 60_000, throughput, 45},
	{"output with ONLCR", output(plain), 15_000_000, 300_000, throughput, 15},
	{"the same, coloured text", output(coloured), 15_000_000, 300_000, throughput, 15},
	{"raw input", rawInput, 40_000_000, 1_000_000, throughput, 10},
	{"one key to its echo", KeyToEcho, 40_000, 300, latency, 75},
	{"the same, read on another goroutine", KeyToEchoAcross, 10_000, 200, latency, 0},
}
