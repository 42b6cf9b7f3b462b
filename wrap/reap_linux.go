package wrap

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/wrap/internal/proc"
)

// reaper calls cmd.Wait, but no sooner than the caller would. That call closes the
// pipe of cmd.StdoutPipe, and the caller may want to make it itself.
type reaper struct {
	cmd   *exec.Cmd
	pid   int
	piped bool // the caller may be reading a pipe that cmd.Wait closes

	claimed atomic.Bool // Process.Wait has been called
	theirs  atomic.Bool // the caller has been seen in cmd.Wait

	mu       sync.Mutex       // held while reaping
	state    *os.ProcessState // if the child was reaped without cmd.Wait
	finished bool
	err      error
}

// wait returns what cmd.Wait does, or did.
func (r *reaper) wait(exited <-chan struct{}) error {
	r.claimed.Store(true)
	<-exited
	r.mu.Lock()
	defer r.mu.Unlock()
	r.finish()
	return r.err
}

func (r *reaper) finish() {
	if r.finished {
		return
	}
	r.finished = true
	state := r.cmd.ProcessState
	if r.state != nil {
		r.cmd.ProcessState = nil
		_ = r.cmd.Wait() // it finds no child, but ends the copying and closes the pipes
		r.cmd.ProcessState = state
	} else if state == nil {
		r.err = r.cmd.Wait()
		return
	}
	if !state.Success() {
		r.err = &exec.ExitError{ProcessState: state}
	}
}

// tidy reaps a child that has exited, unless the caller has done so or is about to.
func (r *reaper) tidy(grace time.Duration) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		r.mu.Lock()
		defer r.mu.Unlock()
		switch {
		case r.finished || r.theirs.Load() || !r.unreaped():
		case r.piped && !r.claimed.Load():
			if state, err := r.cmd.Process.Wait(); err == nil {
				r.state, r.cmd.ProcessState = state, state
			}
		default:
			r.finish()
		}
	}()
	// cmd.Wait reaps first, but may then wait for ever on the caller's own streams.
	within(max(grace, defaultGrace), done)
}

func (r *reaper) unreaped() bool { return r.cmd.Process.Signal(unix.Signal(0)) != os.ErrProcessDone } //nolint:errorlint // never wrapped

// noteCaller looks for a thread that is in cmd.Wait, before we end the child. Nothing
// else shows one, and only one of two waiters would get the status.
func (r *reaper) noteCaller() {
	if r.claimed.Load() || !r.unreaped() {
		return
	}
	call := fmt.Sprintf("%d %#x %#x ", unix.SYS_WAITID, unix.P_PID, r.pid)
	_ = r.cmd.Process.WithHandle(func(pidfd uintptr) { // without one, the pid is used
		call = fmt.Sprintf("%d %#x %#x ", unix.SYS_WAITID, unix.P_PIDFD, pidfd)
	})
	ownOptions := fmt.Sprintf(" %#x ", exitOptions)
	for _, thread := range proc.ID(os.Getpid()).Threads() {
		text, _ := os.ReadFile(thread.Path("syscall")) // the thread may have ended
		if strings.HasPrefix(string(text), call) && !strings.Contains(string(text), ownOptions) {
			r.theirs.Store(true)
		}
	}
}

// exitOptions are those with which [process.awaitExit] waits. os/exec does not use WALL.
const exitOptions = unix.WEXITED | unix.WNOWAIT | unix.WALL
