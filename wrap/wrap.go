// Package wrap runs a real child process on a software terminal.
//
// The child gets a kernel pty, so that isatty, /dev/tty, poll and job control
// work, but the [tty.Terminal] does the echo, the editing and the signals. The
// caller types on, and reads the screen from, the terminal's Line:
//
//	p, err := wrap.Start(ctx, t, exec.Command("bash"), wrap.Config{})
//	defer p.Close()
//	go io.Copy(t.Line(), keyboard)
//	io.Copy(screen, t.Line()) // until the child has gone and all its output is read
//	err = p.Wait()
//
// By default the kernel keeps a copy of the settings and processes the output.
// With [Config.Intercept] the terminal answers the child's ioctls itself.
//
// The package needs Linux. Elsewhere [Start] returns [errors.ErrUnsupported].
package wrap

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"time"

	"github.com/softty/softty/tty"
)

const defaultGrace = time.Second

// Config says how to wrap a child. The zero value is the default way.
type Config struct {
	// Intercept has the terminal answer the child's terminal ioctls, through a
	// seccomp filter, on amd64 and arm64. Parity, speed, breaks, modem lines,
	// queue counts and output processing are then the terminal's own.
	//
	// The filter stays on the child and its descendants: set-uid programs gain no
	// privilege, none of them can intercept in turn, and any that outlive this
	// process get ENOSYS from terminal ioctls.
	Intercept bool

	// Device, if set, gives the terminal to the child as a serial port, not as
	// its standard streams and controlling terminal. It is called with the port's
	// path just before the child starts, to put that in cmd.Args or cmd.Env.
	Device func(path string)

	// Grace is how long Close lets the child live after the hangup; 0 means a
	// second.
	Grace time.Duration
}

// Process is a child on a terminal. Its methods are safe for concurrent use, but
// wait, so a handler of the terminal's events must not call them.
type Process struct{ child child }

// child is what each system provides.
type child interface {
	wait() error
	close()
}

// Start starts cmd in a new session, with t as its controlling terminal and as
// each standard stream that is nil. A terminal takes one child at a time. Call
// [Process.Wait], never cmd.Wait. When ctx ends, the Process is closed.
//
// The terminal's Line reads io.EOF once the child has exited, its descendants
// have closed the terminal, and all output has been read. Closing the Line, or
// dropping carrier, hangs the child up.
func Start(ctx context.Context, t *tty.Terminal, cmd *exec.Cmd, c Config) (*Process, error) {
	switch {
	case t == nil || cmd == nil:
		return nil, errors.New("wrap: Start needs a terminal and a command")
	case cmd.Process != nil:
		return nil, errors.New("wrap: the command has already been started")
	case c.Grace < 0:
		return nil, fmt.Errorf("wrap: Grace is negative (%v)", c.Grace)
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case c.Grace == 0:
		c.Grace = defaultGrace
	}
	child, err := start(ctx, t, cmd, c)
	if err != nil {
		return nil, err
	}
	return &Process{child}, nil
}

// Wait waits until the child has exited and the terminal has taken all that it
// wrote, so somebody must be reading the Line if that is more than the terminal
// holds. It returns what cmd.Wait would. If the context ended the child, the
// error also matches the context's.
//
// Descendants that outlive the child keep the terminal until they close it, or
// until Close.
func (p *Process) Wait() error { return p.child.wait() }

// Close hangs the child up, kills its process group if it outlasts
// [Config.Grace], and reaps it. The terminal stays open, and its Line can still
// read the output it had taken, except what a paced line has yet to send.
// Close may be called again, and returns nil.
func (p *Process) Close() error {
	p.child.close()
	return nil
}
