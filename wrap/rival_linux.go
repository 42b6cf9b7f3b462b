package wrap

import (
	"os"
	"os/exec"
	"reflect"
	"runtime/metrics"
	"sync/atomic"
	"time"
)

// The caller may wait for the command itself, and only one waiter gets a child's status.
// Package os/exec has no way to share it, so this file finds out whether we have a rival.

// isWaitedFor reports whether a call of child's methods, such as cmd.Wait makes, is under
// way. Package os counts them in order to close the pidfd, but does not export the count.
// It is not known without a pidfd, or if a later Go keeps the count elsewhere.
func isWaitedFor(child *os.Process) (yes, known bool) {
	handle := reflect.ValueOf(child).Elem().FieldByName("handle")
	if handle.Kind() != reflect.Pointer || handle.Elem().Kind() != reflect.Struct {
		return false, false
	}
	refs := handle.Elem().FieldByName("refs")
	if !refs.IsValid() || refs.Type() != reflect.TypeFor[atomic.Int32]() {
		return false, false
	}
	return (*atomic.Int32)(refs.Addr().UnsafePointer()).Load() > 1, true // child itself has one
}

// othersAreBlocked reports whether no other goroutine is running, or ready to. It looks
// twice, since one look can miss a goroutine that is moving between processors.
func othersAreBlocked() bool {
	counts := []metrics.Sample{{Name: "/sched/goroutines/running:goroutines"}, {Name: "/sched/goroutines/runnable:goroutines"}}
	for range 2 {
		if metrics.Read(counts); counts[0].Value.Uint64()+counts[1].Value.Uint64() > 1 {
			return false
		}
	}
	return true
}

// giveTurns lets the other goroutines run until done holds. In a program that is never idle
// nothing tells that each has had its turn, so it gives up after several time slices.
func giveTurns(done func() bool) {
	for pause := 250 * time.Microsecond; !done() && pause < 100*time.Millisecond; pause *= 4 {
		time.Sleep(pause)
	}
}

// awaitRival returns once a wait that is under way has reaped a child that has exited.
func awaitRival(child *os.Process) {
	for waited, _ := isWaitedFor(child); waited && unreaped(child); waited, _ = isWaitedFor(child) {
		time.Sleep(100 * time.Microsecond) // the kernel has woken it already
	}
}

// awaitState is for a child that a rival has reaped. If that was cmd.Wait, it stores the status
// at its next turn, which is yet to come for as long as any goroutine is ready to run. The
// limit is for a busy program that has reaped the child another way, and so has the status.
func awaitState(cmd *exec.Cmd) {
	const limit = 10 * time.Second
	stored := func() bool { return cmd.ProcessState != nil }
	for began := time.Now(); time.Since(began) < limit; {
		if giveTurns(stored); stored() || othersAreBlocked() {
			return
		}
	}
}
