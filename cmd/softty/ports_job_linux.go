package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"strconv"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/wrap"
)

// portJob is a command that is given serial ports. It stays in softty's process group, so that it
// shares the user's terminal as it would alone, and softty stands in for it towards the shell.
type portJob struct {
	cmd     *exec.Cmd
	witness *witness

	toldToEnd, sawInterrupt, toldToStop bool
}

// newPortJob must come before the ports are made: see startWitness.
func newPortJob(cmd *exec.Cmd) (*portJob, error) {
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	w, err := startWitness()
	return &portJob{cmd: cmd, witness: w}, err
}

func (r *rig) runJob(j *portJob) (int, error) {
	j.cmd.Env = append(os.Environ(), "SOFTTY_PID="+strconv.Itoa(os.Getpid()))
	for i, name := range r.names {
		j.cmd.Env = append(j.cmd.Env, name.variable+"="+r.paths[i])
	}
	changes := make(chan os.Signal, 1)
	signal.Notify(changes, unix.SIGCHLD)
	child, err := j.start(r.ports)
	if err != nil {
		status := startStatus(j.cmd, err)
		if status == exitFailed {
			err = fmt.Errorf("%w; without a command, softty %s needs no filter", err, r.name)
		}
		return status, err
	}
	j.started()
	ended := make(chan error, 1)
	go func() { ended <- child.Wait() }()
	for {
		select {
		case sig := <-r.signals:
			if !r.far.takes(sig) {
				j.passOn(sig.(unix.Signal), r.signals)
			}
		case <-changes:
			j.followStop(r.signals)
		case <-r.lost:
			r.lost, _ = nil, r.closePorts() // the same is returned at the end
		case err := <-ended:
			if j.cmd.ProcessState == nil {
				return exitFailed, errors.Join(err, child.Detach())
			}
			wait := j.cmd.ProcessState.Sys().(syscall.WaitStatus)
			status := shellStatus(wait)
			r.patient = !wait.Signaled() && (status < exitSignal || !j.toldToEnd)
			r.interrupted = wait.Signaled() && wait.Signal() == unix.SIGINT && (j.sawInterrupt || j.witness.got(unix.SIGINT))
			return status, child.Detach()
		}
	}
}

// start outlasts a ^Z that stops the command before its exec. Start would wait for that exec,
// and softty could not stop meanwhile. So the command is continued, and stopped again later.
func (j *portJob) start(ports []*wrap.Port) (child *wrap.Process, err error) {
	signals, done := make(chan os.Signal, 4), make(chan struct{})
	catch(signals, unix.SIGTSTP)
	signal.Notify(signals, unix.SIGCHLD)
	defer signal.Stop(signals)
	go func() {
		defer close(done)
		child, err = wrap.Start(context.Background(), nil, j.cmd, wrap.Config{Intercept: true, Ports: ports})
	}()
	for suspended := false; ; {
		select {
		case <-done:
			return child, err
		case sig := <-signals:
			suspended = suspended || sig == unix.SIGTSTP
		}
		if pid, sig := stoppedChild(unix.P_ALL, 0); suspended && sig == unix.SIGTSTP {
			_ = unix.Kill(pid, unix.SIGCONT) // it is our child, and not yet reaped
		}
	}
}

// started forgets what the group has been sent so far, since the command may have joined it
// too late. So passOn sends those signals again.
func (j *portJob) started() {
	for _, sig := range endingSignals {
		if j.witness.got(sig.(unix.Signal)) && sig == unix.SIGINT {
			j.sawInterrupt = true
		}
	}
	j.witness.got(unix.SIGTSTP)
}

// passOn sends the command a signal that softty has got, unless it has got it too.
func (j *portJob) passOn(sig unix.Signal, waiting chan os.Signal) {
	if sig == unix.SIGCONT {
		j.resume()
		return
	}
	ends := slices.Contains(endingSignals, os.Signal(sig))
	j.toldToEnd = j.toldToEnd || ends
	j.sawInterrupt = j.sawInterrupt || sig == unix.SIGINT
	j.toldToStop = j.toldToStop || sig == unix.SIGTSTP
	toGroup := j.witness.got(sig)
	if toGroup && ends { // timeout signals its child and then the group, and a process counts those as one
		dropWaiting(waiting, sig)
	}
	if group, err := unix.Getpgid(j.cmd.Process.Pid); !toGroup || err == nil && group != unix.Getpgrp() {
		_ = j.cmd.Process.Signal(sig) // it may just have exited
	}
	if sig == unix.SIGTSTP {
		j.followStop(waiting)
	}
}

func dropWaiting(waiting chan os.Signal, sig os.Signal) {
	for range len(waiting) {
		if other := <-waiting; other != sig {
			select {
			case waiting <- other:
			default:
			}
		}
	}
}

// followStop stops softty once the command has stopped, and no sooner: an editor first needs
// its ioctls answered. Where no shell would resume softty, a command that is stopped alone
// keeps its ports.
func (j *portJob) followStop(waiting chan os.Signal) {
	sig := stopSignal(j.cmd.Process.Pid)
	switch {
	case sig == 0 || !j.toldToStop && !leadsShellJob():
		return
	case sig == unix.SIGSTOP:
		raise(sig)
	default:
		withAction(sig, defaultAction, func() { raise(sig) })
	}
	// The command may have obeyed a ^Z before softty has looked at its own copy. SIGCONT has
	// cancelled the witness's, so ours would be passed on, and stop the job again.
	awaitCaught()
	dropWaiting(waiting, unix.SIGTSTP)
	j.resume()
}

// awaitCaught returns once the signals that the runtime has caught are in their channels.
func awaitCaught() {
	c := make(chan os.Signal, 1)
	signal.Notify(c, unix.SIGCHLD)
	signal.Stop(c) // it waits for that
}

func (j *portJob) resume() {
	if j.toldToStop = false; stopSignal(j.cmd.Process.Pid) != 0 {
		_ = j.cmd.Process.Signal(unix.SIGCONT) // it may just have been killed
	}
}

// stopSignal returns what has stopped a child, or 0 if it is not stopped.
func stopSignal(child int) unix.Signal {
	_, sig := stoppedChild(unix.P_PID, child)
	return sig
}

// stoppedChild takes the first two arguments of waitid. It returns zeros if none is stopped.
func stoppedChild(idType, id int) (pid int, sig unix.Signal) {
	var info unix.Siginfo
	if unix.Waitid(idType, id, &info, unix.WSTOPPED|unix.WNOHANG|unix.WNOWAIT, nil) != nil {
		return 0, 0
	}
	type childInfo struct { // package unix does not name these fields
		_      [3]int32
		_      [0]uintptr
		pid, _ int32
		status int32
	}
	child := (*childInfo)(unsafe.Pointer(&info))
	return int(child.pid), unix.Signal(child.status)
}

// leadsShellJob reports whether softty has a process group of its own on a terminal.
func leadsShellJob() bool {
	fd, err := unix.Open("/dev/tty", unix.O_RDONLY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return false
	}
	_ = unix.Close(fd)
	session, _ := unix.Getsid(0) // a process may ask about itself
	return unix.Getpgrp() == unix.Getpid() && session != unix.Getpid()
}
