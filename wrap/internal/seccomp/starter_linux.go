package seccomp

import (
	"errors"
	"fmt"
	"os/exec"
	"runtime"

	"golang.org/x/sys/unix"
)

// Starter is a thread that has the filter, and that ends when it has started a
// command. A filter cannot be taken off, and os/exec cannot add one to a child.
type Starter struct {
	Listener Listener
	jobs     chan func()
}

// NewStarter returns a Starter with the state of the calling thread, and the given
// filter. The caller closes its Listener.
func NewStarter(filter Filter) (*Starter, error) {
	if len(gates) == 0 {
		return nil, fmt.Errorf("it needs amd64 or arm64, not %s: %w", runtime.GOARCH, errors.ErrUnsupported)
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	model := describeThread()
	s := &Starter{jobs: make(chan func())}
	ready := make(chan error, 1)
	onSpareThread(func() {
		err := s.prepare(model, filter)
		if ready <- err; err == nil {
			(<-s.jobs)()
		}
	})
	return s, <-ready
}

func (s *Starter) prepare(model thread, filter Filter) error {
	if err := checkInspection(); err != nil {
		return err
	}
	heir, err := newHeir(model)
	if err != nil {
		return err
	}
	defer heir.close()
	// The filter goes on while this thread still has the privilege that it began with.
	if err := heir.takeSurroundings(); err != nil {
		return err
	}
	if s.Listener, err = installFilter(filter.program()); err != nil {
		return err
	}
	if err := s.probe(filter.Requests[0]); err != nil {
		return err
	}
	if err := heir.takeIdentity(); err != nil {
		s.Listener.Close()
		return err
	}
	return nil
}

// probe makes one call through the filter, and closes the listener if it cannot be
// left to the kernel. Linux 5.0 to 5.4 accept the filter, but not that answer.
func (s *Starter) probe(request uint32) error {
	answered := make(chan error, 1)
	go func() {
		err := s.Listener.passOne()
		for errors.Is(err, ErrWithdrawn) {
			err = s.Listener.passOne()
		}
		if err != nil {
			s.Listener.Close() // which ends the call
		}
		answered <- err
	}()
	for errors.Is(unix.IoctlSetInt(-1, uint(request), 0), unix.EINTR) {
	}
	if err := <-answered; err != nil {
		return fmt.Errorf("the kernel cannot hand a call back (SECCOMP_USER_NOTIF_FLAG_CONTINUE, Linux 5.5): %w", err)
	}
	return nil
}

// Start starts cmd. If that asks for a signal at its parent's death, which is the
// end of this thread, the thread stays until exited is closed.
func (s *Starter) Start(cmd *exec.Cmd, exited <-chan struct{}) error {
	started := make(chan error, 1)
	s.jobs <- func() {
		err := cmd.Start()
		stay := err == nil && cmd.SysProcAttr != nil && cmd.SysProcAttr.Pdeathsig != 0
		if started <- err; stay {
			<-exited
		}
	}
	return <-started
}

// Abandon ends a Starter that has started nothing.
func (s *Starter) Abandon() {
	s.jobs <- func() {}
	s.Listener.Close()
}

// onSpareThread runs do on a thread that ends with it. That cannot be the main
// thread, which Go would park instead, so it is held while another is found.
func onSpareThread(do func()) {
	locked := make(chan struct{})
	go func() {
		runtime.LockOSThread()
		if unix.Gettid() == unix.Getpid() {
			onSpareThread(do)
			runtime.UnlockOSThread()
			close(locked)
			return
		}
		close(locked)
		do()
	}()
	<-locked
}
