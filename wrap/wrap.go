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
// There are two ways to deal with the ioctls by which the child reads and changes its
// settings. In the default way the kernel answers them, and the terminal follows just
// afterwards. That differs from a kernel's terminal in a few corners, but lets sudo
// work. With [Config.Intercept] the terminal answers them itself, and the child cannot
// tell it from a kernel's.
//
// [Open] gives such a pty with no child, for Go code that wants an *os.File.
// [OpenPort] gives a serial port, for any number of programs to open by its path.
//
// The package needs Linux. Elsewhere [Start], Open and OpenPort return [errors.ErrUnsupported].
package wrap

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"syscall"
	"time"

	"github.com/softty/softty/tty"
)

const defaultGrace = time.Second

// Config says how to wrap a child. The zero value is the default way, in which the kernel
// answers the child's ioctls.
type Config struct {
	// Intercept has the terminal answer the child's terminal ioctls, through a seccomp
	// filter, on amd64 and arm64. The child can then set parity and speed, send breaks,
	// use the modem lines and count a serial port's queues, and the terminal does all the
	// processing of its output. If the system refuses the filter, Start fails.
	//
	// The filter stays on the child and its descendants. None of them can intercept in
	// turn, and unless this process has CAP_SYS_ADMIN, set-uid programs such as sudo gain
	// no privilege. If any may outlive this process, see [Process.Detach].
	Intercept bool

	// TryIntercept is Intercept, but falls back to the default way if the system refuses
	// the filter. [Process.Intercepted] tells which way was taken.
	TryIntercept bool

	// Device, if set, gives the terminal to the child as a serial port, not as its
	// standard streams and controlling terminal. It is called with the port's path just
	// before the child starts, so that you can put that in cmd.Args or cmd.Env. The
	// child's opens and closes then move the modem lines, as on a [Port].
	Device func(path string)

	// Ports are serial ports that the child may open, by paths that you give it. Under
	// interception their terminals answer its ioctls too. With Ports, Start needs no
	// terminal of the child's own. Closing the Process leaves them open.
	Ports []*Port

	// Grace is how long [Process.Close] waits for the child to exit after hanging it up,
	// before it kills it; 0 means a second.
	Grace time.Duration
}

// Process is a child on a terminal. Its methods are safe for concurrent use, but
// wait, so a handler of the terminal's events must not call them.
//
// A child that nobody waits for is reaped once the garbage collector finds that nobody
// can: the Process, the command and cmd.Process are all out of reach.
type Process struct{ child child }

// child is what each system provides.
type child interface {
	wait() error
	close()
	detach() error
	way() (intercepted bool, refusal error)
	foreground() int
}

// Start starts cmd in a new session, with t as its controlling terminal and as
// each standard stream that is nil. A terminal takes one child at a time. When ctx
// ends, the Process is closed. If Start is refused, cmd is as it was, and can be
// started another way. t may be nil if there are [Config.Ports]: the child's session
// and streams are then as cmd has them.
//
// The terminal's Line reads io.EOF once the child has exited, its descendants
// have closed the terminal, and all output has been read. Closing the Line, or
// dropping carrier, hangs the child up. Input that the child has not read stays in
// the terminal, for its next reader or child.
func Start(ctx context.Context, t *tty.Terminal, cmd *exec.Cmd, c Config) (*Process, error) {
	switch {
	case t == nil && (len(c.Ports) == 0 || c.Device != nil) || cmd == nil:
		return nil, errors.New("wrap: Start needs a terminal and a command")
	case slices.ContainsFunc(c.Ports, func(p *Port) bool { return p == nil || p.port == nil }):
		return nil, errors.New("wrap: each of Config.Ports must come from OpenPort")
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
// holds. On a paced or cabled line it also waits until that has been sent, so a Close
// after Wait loses none of it. It returns what cmd.Wait would. If the context ended the child, the
// error also matches the context's.
//
// As with cmd.Wait, finish reading from cmd.StdoutPipe first. You may call cmd.Wait
// instead, or before; it does not wait for the output.
//
// Descendants that outlive the child keep the terminal until they close it, or
// until Close.
func (p *Process) Wait() error { return p.child.wait() }

// Close hangs the child up, kills its process group if it outlasts
// [Config.Grace], and reaps it. The terminal stays open, and its Line can still
// read the child's output, except what a paced line has yet to send.
// Close may be called again, and returns nil.
//
// If a goroutine of yours is in cmd.Wait, or has been started for it, Close leaves the
// status to that call. In a program that keeps its processors busy, letting such a
// goroutine begin can take a few tenths of a second, unless Wait has been called. A cmd.Wait
// that comes later fails, but Wait and cmd.ProcessState still have the status.
func (p *Process) Close() error {
	p.child.close()
	return nil
}

// Detach is Close for a program that is about to exit. Descendants of an intercepted
// child that live on, such as a tmux server, need somebody to answer their filter, or
// all their terminal ioctls fail. This process does that for as long as it lives.
//
// If there are any, Detach starts a copy of this executable to take over, which ends
// with the last of them. The copy runs package initialisers as far as this package's,
// and never main.
func (p *Process) Detach() error { return p.child.detach() }

// Intercepted reports whether the child's ioctls are intercepted. If not, and
// [Config.TryIntercept] was set, refusal says why.
func (p *Process) Intercepted() (yes bool, refusal error) { return p.child.way() }

// Foreground returns the id of the terminal's foreground process group: the job that
// a shell is running, or the shell itself at its prompt. It fails with
// syscall.ENOTTY if there is none, as after the child's exit or with [Config.Device].
func (p *Process) Foreground() (pgid int, err error) {
	if pgid = p.child.foreground(); pgid == 0 {
		return 0, fmt.Errorf("wrap: the terminal has no foreground process group: %w", syscall.ENOTTY)
	}
	return pgid, nil
}
