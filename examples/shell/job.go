package main

import (
	"strings"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/tty"
)

// A process is what a goroutine needs to act as one: an identity and a descriptor.
type process struct {
	*jobctl.Process
	tty *tty.File
}

// end closes the descriptor and exits, in the order that a kernel does. The process
// stays as a zombie, so its group can be named until the shell has seen the end.
func (p process) end() {
	if p.tty != nil {
		_ = p.tty.Close() // an unpaced terminal has nothing to drain
	}
	p.ExitAsZombie()
}

// sleep reports whether p is still alive after d.
func (p process) sleep(d time.Duration) bool {
	await(func() bool { return p.Killed() != 0 }, time.After(d), p.Process)
	return p.Killed() == 0
}

// await returns when done holds, or at timeout. It looks again whenever one of
// the processes changes.
func await(done func() bool, timeout <-chan time.Time, processes ...*jobctl.Process) {
	changed := make(chan struct{}, 1)
	for _, p := range processes {
		defer p.Watch(func() {
			select {
			case changed <- struct{}{}:
			default:
			}
		})()
	}
	for !done() {
		select {
		case <-changed:
		case <-timeout:
			return
		}
	}
}

// A job is one program, alone in its process group.
type job struct {
	process
	number   int
	words    []string
	reported string // the state that the user last heard of
}

const running, stopped = "Running", "Stopped"

// run is the job's goroutine. Nothing can stop or kill a goroutine from outside,
// but its reads and writes wait while the process is stopped, and fail once it
// has been killed, which comes to the same.
func (j *job) run() {
	if err := programs[j.words[0]](j.process, j.words[1:]); err != nil {
		j.printf("%s: %v\n", j.words[0], err)
	}
	await(func() bool { return !j.Stopped() }, nil, j.Process)
	j.end()
}

func (j *job) command() string { return strings.Join(j.words, " ") }

func (j *job) state() string {
	switch {
	case j.Stopped():
		return stopped
	case !j.Exited():
		return running
	case j.Killed() != 0:
		return j.Killed().String()
	}
	return "Done"
}

// terminate ends the job. A stopped process takes a signal only once continued.
func (j *job) terminate(sig jobctl.Signal) {
	j.Signal(sig)
	j.Signal(jobctl.SIGCONT)
	await(j.Exited, nil, j.Process)
}
