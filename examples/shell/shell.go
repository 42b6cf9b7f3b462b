package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

const help = `programs: cat, echo WORDS, sleep SECONDS, count [N], stty [WORDS]; end with & for the background
builtins: jobs, fg [%N], bg [%N], kill [%N], help, exit
keys:     ^C interrupts, ^Z suspends, ^D ends input`

// The shell keeps these from itself, and gives its jobs the defaults back.
var shellSignals = []jobctl.Signal{jobctl.SIGINT, jobctl.SIGQUIT, jobctl.SIGTSTP, jobctl.SIGTTOU}

type shell struct {
	process
	jobs []*job // the last is the one that fg, bg and kill mean by default
}

func newShell(t *tty.Terminal) (*shell, error) {
	p, err := t.Dialect().NewTable().Start(jobctl.Options{})
	if err != nil {
		return nil, err
	}
	f, err := t.Open(p, 0) // p leads a session, so this acquires the terminal
	if err != nil {
		return nil, err
	}
	return &shell{process: process{p, f}}, errors.Join(
		p.SetDisposition(jobctl.Ignore, shellSignals...),
		p.SetDisposition(jobctl.Catch, jobctl.SIGINT), // so that ^C breaks the read at the prompt
	)
}

// run reads and carries out commands until exit, the end of input or a hangup.
func (sh *shell) run() error {
	defer sh.exit()
	buf := make([]byte, 4096)
	for {
		sh.reportJobs(false)
		sh.printf("$ ")
		n, err := sh.tty.Read(buf)
		switch {
		case errors.Is(err, io.EOF) || sh.Killed() != 0:
			sh.printf("exit\n")
			return nil
		case errors.Is(err, syscall.EINTR):
			sh.printf("\n")
			continue
		case err != nil:
			return err
		}
		text, background := strings.CutSuffix(strings.TrimSpace(string(buf[:n])), "&")
		switch words := strings.Fields(text); {
		case len(words) == 0:
		case words[0] == "exit":
			return nil
		default:
			if err := sh.execute(words, background); err != nil {
				sh.printf("%s: %v\n", words[0], err)
			}
		}
	}
}

func (sh *shell) execute(words []string, background bool) error {
	switch words[0] {
	case "help":
		sh.printf("%s\n", help)
		return nil
	case "jobs":
		sh.reportJobs(true)
		return nil
	case "fg", "bg", "kill":
		return sh.control(words[0], words[1:])
	}
	j, err := sh.fork(words)
	if err != nil {
		return err
	}
	if background {
		sh.printf("[%d] %d\n", j.number, j.PID())
		go j.run()
		return nil
	}
	return sh.inForeground(j, func() { go j.run() })
}

// fork makes a job in a process group of its own, but does not run it.
func (sh *shell) fork(words []string) (*job, error) {
	if programs[words[0]] == nil {
		return nil, errors.New("not found; try help")
	}
	p, err := sh.Fork(jobctl.Options{})
	if err != nil {
		return nil, err
	}
	f, err := sh.tty.Dup(p)
	if err = errors.Join(err, p.Setpgid(0, 0), p.SetDisposition(jobctl.Default, shellSignals...), p.Exec()); err != nil {
		process{p, f}.end()
		return nil, errors.Join(err, p.Reap())
	}
	j := &job{process: process{p, f}, number: 1, words: words, reported: running}
	for _, other := range sh.jobs {
		j.number = max(j.number, other.number+1)
	}
	sh.jobs = append(sh.jobs, j)
	return j, nil
}

// control is fg, bg and kill.
func (sh *shell) control(verb string, args []string) error {
	i := len(sh.jobs) - 1
	if len(args) > 0 {
		i = slices.IndexFunc(sh.jobs, func(j *job) bool { return strconv.Itoa(j.number) == strings.TrimPrefix(args[0], "%") })
	}
	if i < 0 || sh.jobs[i].Exited() {
		return errors.New("no such job")
	}
	j := sh.jobs[i]
	sh.jobs = append(slices.Delete(sh.jobs, i, i+1), j)
	switch verb {
	case "fg":
		sh.printf("%s\n", j.command())
		return sh.inForeground(j, func() { j.Signal(jobctl.SIGCONT) })
	case "bg":
		sh.printf("[%d] %s &\n", j.number, j.command())
		j.reported = running
		j.Signal(jobctl.SIGCONT)
	case "kill":
		j.terminate(jobctl.SIGTERM)
	}
	return nil
}

// inForeground lends j the terminal, sets it going, and waits for it to stop or end.
func (sh *shell) inForeground(j *job, start func()) error {
	err := sh.tty.SetForeground(j.PID())
	start()
	if err != nil {
		return err
	}
	// A hangup kills only the shell, which must then stop waiting.
	await(func() bool { return j.Stopped() || j.Exited() || sh.Killed() != 0 }, nil, j.Process, sh.Process)
	j.reported = running
	if j.Stopped() || j.Killed() != 0 {
		sh.printf("\n") // after the echo of the key
	}
	if j.Exited() {
		sh.reap(j)
	}
	if err := sh.tty.SetForeground(sh.PID()); err != nil {
		return err
	}
	// The prompt needs whole lines, whatever stty has been told.
	attr, err := sh.tty.Attr()
	if err != nil || attr.Lflag&termios.ICANON != 0 {
		return err
	}
	return errors.Join(attr.Stty("cooked"), sh.tty.SetAttr(termios.Now, attr))
}

// reportJobs lists the jobs, or those that have changed, and forgets the ended.
func (sh *shell) reportJobs(all bool) {
	for _, j := range slices.SortedFunc(slices.Values(sh.jobs), func(a, b *job) int { return a.number - b.number }) {
		if state := j.state(); all || state != j.reported {
			sh.printf("[%d] %-8s %s\n", j.number, state, j.command())
			j.reported = state
		}
		if j.reported != running && j.reported != stopped {
			sh.reap(j)
		}
	}
}

// reap forgets a job that has exited, as wait(2) does.
func (sh *shell) reap(j *job) {
	_ = j.Reap() // it is a zombie until now: nobody else waits for the shell's children
	sh.jobs = slices.DeleteFunc(sh.jobs, func(other *job) bool { return other == j })
}

func (sh *shell) exit() {
	for _, j := range sh.jobs {
		j.terminate(jobctl.SIGHUP)
	}
	sh.end() // this reaps the jobs, since no process adopts them
}

// printf ignores errors: the next read finds a terminal that has gone.
func (p process) printf(format string, args ...any) { _, _ = fmt.Fprintf(p.tty, format, args...) }
