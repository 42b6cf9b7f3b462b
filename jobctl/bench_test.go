package jobctl

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// BenchmarkProcesses builds a session, signals it and takes it down. The cost is
// linear if ns/process and B/op ÷ n hold steady from one size to the next.
func BenchmarkProcesses(b *testing.B) {
	shapes := []struct {
		name           string
		chain, ownJobs bool
	}{{"one-group", false, false}, {"many-jobs", false, true}, {"chain", true, false}, {"chain-of-jobs", true, true}}
	orders := []struct {
		name    string
		arrange func([]*Process)
	}{
		{"oldest-first", func([]*Process) {}},
		{"newest-first", slices.Reverse[[]*Process]},
		{"shuffled", func(ps []*Process) {
			rand.New(rand.NewPCG(1, 2)).Shuffle(len(ps), func(i, j int) { ps[i], ps[j] = ps[j], ps[i] })
		}},
	}
	for _, shape := range shapes {
		for _, order := range orders {
			for _, n := range []int{10_000, 100_000} {
				b.Run(fmt.Sprintf("%s/%s/%d", shape.name, order.name, n), func(b *testing.B) {
					b.ReportAllocs()
					for b.Loop() {
						var table Table
						ps := populate(b, &table, n, shape.chain, shape.ownJobs)
						order.arrange(ps)
						for _, p := range ps {
							p.Exit()
						}
						require.Zero(b, table.Len())
					}
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/process")
				})
			}
		}
	}
}

// populate returns n stopped processes. The first child changes group after every
// fork, which would be quadratic if a move visited the mover's children.
func populate(b *testing.B, table *Table, n int, chain, ownJobs bool) []*Process {
	must := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	leader, err := table.Start(Options{OnSignal: func(*Process, Delivery) {}})
	must(err)
	NewTerminal(Linux(), nil).Open(leader, false)
	first, err := leader.Fork(Options{})
	must(err)
	ps := append(make([]*Process, 0, n), leader, first)
	for parent := first; len(ps) < n; {
		p, err := parent.Fork(Options{})
		must(err)
		if ownJobs {
			must(p.Setpgid(0, 0))
		}
		must(first.Setpgid(0, 0))
		must(first.Setpgid(0, leader.PID()))
		if ps = append(ps, p); chain {
			parent = p
		}
	}
	for _, p := range ps {
		p.Signal(SIGSTOP)
	}
	return ps
}
