package main

import (
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"time"
)

// IdleMemory returns the heap bytes of each of n open terminals that have been
// typed on, read and written. It fails if they have left a goroutine.
func IdleMemory(n int) (float64, error) {
	goroutines := runtime.NumGoroutine()
	return idleMemory(Software, n, func() (int64, error) {
		if runtime.NumGoroutine() > goroutines {
			return 0, errors.New("idle terminals hold goroutines")
		}
		var m runtime.MemStats
		runtime.GC()
		runtime.GC() // the second empties the pools
		runtime.ReadMemStats(&m)
		return int64(m.HeapAlloc), nil
	})
}

func idleMemory(open Opener, n int, inUse func() (int64, error)) (each float64, err error) {
	pairs, buf := make([]Pair, 0, n), make([]byte, bufferSize)
	defer func() { err = errors.Join(err, closeAll(pairs)) }()
	before, err := inUse()
	for i := 0; i < n && err == nil; i++ {
		var p Pair
		if p, err = open(false); err == nil {
			pairs = append(pairs, p)
			err = use(p, buf)
		}
	}
	if err != nil {
		return 0, err
	}
	after, err := inUse()
	return float64(after-before) / float64(n), err
}

// use pastes a line, reads it, answers with ten, and leaves a typed key behind.
func use(p Pair, buf []byte) error {
	if err := press(p, plain.typed.at(0, lineSize), plain.shown.at(0, lineSize+1), buf); err != nil {
		return err
	}
	if err := receive(p.File, plain.read.at(0, lineSize), buf); err != nil {
		return err
	}
	if err := plain.read.send(p.File, 10); err != nil {
		return err
	}
	if err := receive(p.Line, plain.shown.at(0, plain.shown.size(10)), buf); err != nil {
		return err
	}
	key := plain.typed.at(0, 1)
	return press(p, key, key, buf)
}

func closeAll(pairs []Pair) (err error) {
	for _, p := range pairs {
		err = errors.Join(err, p.Close())
	}
	return err
}

// ActiveLatency has n people type at once, each a line of keys with a mean gap
// between them. Every terminal has a goroutine blocked on its screen and one on
// its File. It returns the median and 99th-percentile times from a key's Write
// to the arrival of its echo at the screen's goroutine.
func ActiveLatency(n int, gap time.Duration) (median, p99 time.Duration, err error) {
	latencies := make([]time.Duration, n*lineSize)
	errs := make([]error, n)
	var wg sync.WaitGroup
	for i := range n {
		wg.Go(func() { errs[i] = typist(uint64(i), gap, latencies[i*lineSize:][:lineSize]) })
	}
	wg.Wait()
	slices.Sort(latencies)
	return latencies[len(latencies)/2], latencies[len(latencies)*99/100], errors.Join(errs...)
}

func typist(seed uint64, gap time.Duration, latencies []time.Duration) error {
	p, err := Software(false)
	if err != nil {
		return err
	}
	keys, sentAt := plain.typed.at(0, lineSize), make(chan time.Time, lineSize)
	var readErr, echoErr error
	var wg sync.WaitGroup
	wg.Go(func() { readErr = receive(p.File, plain.read.at(0, lineSize), make([]byte, lineSize)) })
	wg.Go(func() {
		buf := make([]byte, 2)
		for i := 0; i < lineSize && echoErr == nil; i++ {
			echo := echoOf(keys[i : i+1])
			if echoErr = receive(p.Line, echo, buf[:len(echo)]); echoErr == nil {
				latencies[i] = time.Since(<-sentAt)
			}
		}
	})
	random := rand.New(rand.NewPCG(seed, 0))
	for i := 0; i < lineSize && err == nil; i++ {
		time.Sleep(time.Duration(random.Int64N(int64(2 * gap))))
		sentAt <- time.Now()
		_, err = p.Line.Write(keys[i : i+1])
	}
	if err != nil {
		return errors.Join(err, p.Close())
	}
	wg.Wait()
	return errors.Join(readErr, echoErr, p.Close())
}
