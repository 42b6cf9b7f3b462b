package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

// pair joins this process's signals and its command to two ports and their cable.
type pair struct {
	terms   []*tty.Terminal // one, for a loopback plug
	ports   []*wrap.Port
	paths   [2]string
	folder  string // of the links that the user did not name
	cable   *tty.Cable
	signals chan os.Signal
	patient bool // the command has ended by itself, so its output is waited for
}

var endingSignals = []os.Signal{unix.SIGHUP, unix.SIGINT, unix.SIGQUIT, unix.SIGABRT, unix.SIGTERM}

// serve returns the exit status, and what to tell the user, if anything.
func (o pairOptions) serve() (status int, err error) {
	p := &pair{signals: make(chan os.Signal, 16)}
	var cmd *exec.Cmd
	if len(o.command) > 0 {
		if cmd = exec.Command(o.command[0], o.command[1:]...); cmd.Err != nil {
			return startStatus(cmd, cmd.Err), cmd.Err
		}
	}
	trace, err := openPairTrace(o.trace) // a FIFO waits for its reader, so signals are not yet caught
	if err != nil {
		return exitFailed, err
	}
	catch(p.signals, endingSignals...)
	catch(p.signals, unix.SIGUSR1, unix.SIGUSR2)
	if trace != nil {
		catch(trace.signals, endingSignals...)
		defer func() { status, err = trace.finish(status, err) }()
		o.cable.Trace = trace
	}
	signal.Notify(make(chan os.Signal, 1), unix.SIGPIPE) // it would leave the links behind
	defer func() { err = errors.Join(err, p.close()) }()
	if err := p.open(o); err != nil {
		return exitFailed, err
	}
	if cmd != nil {
		return p.run(cmd)
	}
	if _, err := fmt.Println(strings.Join(p.paths[:len(p.ports)], "\n")); err != nil {
		return exitFailed, err
	}
	for !p.isForUser(<-p.signals) {
	}
	return 0, nil
}

func (p *pair) open(o pairOptions) (err error) {
	for len(p.ports) == 0 || len(p.ports) == 1 && !o.loopback {
		term, err := tty.New(o.terminal)
		if err != nil {
			return err
		}
		port, err := wrap.OpenPort(term)
		if err != nil {
			return err
		}
		p.terms, p.ports = append(p.terms, term), append(p.ports, port)
	}
	if p.cable, err = tty.NewCable(p.terms[0], p.terms[len(p.terms)-1], o.cable); err != nil {
		return err
	}
	for i, link := range o.links {
		port := p.ports[i%len(p.ports)]
		switch {
		case link != "":
		case i == len(p.ports):
			p.paths[i] = p.paths[0]
			continue
		case len(o.command) == 0:
			p.paths[i] = port.Path()
			continue
		default: // a command's port can be hung up, and only a link outlasts that
			if link, err = p.spareLink("AB"[i : i+1]); err != nil {
				return err
			}
		}
		if err := port.Link(link); err != nil {
			return err
		}
		if p.paths[i], err = filepath.Abs(link); err != nil {
			return err
		}
	}
	return nil
}

func (p *pair) spareLink(name string) (path string, err error) {
	if p.folder == "" {
		if p.folder, err = os.MkdirTemp("", "softty-"); err == nil {
			err = os.Chmod(p.folder, 0o755) // the ports' own modes decide who may open them
		}
	}
	if err != nil {
		return "", fmt.Errorf("cannot make a folder for the ports' names (set TMPDIR, or give --link-a and --link-b): %w", err)
	}
	return filepath.Join(p.folder, "tty"+name), nil
}

// isForUser acts on the signals that move the plug, and reports whether sig is another.
func (p *pair) isForUser(sig os.Signal) bool {
	switch sig {
	case unix.SIGUSR1:
		p.cable.Unplug()
	case unix.SIGUSR2:
		p.cable.Plug()
	default:
		return true
	}
	return false
}

func (p *pair) run(cmd *exec.Cmd) (int, error) {
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	cmd.Env = append(os.Environ(), "SOFTTY_A="+p.paths[0], "SOFTTY_B="+p.paths[1], "SOFTTY_PID="+strconv.Itoa(os.Getpid()))
	child, err := wrap.Start(context.Background(), nil, cmd, wrap.Config{Intercept: true, Ports: p.ports})
	if err != nil {
		status := startStatus(cmd, err)
		if status == exitFailed {
			err = fmt.Errorf("%w; without a command, softty pair needs no filter", err)
		}
		return status, err
	}
	ended := make(chan error, 1)
	go func() { ended <- child.Wait() }()
	for interrupted := false; ; {
		select {
		case sig := <-p.signals:
			if !p.isForUser(sig) {
				continue
			}
			if interrupted = true; !typed(sig) {
				_ = cmd.Process.Signal(sig) // it may just have exited
			}
		case err := <-ended:
			if cmd.ProcessState == nil {
				return exitFailed, errors.Join(err, child.Detach())
			}
			wait := cmd.ProcessState.Sys().(syscall.WaitStatus)
			status := shellStatus(wait)
			p.patient = !wait.Signaled() && (status < exitSignal || !interrupted)
			return status, child.Detach()
		}
	}
}

// typed reports whether sig is taken to come from the user's keyboard. The command is
// in our process group, and has then had it too.
func typed(sig os.Signal) bool {
	if sig != unix.SIGINT && sig != unix.SIGQUIT {
		return false
	}
	fd, err := unix.Open("/dev/tty", unix.O_RDONLY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return false
	}
	defer func() { _ = unix.Close(fd) }()
	group, err := unix.IoctlGetUint32(fd, unix.TIOCGPGRP)
	return err == nil && int(group) == unix.Getpgrp()
}

// close lets a command's last output cross a paced cable, unless the user will not wait.
// It returns the losses.
func (p *pair) close() (err error) {
	hurry := func() {
		for _, term := range p.terms {
			_ = term.Close() // it returns nil
		}
	}
	closed := make(chan struct{})
	go func() {
		defer close(closed)
		for i, port := range p.ports {
			if failed := port.Close(); failed != nil {
				err = errors.Join(err, fmt.Errorf("port %c: %w", 'A'+i, failed))
			}
		}
	}()
	for waiting := true; waiting; {
		if !p.patient {
			hurry()
		}
		select {
		case sig := <-p.signals:
			p.patient = p.patient && !slices.Contains(endingSignals, sig)
		case <-closed:
			waiting = false
		}
	}
	if p.folder != "" {
		err = errors.Join(err, os.RemoveAll(p.folder))
	}
	if p.cable == nil {
		return err
	}
	_ = p.cable.Close() // it returns nil
	there, back := p.cable.Stats()
	if len(p.ports) == 1 {
		return errors.Join(err, losses("A to A", there))
	}
	return errors.Join(err, losses("A to B", there), losses("B to A", back))
}

// losses says what went wrong in one direction, if anything did.
func losses(route string, s tty.CableStats) error {
	var parts []string
	for _, kind := range []struct {
		bytes uint64
		what  string
	}{
		{s.Overrun, "lost to overruns"}, {s.Unplugged, "lost while unplugged"}, {s.Dropped, "dropped by noise"},
		{s.Corrupted, "corrupted by noise"}, {s.Marked, "given parity errors by noise"},
		{s.Misread, "misread because the ends' settings differ"},
	} {
		if kind.bytes > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", kind.bytes, kind.what))
		}
	}
	if parts == nil {
		return nil
	}
	return fmt.Errorf("%s: of %d bytes, %s", route, s.Sent, strings.Join(parts, ", "))
}
