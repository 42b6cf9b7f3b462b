package ttytest

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/softty/softty/internal/shared/command"
	"github.com/softty/softty/ttytest/internal/xterm"
	"github.com/softty/softty/wrap"
)

// program is the function or command that runs on a Terminal.
type program struct {
	child     child        // nil for a function
	file      descriptor   // nil unless it is from GoFile
	release   func() error // lets go of the terminal; a second call waits for the first
	interrupt func()       // nil unless it is from GoContext
	watched   bool         // somebody waits for the child
	awaited   bool         // by Wait
	// reported says that the test has been given err, by Wait or in a failure.
	reported bool
	found    terminalState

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

// Start runs a real command as the terminal's program, as [wrap.Start] does. It needs
// real time, so it must not be called in a bubble of testing/synctest. On macOS and the
// BSDs the terminal becomes one from [NewKernel]; on other systems but Linux, the test fails.
//
// When the test ends the command is hung up on, and its process group is killed
// if it outlasts [wrap.Config.Grace]. Its status counts only through [Terminal.Wait].
func (t *Terminal) Start(cmd *exec.Cmd, c wrap.Config) {
	t.tb.Helper()
	t.fallBackOnKernel()
	p := t.nextProgram()
	if t.display != nil && cmd != nil {
		setTERM(cmd)
	}
	piped := cmd != nil && command.HasPipe(cmd)
	var err error
	if p.child, err = t.line.start(cmd, c); err != nil {
		t.tb.Fatalf("ttytest: %v", err)
	}
	p.release = p.child.Close
	t.setProgram(p)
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

// setTERM replaces a TERM that is only inherited: it describes some other terminal.
func setTERM(cmd *exec.Cmd) {
	own, inherited := cmd.Env, os.Environ()
	if len(own) >= len(inherited) && slices.Equal(own[:len(inherited)], inherited) {
		own = own[len(inherited):]
	}
	if !slices.ContainsFunc(own, func(v string) bool { return strings.HasPrefix(v, "TERM=") }) {
		cmd.Env = append(cmd.Environ(), "TERM="+xterm.Name)
	}
}

// nextProgram frees the terminal of the last program, and notes how the next will find it.
func (t *Terminal) nextProgram() *program {
	t.tb.Helper()
	if last := t.program; last != nil {
		if !last.awaited {
			t.fail("the terminal has a program already; call Wait before you start the next")
		}
		_ = last.release() // its output has ended, so nothing is left to lose
	}
	return &program{found: t.state()}
}

// setProgram is called once p has the terminal open, so that the output has not ended.
func (t *Terminal) setProgram(p *program) {
	if t.program != nil {
		t.reader.Wait()
		t.read()
	}
	t.update(func() { t.program = p })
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
//
// You can then start another program. As in a shell, it finds the settings and the screen
// as this one left them.
func (t *Terminal) Wait() error {
	t.tb.Helper()
	p := t.awaitProgram()
	p.reported, p.awaited = true, true
	return p.err
}

func (t *Terminal) awaitProgram() *program {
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
	return p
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
	if p.interrupt != nil {
		p.interrupt()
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
