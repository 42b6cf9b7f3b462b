//go:build linux && !(mips || mipsle || mips64 || mips64le || ppc || ppc64 || ppc64le || sparc64)

package testpty

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"

	"golang.org/x/sys/unix"
)

// reader is a blocking read on a thread of its own.
type reader struct {
	tid  int
	done chan struct{}
	data []byte // data and err are set when done is closed
	err  error
}

func startReader(path string, size int) (*reader, error) {
	fd, err := unix.Open(path, openFlags, 0)
	if err != nil {
		return nil, fmt.Errorf("open %s: %w", path, err)
	}
	r, tid := &reader{done: make(chan struct{})}, make(chan int)
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		// A signal would cut the read short, or restart its timer.
		var all, old unix.Sigset_t
		for i := range all.Val {
			all.Val[i] = ^all.Val[i]
		}
		buf := make([]byte, size)
		tid <- unix.Gettid()
		maskErr := unix.PthreadSigmask(unix.SIG_BLOCK, &all, &old)
		n, err := unix.Read(fd, buf)
		r.data = buf[:max(n, 0)]
		r.err = errors.Join(maskErr, err, unix.PthreadSigmask(unix.SIG_SETMASK, &old, nil), unix.Close(fd))
		close(r.done)
	}()
	r.tid = <-tid
	return r, nil
}

// finished waits until the read has either returned or gone to sleep.
func (r *reader) finished() (bool, error) {
	for {
		call, callErr := os.ReadFile(fmt.Sprintf("/proc/self/task/%d/syscall", r.tid))
		stat, statErr := os.ReadFile(fmt.Sprintf("/proc/self/task/%d/stat", r.tid))
		select {
		case <-r.done:
			return true, r.err
		default:
		}
		if err := errors.Join(callErr, statErr); err != nil {
			return false, err
		}
		if strings.HasPrefix(string(call), fmt.Sprint(unix.SYS_READ, " ")) && strings.Contains(string(stat), ") S ") {
			return false, nil
		}
		runtime.Gosched()
	}
}
