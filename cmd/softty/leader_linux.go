package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"os/signal"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"
)

// The kernel discards ^Z for a process that leads its session, since no shell could
// resume it. So the session is led by a copy of this program, which runs the command
// as its one job, as a shell would:
//
//	softty  <-- socket -->  leader  -->  the command, in the foreground
const leaderName = "softty-leader"

// An order goes to the leader, as one byte.
type order byte

const (
	suspendJob order = iota
	resumeJob
	killJob
)

// leader is softty's end of the socket. The first byte that it reads is the errno of
// starting the command, and each later one a signal that has stopped it.
type leader struct {
	socket, farEnd *os.File
	path           string // the command's
}

// underLeader returns a command that runs cmd under a leader.
func underLeader(cmd *exec.Cmd) (*exec.Cmd, *leader, error) {
	// The far end is inherited where it is. ExtraFiles would take descriptor 3 from the command.
	fds, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM, 0)
	if err != nil {
		return nil, nil, fmt.Errorf("cannot make a socket: %w", err)
	}
	unix.CloseOnExec(fds[0])
	l := &leader{socket: os.NewFile(uintptr(fds[0]), "leader"), farEnd: os.NewFile(uintptr(fds[1]), "leader"), path: cmd.Path}
	args := append([]string{leaderName, strconv.Itoa(fds[1]), cmd.Path}, cmd.Args...)
	return &exec.Cmd{Path: "/proc/self/exe", Args: args}, l, nil
}

// awaitStart returns the error of starting the command.
func (l *leader) awaitStart() error {
	_ = l.farEnd.Close() // the leader has its own
	errno, err := readByte(l.socket)
	switch {
	case err != nil:
		return fmt.Errorf("the session's leader did not start: %w", err)
	case errno != 0:
		return &fs.PathError{Op: "fork/exec", Path: l.path, Err: syscall.Errno(errno)}
	}
	return nil
}

func (l *leader) send(o order) { _, _ = l.socket.Write([]byte{byte(o)}) } // if it has gone, so has the job

func readByte(r io.Reader) (byte, error) {
	var b [1]byte
	_, err := io.ReadFull(r, b[:])
	return b[0], err
}

// receive returns a channel of the bytes that r has, until it ends.
func receive[T order | unix.Signal](r io.Reader) <-chan T {
	values := make(chan T)
	go func() {
		for b, err := readByte(r); err == nil; b, err = readByte(r) {
			values <- T(b)
		}
	}()
	return values
}

// job is the command, as the leader sees it.
type job struct {
	pid    int
	socket *os.File
	// stopped says that the job has stopped and softty has yet to resume it, and
	// suspended that softty itself has asked for that.
	stopped, suspended bool
}

// runAsLeader is the leader's main, if this process is one.
func runAsLeader(args []string) (status int, isLeader bool) {
	if len(args) < 4 || args[0] != leaderName {
		return 0, false
	}
	fd, err := strconv.Atoi(args[1])
	if err != nil {
		return exitUsage, true
	}
	unix.CloseOnExec(fd)
	signals := make(chan os.Signal, 16)
	catch(signals, unix.SIGCHLD, unix.SIGHUP, unix.SIGINT, unix.SIGQUIT, unix.SIGTERM)
	j := job{socket: os.NewFile(uintptr(fd), "softty")}
	j.pid, err = syscall.ForkExec(args[2], args[3:], &syscall.ProcAttr{
		Env: os.Environ(), Files: []uintptr{0, 1, 2}, Sys: &syscall.SysProcAttr{Foreground: true},
	})
	errno, _ := errors.AsType[syscall.Errno](err)
	if j.tell(byte(errno)); err != nil {
		return exitFailed, true
	}
	signal.Ignore(unix.SIGTTOU) // so that it can hand the terminal back to the job
	for orders := receive[order](j.socket); ; {
		select {
		case o := <-orders:
			j.obey(o)
		case sig := <-signals:
			if sig != unix.SIGCHLD {
				j.signal(sig.(unix.Signal))
				j.signal(unix.SIGCONT)
			} else if status, ended := j.look(); ended {
				return status, true
			}
		}
	}
}

func (j *job) tell(b byte) { _, _ = j.socket.Write([]byte{b}) } // if softty has gone, a hangup follows

// signal reaches the job's group, or the job alone if that has left it.
func (j *job) signal(s unix.Signal) {
	if unix.Kill(-j.pid, s) != nil {
		_ = unix.Kill(j.pid, s) // only a job that has changed its user can refuse
	}
}

func (j *job) obey(o order) {
	switch o {
	case suspendJob:
		j.suspended = true
		j.signal(unix.SIGTSTP)
	case resumeJob:
		if j.stopped {
			_ = unix.IoctlSetPointerInt(unix.Stdin, unix.TIOCSPGRP, j.pid) // the terminal may be hung up
		}
		if j.stopped || j.suspended {
			j.signal(unix.SIGCONT)
		}
		j.stopped, j.suspended = false, false
	case killJob:
		j.signal(unix.SIGKILL)
	}
}

// look follows a change of the job's state.
func (j *job) look() (status int, ended bool) {
	var w unix.WaitStatus
	switch pid, _ := unix.Wait4(j.pid, &w, unix.WNOHANG|unix.WUNTRACED|unix.WCONTINUED, nil); {
	case pid != j.pid:
	case w.Stopped():
		if j.stopped = true; !j.suspended {
			j.tell(byte(w.StopSignal()))
		}
	case w.Continued():
		if j.stopped { // by somebody else
			_ = unix.Kill(unix.Getppid(), unix.SIGCONT) // it harms no other parent
		}
		j.stopped = false
	default:
		return shellStatus(syscall.WaitStatus(w)), true
	}
	return 0, false
}
