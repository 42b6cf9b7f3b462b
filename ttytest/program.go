package ttytest

import (
	"context"
	"errors"
	"fmt"
	"os/exec"

	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

// program is the function or command that runs on a Terminal.
type program struct {
	child *wrap.Process // nil for a function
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
	f, err := t.device.Open(nil, 0)
	if err != nil {
		t.fail("cannot open the terminal: %v", err)
	}
	p := new(program)
	t.program = p
	go func() {
		err := errors.New("the function called runtime.Goexit")
		defer func() {
			// The result comes first, so that a test that sees the close can report it.
			t.update(func() { p.ended, p.err = true, err })
			_ = f.Close() // the function may have closed it
		}()
		err = run(f)
	}()
}

// Start runs a real command as the terminal's program, as [wrap.Start] does. It
// needs Linux and real time: elsewhere it fails the test, and it must not be
// called in a bubble of testing/synctest.
//
// When the test ends the command is hung up on, and its process group is killed
// if it outlasts [wrap.Config.Grace]. Its status counts only through [Terminal.Wait].
func (t *Terminal) Start(cmd *exec.Cmd, c wrap.Config) {
	t.tb.Helper()
	t.checkIdle()
	child, err := wrap.Start(context.Background(), t.device, cmd, c)
	if err != nil {
		t.tb.Fatalf("ttytest: %v", err)
	}
	p := &program{child: child}
	t.program = p
	go func() {
		err := child.Wait()
		t.update(func() { p.ended, p.err = true, err })
	}()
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
		_ = t.device.Close() // it cannot fail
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
	_ = t.device.Close()
	if p.child != nil {
		_ = p.child.Close() // nor can this
	}
	// A test may have shortened Timeout for a wait that should be brief.
	t.Timeout = max(t.Timeout, defaultTimeout)
	if t.await(ended, never) != nil {
		t.tb.Errorf("%s", t.report(fmt.Sprintf("the program was still running %v after the terminal closed", t.Timeout)))
	}
}
