package main

import (
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// This file has the loads that run beside goroutines which never stop computing. Code that
// yields or spins looks fine in an idle program, and here waits out their time slices.

// besideBusy runs work beside twice as many busy goroutines as there are cores. It returns
// the share of the time for which work's own thread ran.
func besideBusy(work func()) (cores float64) {
	var stop atomic.Bool
	var running, stopped sync.WaitGroup
	for range 2 * runtime.GOMAXPROCS(0) {
		running.Add(1)
		stopped.Go(func() {
			for running.Done(); !stop.Load(); {
			}
		})
	}
	defer stopped.Wait()
	defer stop.Store(true)
	running.Wait()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	return busyCores(threadCPU, work)
}

// busyEcho returns a percentile of the times from a key to its echo, with the mean CPU time of a key.
func busyEcho(open Opener, lines, percentile int) (figure, error) {
	p, err := open(false)
	if err != nil {
		return figure{}, err
	}
	buf, times := make([]byte, bufferSize), make([]time.Duration, 0, lines*lineSize)
	var total time.Duration
	cores := besideBusy(func() {
		began := time.Now()
		for i := 0; i < lines*lineSize && err == nil; i++ {
			key := plain.typed.at(i, 1)
			pressed := time.Now()
			err = press(p, key, echoOf(key), buf)
			if times = append(times, time.Since(pressed)); err == nil && (i+1)%lineSize == 0 {
				err = receive(p.File, plain.read.at(i+1-lineSize, lineSize), buf)
			}
		}
		total = time.Since(began)
	})
	slices.Sort(times)
	value, meanCPU := float64(times[len(times)*percentile/100]), cores*float64(total)/float64(len(times))
	return figure{value, meanCPU / value}, errors.Join(err, p.Close())
}

// busyEchoBesideKernel gives the two sides about as long, some time slices of Go's scheduler.
func busyEchoBesideKernel(percentile int) comparison {
	return func() (ours, kernel figure, err error) {
		if kernel, err = busyEcho(Kernel, 5, percentile); err == nil {
			ours, err = busyEcho(Software, 5000, percentile)
		}
		return ours, kernel, err
	}
}

// busyPasteEcho times a read of echo that is ready, while a paste that no program reads is blocked.
func busyPasteEcho(open Opener) (figure, error) {
	const lines, reads = 400, 20
	p, err := open(false)
	if err != nil {
		return figure{}, err
	}
	buf := make([]byte, lineSize+1)
	echo := func(line int) error { return receive(p.Line, plain.shown.at(line*len(buf), len(buf)), buf) }
	pasted := make(chan error, 1)
	go func() { pasted <- plain.typed.send(p.Line, lines) }()
	err = echo(0)
	var took time.Duration
	cores := besideBusy(func() {
		began := time.Now()
		for i := 1; i <= reads && err == nil; i++ {
			err = echo(i)
		}
		took = time.Since(began)
	})
	if err == nil {
		err = plain.read.expect(p.File, lines)
	}
	if err == nil {
		err = <-pasted
	}
	return timing{took / reads, cores}.latency(), errors.Join(err, p.Close())
}

func busyPasteBesideKernel() (ours, kernel figure, err error) {
	if kernel, err = busyPasteEcho(Kernel); err == nil {
		ours, err = busyPasteEcho(Software)
	}
	return ours, kernel, err
}
