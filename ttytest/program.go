package ttytest

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/softty/softty/internal/shared/command"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

// program is the function or command that runs on a Terminal.
type program struct {
	child   child      // nil for a function
	file    descriptor // nil unless it is from GoFile
	watched bool       // somebody waits for the child
	// reported says that the test has been given err, by Wait or in a failure.
	reported bool

	ended bool
	err   error
}

func (p *program) state() string {
	switch {
	case !p.ended:
		return "running"
	case p.err != nil:
		p.reported = true
		return fmt.Sprintf("ended with the error %q", p.err)
	}
	return "ended"
}

// Go runs a function as the terminal's program, on a goroutine of its own. The
// File is closed when the function returns. It has no job control: to act on ^C,
// set [tty.Config.OnSignal].
//
// When the test ends the terminal is closed, so that calls on the File fail. The
// test fails if the function does not return then, or if it had already returned
// an error that [Terminal.Wait] did not collect.
func (t *Terminal) Go(run func(*tty.File) error) {
	t.tb.Helper()
	t.checkIdle()
	t.needSoftware("Go")
	f, err := t.device.Open(nil, 0)
	if err != nil {
		t.fail("cannot open the terminal: %v", err)
	}
	t.runFunction(new(program), func() error { return run(f) }, f.Close)
}

// GoFile is [Terminal.Go] for a function that wants a real descriptor, as x/term, survey
// and Bubble Tea do: see [wrap.Open]. It needs a pty and real time, as [Terminal.Start] does.
func (t *Terminal) GoFile(run func(*os.File) error) {
	t.tb.Helper()
	t.checkIdle()
	t.fallBackOnKernel()
	d, err := t.line.open()
	if err != nil {
		t.tb.Fatalf("ttytest: %v", err)
	}
	d.SignalSelf(t.selfSignals...)
	t.runFunction(&program{file: d}, func() error { return run(d.File()) }, d.Close)
}

// SignalSelf has the terminal send these signals to the test's own process, while a
// function from [Terminal.GoFile] runs. Bubble Tea needs SIGWINCH to notice a resize. A
// kernel pty can send only that one.
func (t *Terminal) SignalSelf(signals ...jobctl.Signal) {
	t.tb.Helper()
	if slices.ContainsFunc(signals, func(s jobctl.Signal) bool { return s != jobctl.SIGWINCH }) {
		t.needSoftware("a signal other than SIGWINCH")
	}
	if t.selfSignals = slices.Clone(signals); t.program != nil && t.program.file != nil {
		t.program.file.SignalSelf(signals...)
	}
}

func (t *Terminal) runFunction(p *program, run, closeFile func() error) {
	t.program = p
	go func() {
		err := errors.New("the function called runtime.Goexit")
		defer func() {
			// The result comes first, so that a test that sees the close can report it.
			t.update(func() { p.ended, p.err = true, err })
			_ = closeFile() // the function may have closed it
		}()
		err = run()
	}()
}

// Start runs a real command as the terminal's program, as [wrap.Start] does. It needs
// real time, so it must not be called in a bubble of testing/synctest. On macOS and the
// BSDs the terminal becomes one from [NewKernel]; on other systems but Linux, the test fails.
//
// When the test ends the command is hung up on, and its process group is killed
// if it outlasts [wrap.Config.Grace]. Its status counts only through [Terminal.Wait].
func (t *Terminal) Start(cmd *exec.Cmd, c wrap.Config) {
	t.tb.Helper()
	t.checkIdle()
	t.fallBackOnKernel()
	if t.display != nil && cmd != nil {
		setTERM(cmd)
	}
	piped := cmd != nil && command.HasPipe(cmd)
	child, err := t.line.start(cmd, c)
	if err != nil {
		t.tb.Fatalf("ttytest: %v", err)
	}
	t.program = &program{child: child}
	if !piped { // waiting would close the pipe under its reader
		t.watchChild()
	}
}

func (t *Terminal) watchChild() {
	p := t.program
	if p.child == nil || p.watched {
		return
	}
	p.watched = true
	go func() {
		err := p.child.Wait()
		t.update(func() { p.ended, p.err = true, err })
	}()
}

// termName is the kind of terminal that a Display is.
const termName = "xterm-256color"

// setTERM replaces a TERM that is only inherited: it describes some other terminal.
func setTERM(cmd *exec.Cmd) {
	own, inherited := cmd.Env, os.Environ()
	if len(own) >= len(inherited) && slices.Equal(own[:len(inherited)], inherited) {
		own = own[len(inherited):]
	}
	if !slices.ContainsFunc(own, func(v string) bool { return strings.HasPrefix(v, "TERM=") }) {
		cmd.Env = append(cmd.Environ(), "TERM="+termName)
	}
}

func (t *Terminal) checkIdle() {
	t.tb.Helper()
	if t.program != nil {
		t.fail("the terminal has a program already; make another terminal")
	}
}

// programEnded says, under the lock, why settings and signals will not change.
func (t *Terminal) programEnded() error {
	if t.program != nil && t.program.ended {
		return errors.New("the program has ended")
	}
	return nil
}

// Wait waits until the program has ended, whatever it started has closed the
// terminal, and all output is on the screen. It returns the function's error,
// or that of the command's Wait.
func (t *Terminal) Wait() error {
	t.tb.Helper()
	p := t.program
	if p == nil {
		t.fail("there is no program to wait for; call Go or Start first")
	}
	t.watchChild()
	t.expect("the program to end and close the terminal", func() bool {
		t.mu.Lock()
		defer t.mu.Unlock()
		return p.ended && t.screen.ended != nil
	}, never)
	p.reported = true
	return p.err
}

func never() error { return nil }

// close hangs up, and sees the program out.
func (t *Terminal) close() {
	t.tb.Helper()
	p := t.program
	if p == nil {
		_ = t.line.Close() // nothing is left to tell
		return
	}
	ended := func() bool {
		t.mu.Lock()
		defer t.mu.Unlock()
		return p.ended
	}
	if p.child == nil && ended() && p.err != nil && !p.reported {
		t.tb.Errorf("%s", t.report("the program failed, and the test did not call Wait"))
	}
	_ = t.line.Close()
	if t.watchChild(); p.child != nil {
		_ = p.child.Close() // it returns nil
	}
	// A test may have shortened Timeout for a wait that should be brief.
	t.Timeout = max(t.Timeout, defaultTimeout)
	if t.await(ended, never) != nil {
		t.tb.Errorf("%s", t.report(fmt.Sprintf("the program was still running %v after the terminal closed", t.Timeout)))
	}
}
