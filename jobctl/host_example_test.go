package jobctl_test

import (
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/tty"
)

// A shell runs a job in the foreground, and the user presses ^Z.
func Example_suspend() {
	t, err := tty.New(tty.Config{})
	check(err)
	table := t.Dialect().NewTable()

	// The shell leads a session, so the first terminal that it opens becomes the session's.
	shell, err := table.Start(jobctl.Options{OnSignal: func(p *jobctl.Process, d jobctl.Delivery) {
		fmt.Println("process", p.PID(), "gets", d.Signal, "with the effect", d.Effect)
	}})
	check(err)
	f, err := t.Open(shell, 0)
	check(err)

	// It starts a job in a group of its own, and gives that group the terminal.
	job, err := shell.Fork(jobctl.Options{})
	check(err)
	check(job.Setpgid(0, 0))
	check(f.SetForeground(job.PGID()))

	_, err = t.Line().Write([]byte("\x1a")) // the user presses ^Z
	check(err)
	fmt.Println("stopped:", job.Stopped())
	// Output:
	// process 2 gets SIGTSTP with the effect stop
	// stopped: true
}

// In "true | cat", true may exit before the shell has put cat in its group.
func ExampleProcess_ExitAsZombie() {
	shell, err := new(jobctl.Table).Start(jobctl.Options{})
	check(err)

	first, err := shell.Fork(jobctl.Options{})
	check(err)
	check(shell.Setpgid(first.PID(), 0))
	first.ExitAsZombie()

	second, err := shell.Fork(jobctl.Options{})
	check(err)
	check(shell.Setpgid(second.PID(), first.PID())) // after Exit, this would fail with EPERM

	check(first.Reap()) // the shell has waited for it
	fmt.Println(second.PGID() == first.PID())
	// Output: true
}

// guestErrno returns the errno that a guest's call ends with, or 0 if it succeeds.
func guestErrno(err error) syscall.Errno {
	var errno syscall.Errno
	switch {
	case errors.As(err, &errno):
		return errno
	case err == nil, errors.Is(err, io.EOF), errors.Is(err, io.ErrShortWrite):
		return 0 // a read or write returns its count, which may be 0
	case errors.Is(err, os.ErrClosed):
		return syscall.EBADF // the host has closed the File or the Terminal
	}
	return syscall.EIO // os.ErrDeadlineExceeded
}

// A host turns the errors of packages jobctl and tty into errnos for its guests.
func Example_errno() {
	t, err := tty.New(tty.Config{})
	check(err)
	shell, err := t.Dialect().NewTable().Start(jobctl.Options{})
	check(err)
	f, err := t.Open(shell, 0)
	check(err)

	_, err = shell.Getsid(99)
	fmt.Println(guestErrno(err) == syscall.ESRCH)
	check(f.Close())
	fmt.Println(guestErrno(f.Close()) == syscall.EBADF)
	// Output:
	// true
	// true
}
