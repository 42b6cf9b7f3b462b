package wrap

import (
	"errors"
	"os"
	"os/exec"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

// reaper calls cmd.Wait, but no sooner than the caller would. That call closes the
// pipe of cmd.StdoutPipe, and the caller may want to make it itself. It does not keep the
// command: see [reapWhenForgotten]. Its methods that take one are for after the child's exit.
type reaper struct {
	piped   bool        // the caller may be reading a pipe that cmd.Wait closes
	claimed atomic.Bool // Process.Wait has been called

	mu       sync.Mutex       // held while reaping
	state    *os.ProcessState // if the child was reaped without cmd.Wait
	finished bool
	err      error
}

// wait returns what cmd.Wait does, or did.
func (r *reaper) wait(cmd *exec.Cmd) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if awaitRival(cmd.Process); !r.finished && !unreaped(cmd.Process) {
		awaitState(cmd)
	}
	r.finish(cmd)
	return r.err
}

func (r *reaper) finish(cmd *exec.Cmd) {
	if r.finished {
		return
	}
	r.finished = true
	state := cmd.ProcessState
	if r.state != nil {
		cmd.ProcessState = nil
		_ = cmd.Wait() // it finds no child, but ends the copying and closes the pipes
		cmd.ProcessState = state
	} else if state == nil {
		r.err = cmd.Wait()
		return
	}
	if !state.Success() {
		r.err = &exec.ExitError{ProcessState: state}
	}
}

// tidy reaps the child, unless the caller has done so, is doing so, or has a goroutine that
// needs only its turn to begin.
func (r *reaper) tidy(cmd *exec.Cmd) {
	r.mu.Lock()
	defer r.mu.Unlock()
	giveTurns(func() bool {
		waited, known := isWaitedFor(cmd.Process)
		return waited || r.claimed.Load() || !unreaped(cmd.Process) || known && othersAreBlocked()
	})
	switch awaitRival(cmd.Process); {
	case r.finished || !unreaped(cmd.Process):
	case r.piped && !r.claimed.Load():
		if state, err := cmd.Process.Wait(); err == nil {
			r.state, cmd.ProcessState = state, state
		}
	default:
		r.finish(cmd)
	}
}

func unreaped(child *os.Process) bool {
	return !errors.Is(child.Signal(unix.Signal(0)), os.ErrProcessDone)
}

// reapWhenForgotten reaps a child that has exited, once nothing is left by which anybody
// could wait for it: our Process keeps the command, and that keeps child. It takes a
// finalizer, since a cleanup would come with the closing of child's handle.
func reapWhenForgotten(child *os.Process) {
	runtime.SetFinalizer(child, func(child *os.Process) {
		if unreaped(child) {
			go func() { _, _ = child.Wait() }()
		}
	})
}
