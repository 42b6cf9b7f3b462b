package testenv

import (
	"os/exec"
	"sync"
	"testing"
)

// KeepBusy starts goroutines that compute, and others that start processes, until the
// test and its subtests have ended.
func KeepBusy(t testing.TB, computers, forkers int) {
	t.Helper()
	program := Program(t, "true")
	var all sync.WaitGroup
	t.Cleanup(all.Wait)
	ctx := t.Context()
	repeat := func(goroutines int, work func()) {
		for range goroutines {
			all.Go(func() {
				for ctx.Err() == nil {
					work()
				}
			})
		}
	}
	repeat(computers, func() {})
	repeat(forkers, func() {
		if err := exec.Command(program).Run(); err != nil {
			t.Errorf("another child of this program: %v", err)
		}
	})
}
