package main

import (
	"time"

	"golang.org/x/sys/unix"
)

// figure is what one side achieves on a load, in the load's unit.
type figure struct {
	value float64
	// cores is the CPU time that it took for each second of wall time.
	cores float64
}

// timing is how long one side took over a load.
type timing struct {
	wall  time.Duration
	cores float64
}

func (t timing) latency() figure { return figure{float64(t.wall), t.cores} }

func (t timing) throughput(bytes int) figure {
	return figure{float64(bytes) / t.wall.Seconds(), t.cores}
}

// busyCores runs work, and returns the CPU time that clock counts over the wall time.
func busyCores(clock func() time.Duration, work func()) float64 {
	before, began := clock(), time.Now()
	work()
	return float64(clock()-before) / float64(time.Since(began))
}

// ownCPU counts this process and the children that it has reaped. The kernel's workers,
// which do much of a pty's work, belong to no process.
func ownCPU() time.Duration {
	var children unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_CHILDREN, &children) // it fails only for bad arguments
	return readClock(unix.CLOCK_PROCESS_CPUTIME_ID) + time.Duration(children.Utime.Nano()+children.Stime.Nano())
}

func threadCPU() time.Duration { return readClock(unix.CLOCK_THREAD_CPUTIME_ID) }

// childCPU counts a child that is still running.
func childCPU(pid int) time.Duration { return readClock(int32(^pid<<3 | 2)) }

func readClock(id int32) time.Duration {
	var used unix.Timespec
	_ = unix.ClockGettime(id, &used) // a child that has gone counts nothing
	return time.Duration(used.Nano())
}
