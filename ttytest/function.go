package ttytest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/tty"
)

// Go runs a function as the terminal's program, on a goroutine of its own. The
// File is closed when the function returns. It has no job control: to have ^C stop it,
// use [Terminal.GoContext].
//
// When the test ends the terminal is closed, so that calls on the File fail. The
// test fails if the function does not return then, or if it had already returned
// an error that [Terminal.Wait] did not collect.
func (t *Terminal) Go(run func(*tty.File) error) {
	t.tb.Helper()
	p := t.nextProgram()
	f := t.openFile("Go")
	t.runFunction(p, func() error { return run(f) }, f.Close)
}

// GoContext is [Terminal.Go] for a function that ^C can stop. SIGINT cancels the context,
// and so does the end of the test. From then on the File's reads fail with
// [os.ErrDeadlineExceeded], even one that is waiting, while its writes still work. If the
// function returns that error, the one from Wait also matches [context.Canceled].
func (t *Terminal) GoContext(run func(context.Context, *tty.File) error) {
	t.tb.Helper()
	p := t.nextProgram()
	f := t.openFile("GoContext")
	ctx, cancel := context.WithCancel(context.Background())
	p.interrupt = func() {
		cancel()
		_ = f.SetReadDeadline(time.Now()) // it fails only if the File is closed
	}
	t.runFunction(p, func() error {
		defer cancel()
		err := run(ctx, f)
		if ctx.Err() != nil && errors.Is(err, os.ErrDeadlineExceeded) {
			return fmt.Errorf("%w: %w", ctx.Err(), err)
		}
		return err
	}, f.Close)
}

func (t *Terminal) openFile(caller string) *tty.File {
	t.tb.Helper()
	t.needSoftware(caller)
	f, err := t.device.Open(nil, 0)
	if err != nil {
		t.fail("cannot open the terminal: %v", err)
	}
	return f
}

// GoFile is [Terminal.Go] for a function that wants a real descriptor, as x/term, survey
// and Bubble Tea do: see [wrap.Open]. It needs a pty and real time, as [Terminal.Start] does.
func (t *Terminal) GoFile(run func(*os.File) error) {
	t.tb.Helper()
	t.fallBackOnKernel()
	p := t.nextProgram()
	d, err := t.line.open()
	if err != nil {
		t.tb.Fatalf("ttytest: %v", err)
	}
	d.SignalSelf(t.selfSignals...)
	p.file = d
	t.runFunction(p, func() error { return run(d.File()) }, d.Close)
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
	p.release = sync.OnceValue(closeFile)
	t.setProgram(p)
	go func() {
		err := errors.New("the function called runtime.Goexit")
		defer func() {
			// The result comes first, so that a test that sees the close can report it.
			t.update(func() { p.ended, p.err = true, err })
			_ = p.release() // the function may have closed it
		}()
		err = run()
	}()
}
