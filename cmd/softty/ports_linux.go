package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

// farEnd is what the ports are wired to.
type farEnd interface {
	// connect may return a channel that is closed if the ports are hung up for good.
	connect(ctx context.Context, terms []*tty.Terminal, trace io.Writer) (lost <-chan struct{}, err error)
	// takes acts on a signal that is meant for the far end, and reports whether sig is one.
	takes(sig os.Signal) bool
	// close follows the ports' own, even if connect has failed, and returns the losses. The
	// closing of the terminals cuts it short.
	close() error
}

// portName is a name by which the user knows a port.
type portName struct {
	variable, file string // file is for a link that the user did not name
	flag, link     string
}

// rig joins this process's signals and its command to serial ports and their far end.
type rig struct {
	name   string
	far    farEnd
	labels []string      // one for each port, to begin a message about it
	names  []portName    // any beyond the ports name the first again
	grace  time.Duration // for the last output, if the user will not wait

	terms   []*tty.Terminal
	ports   []*wrap.Port
	paths   []string // by name
	folder  string   // of the links that the user did not name
	lost    <-chan struct{}
	signals chan os.Signal

	patient     bool // the command has ended by itself, so its output is waited for
	interrupted bool // softty is to die of SIGINT
}

var endingSignals = []os.Signal{unix.SIGHUP, unix.SIGINT, unix.SIGQUIT, unix.SIGABRT, unix.SIGTERM}

// serve returns the exit status, and what to tell the user, if anything.
func (r *rig) serve(o portOptions) (status int, err error) {
	if status, err = r.run(o); r.interrupted {
		if err != nil {
			tell(r.name, err.Error())
		}
		dieOf(unix.SIGINT)
		return status, nil
	}
	return status, err
}

func (r *rig) run(o portOptions) (status int, err error) {
	var command *portJob
	if len(o.command) > 0 {
		cmd := exec.Command(o.command[0], o.command[1:]...)
		if cmd.Err != nil {
			return startStatus(cmd, cmd.Err), cmd.Err
		}
		if command, err = newPortJob(cmd); err != nil {
			return exitFailed, err
		}
		defer command.witness.end()
	}
	trace, err := openPortTrace(o.trace) // a FIFO waits for its reader, so signals are not yet caught
	if err != nil {
		return exitFailed, err
	}
	if r.signals = make(chan os.Signal, 16); command != nil {
		r.signals = catchSignals()
	}
	catch(r.signals, endingSignals...)
	catch(r.signals, unix.SIGUSR1, unix.SIGUSR2)
	var traceTo io.Writer
	if trace != nil {
		catch(trace.signals, endingSignals...)
		defer func() { status, err = trace.finish(status, err) }()
		traceTo = trace
	}
	signal.Notify(make(chan os.Signal, 1), unix.SIGPIPE) // it would leave the links behind
	defer func() { err = errors.Join(err, r.close()) }()
	switch sig, err := r.open(o, traceTo); {
	case sig != 0 && command == nil:
		return 0, nil
	case sig != 0:
		r.interrupted = sig == unix.SIGINT
		return exitSignal + int(sig), nil
	case err != nil:
		return exitFailed, err
	case command != nil:
		return r.runJob(command)
	}
	return r.serveAlone()
}

// open makes the ports, and returns any signal that has told softty to end meanwhile.
func (r *rig) open(o portOptions, trace io.Writer) (_ unix.Signal, err error) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	ending, opened := make(chan os.Signal, 1), make(chan struct{})
	catch(ending, endingSignals...)
	go func() {
		defer close(opened)
		err = r.makePorts(ctx, o, trace)
	}()
	var sig os.Signal = unix.Signal(0)
	select {
	case <-opened:
	case sig = <-ending:
		cancel()
		<-opened
	}
	if signal.Stop(ending); len(ending) > 0 {
		sig = <-ending
	}
	return sig.(unix.Signal), err
}

func (r *rig) makePorts(ctx context.Context, o portOptions, trace io.Writer) (err error) {
	for range r.labels {
		term, err := tty.New(o.terminal)
		if err != nil {
			return err
		}
		port, err := wrap.OpenPort(term)
		if err != nil {
			return err
		}
		r.terms, r.ports = append(r.terms, term), append(r.ports, port)
	}
	if r.lost, err = r.far.connect(ctx, r.terms, trace); err != nil {
		return err
	}
	for i, name := range r.names {
		port, path := r.ports[i%len(r.ports)], ""
		switch {
		case name.link != "":
			path, err = linkTo(port, name.link)
		case i >= len(r.ports):
			path = r.paths[0]
		case len(o.command) == 0:
			path = port.Path()
		default: // a command's port can be hung up, and only a link outlasts that
			if err = r.makeFolder(); err == nil {
				path, err = linkTo(port, filepath.Join(r.folder, name.file))
			}
		}
		if err != nil {
			return err
		}
		r.paths = append(r.paths, path)
	}
	return nil
}

func linkTo(port *wrap.Port, link string) (path string, err error) {
	if err := port.Link(link); err != nil {
		return "", err
	}
	return filepath.Abs(link)
}

func (r *rig) makeFolder() (err error) {
	if r.folder != "" {
		return nil
	}
	if r.folder, err = os.MkdirTemp("", "softty-"); err == nil {
		err = os.Chmod(r.folder, 0o755) // the ports' own modes decide who may open them
	}
	if err == nil {
		return nil
	}
	var flags []string
	for _, name := range r.names {
		flags = append(flags, name.flag)
	}
	return fmt.Errorf("cannot make a folder for the ports' names (set TMPDIR, or give %s): %w", strings.Join(flags, " and "), err)
}

// serveAlone is for programs that are started elsewhere.
func (r *rig) serveAlone() (int, error) {
	if _, err := fmt.Println(strings.Join(r.paths[:len(r.ports)], "\n")); err != nil {
		return exitFailed, err
	}
	for {
		select {
		case sig := <-r.signals:
			if !r.far.takes(sig) && slices.Contains(endingSignals, sig) {
				return 0, nil
			}
		case <-r.lost:
			return exitFailed, nil
		}
	}
}

// closePorts also removes their folder, so that a later write to a port's name fails, and
// does not make a file. It may be called again.
func (r *rig) closePorts() (err error) {
	for i, port := range r.ports {
		if failed := port.Close(); failed != nil {
			err = errors.Join(err, fmt.Errorf("%s%w", r.labels[i], failed))
		}
	}
	if r.folder != "" {
		err = errors.Join(err, os.RemoveAll(r.folder))
	}
	return err
}

// close lets a command's last output reach the far end, unless the user will not wait.
// It returns the losses.
func (r *rig) close() error {
	closed := make(chan error, 1)
	go func() { closed <- errors.Join(r.closePorts(), r.far.close()) }()
	var limit <-chan time.Time
	if !r.patient {
		limit = time.After(r.grace)
	}
	for {
		select {
		case err := <-closed:
			return err
		case sig := <-r.signals:
			if r.patient && slices.Contains(endingSignals, sig) {
				limit = time.After(0)
			}
		case <-limit:
			for _, term := range r.terms {
				_ = term.Close() // it returns nil
			}
		}
	}
}
