package main

import (
	"encoding/binary"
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

// An order has the leader send a signal.
type order struct {
	Signal uint8
	To     target
}

type target uint8

const (
	theCommand target = iota // its first process alone
	theJob                   // its process group
)

const ready byte = 0

// A start tells softty how starting the command went.
type start struct{ Pid, Errno uint32 }

// A report tells softty how the command's state has changed.
type report struct {
	Status syscall.WaitStatus
	// Resumes counts the orders for SIGCONT so far, which shows a stop that is already over.
	Resumes uint32
}

// leader is softty's end of the socket. Each end first sends a byte when it is ready.
// Then the leader sends a start and its reports, and softty its orders.
type leader struct {
	cmd            *exec.Cmd // runs the leader
	socket, farEnd *os.File
	path           string        // the command's
	job            int           // its process, and group
	reports        <-chan report // the last says how the command ended
	resumes        uint32
}

// newLeader returns a leader for cmd, which is yet to be started.
func newLeader(cmd *exec.Cmd) (*leader, error) {
	// The far end is inherited where it is. ExtraFiles would take descriptor 3 from the command.
	fds, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM, 0)
	if err != nil {
		return nil, fmt.Errorf("cannot make a socket: %w", err)
	}
	unix.CloseOnExec(fds[0])
	l := &leader{socket: os.NewFile(uintptr(fds[0]), "leader"), farEnd: os.NewFile(uintptr(fds[1]), "leader"), path: cmd.Path}
	args := append([]string{leaderName, strconv.Itoa(fds[1]), cmd.Path}, cmd.Args...)
	l.cmd = &exec.Cmd{Path: "/proc/self/exe", Args: args}
	return l, nil
}

func (l *leader) awaitReady() {
	_ = l.farEnd.Close()                  // the leader has its own
	_, _ = l.socket.Read(make([]byte, 1)) // if that has gone, startCommand says so
}

var errNoLeader = errors.New("the session's leader did not start")

func (l *leader) startCommand() error {
	send(l.socket, ready)
	var s start
	switch err := binary.Read(l.socket, binary.NativeEndian, &s); {
	case err != nil:
		return fmt.Errorf("%w: %w", errNoLeader, err)
	case s.Errno != 0:
		return &fs.PathError{Op: "fork/exec", Path: l.path, Err: syscall.Errno(s.Errno)}
	}
	l.job = int(s.Pid)
	// Only SIGKILL keeps a leader from its own last report.
	l.reports = receive(l.socket, report{Status: syscall.WaitStatus(unix.SIGKILL)})
	return nil
}

func (l *leader) signal(sig unix.Signal, to target) { send(l.socket, order{uint8(sig), to}) }

func (l *leader) resume() {
	l.resumes++
	l.signal(unix.SIGCONT, theJob)
}

// outdated reports whether the command has been resumed since r was sent.
func (l *leader) outdated(r report) bool { return r.Resumes != l.resumes }

// send fails only if the other end has gone, which shows in other ways.
func send[T order | report | start | byte](w io.Writer, message T) {
	_ = binary.Write(w, binary.NativeEndian, message)
}

// receive returns a channel of the messages that r has, and then last.
func receive[T order | report](r io.Reader, last T) <-chan T {
	messages := make(chan T)
	go func() {
		for m := new(T); binary.Read(r, binary.NativeEndian, m) == nil; {
			messages <- *m
		}
		messages <- last
	}()
	return messages
}

// job is the command, as the leader sees it.
type job struct {
	pid     int
	socket  *os.File
	resumes uint32
	// stopped says that the job has stopped and softty has yet to resume it, and frozen
	// that softty itself has done that, with SIGSTOP.
	stopped, frozen bool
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
	signal.Notify(signals, unix.SIGCHLD)
	catch(signals, unix.SIGHUP, unix.SIGINT, unix.SIGQUIT, unix.SIGTERM)
	j := job{socket: os.NewFile(uintptr(fd), "softty")}
	send(j.socket, ready)
	if _, err := j.socket.Read(make([]byte, 1)); err != nil {
		return exitFailed, true
	}
	j.pid, err = syscall.ForkExec(args[2], args[3:], &syscall.ProcAttr{
		Env: os.Environ(), Files: []uintptr{0, 1, 2}, Sys: &syscall.SysProcAttr{Foreground: true},
	})
	errno, _ := errors.AsType[syscall.Errno](err)
	if send(j.socket, start{uint32(j.pid), uint32(errno)}); err != nil {
		return exitFailed, true
	}
	signal.Ignore(unix.SIGTTOU) // so that it can hand the terminal back to the job
	// If softty is killed, a hangup follows, which a stopped job must wake up for.
	for orders := receive(j.socket, order{uint8(unix.SIGCONT), theJob}); ; {
		select {
		case o := <-orders:
			j.obey(unix.Signal(o.Signal), o.To)
		case sig := <-signals:
			if sig != unix.SIGCHLD {
				j.signal(sig.(unix.Signal), theJob)
				j.signal(unix.SIGCONT, theJob)
			} else if status, ended := j.look(); ended {
				return status, true
			}
		}
	}
}

// signal reaches the command alone if it has left its group.
func (j *job) signal(sig unix.Signal, to target) {
	if to == theCommand || unix.Kill(-j.pid, sig) != nil {
		_ = unix.Kill(j.pid, sig) // only a job that has changed its user can refuse
	}
}

// stoppedStatus is what wait gives for a child that SIGSTOP has stopped.
const stoppedStatus = syscall.WaitStatus(unix.SIGSTOP)<<8 | 0x7f

func (j *job) obey(sig unix.Signal, to target) {
	switch sig {
	case unix.SIGSTOP:
		// Reported at once: a shell never stops if its child does so between vfork and exec.
		j.stopped, j.frozen = true, true
		defer send(j.socket, report{stoppedStatus, j.resumes})
	case unix.SIGCONT:
		if j.stopped && !j.frozen { // a shell that suspends itself gives the terminal away
			_ = unix.IoctlSetPointerInt(unix.Stdin, unix.TIOCSPGRP, j.pid) // the terminal may be hung up
		}
		j.stopped, j.frozen = false, false
		j.resumes++
	}
	j.signal(sig, to)
}

// look follows a change of the job's state.
func (j *job) look() (status int, ended bool) {
	var w syscall.WaitStatus
	if pid, _ := syscall.Wait4(j.pid, &w, unix.WNOHANG|unix.WUNTRACED|unix.WCONTINUED, nil); pid != j.pid {
		return 0, false
	}
	if !w.Continued() && (!w.Stopped() || !j.frozen) {
		send(j.socket, report{w, j.resumes})
	}
	if j.stopped && !w.Stopped() { // somebody else has continued or killed it
		_ = unix.Kill(unix.Getppid(), unix.SIGCONT) // it harms no other parent
	}
	j.stopped = w.Stopped()
	return shellStatus(w), w.Exited() || w.Signaled()
}
