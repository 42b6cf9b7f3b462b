package wrap

import (
	"context"
	"encoding/binary"
	"errors"
	"os"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/wrap/internal/seccomp"
)

// request is an intercepted ioctl.
type request struct {
	seccomp.Call
	termios.RequestInfo
	arg []byte
	// busy is set if the request has succeeded, and its caller should yet wait for that port's device.
	busy *port
}

func newRequest(call seccomp.Call) *request {
	info, _ := termios.LinuxABI().Lookup(call.Command) // an open has none
	return &request{Call: call, RequestInfo: info, arg: make([]byte, info.Size)}
}

// carryOut has the port's terminal answer the request.
func (r *request) carryOut(ctx context.Context, p *port) error {
	// The kernel will refuse it too, and only the kernel can send SIGTTOU and
	// restart the call in one step. It gives an orphaned group EIO.
	if r.Modifies && !r.mayModify(p) {
		return seccomp.ErrToKernel
	}
	if p.device {
		if err := p.awaitClose(ctx); err != nil {
			return err
		}
	}
	switch r.Arg {
	case termios.ArgValue:
		binary.LittleEndian.PutUint32(r.arg, uint32(r.Operand))
	case termios.ArgIn:
		if err := r.Caller.Read(r.Operand, r.callersPart()); err != nil {
			return memoryError(err)
		}
	}
	if r.Arg != termios.ArgOut && !r.Waiting() {
		return unix.ESRCH
	}
	if err := r.forward(ctx, p); err != nil || r.Arg != termios.ArgOut && !r.Updates {
		return err
	}
	if !r.Waiting() {
		return unix.ESRCH
	}
	return memoryError(r.Caller.Write(r.Operand, r.callersPart()))
}

// callersPart returns as much of the argument as the caller has. With 32-bit pointers a
// serial_struct is shorter, but differs only in fields that we leave 0.
func (r *request) callersPart() []byte {
	if r.Narrow && (r.Request == termios.TIOCGSERIAL || r.Request == termios.TIOCSSERIAL) {
		return r.arg[:60]
	}
	return r.arg
}

func memoryError(err error) error {
	if errors.Is(err, unix.EPERM) {
		return errOpaque
	}
	return err
}

func (r *request) forward(ctx context.Context, p *port) error {
	if ctx.Err() != nil && r.takesTime() {
		return context.Cause(ctx)
	}
	if r.followsOutput(p) {
		if err := p.awaitOutput(ctx); err != nil {
			return err
		}
	}
	if r.Request == termios.FIONREAD {
		p.do(func() { binary.LittleEndian.PutUint32(r.arg, uint32(p.bridge.InputLen())) })
		return nil
	}
	if (r.Drains || r.Request == termios.TIOCOUTQ) && p.sendsAtOnce() {
		if done, err := r.forwardAsOnPty(ctx, p); done {
			return err
		}
	}
	err := p.relay.Forward(ctx, termios.LinuxABI(), r.Number, r.arg)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return context.Cause(ctx)
	}
	if err == nil && p.device && r.Arg != termios.ArgOut && !p.relay.AwaitDevice(ctx) {
		r.busy = p
	}
	if r.Request == termios.TIOCOUTQ {
		p.do(func() {
			unsent := uint32(p.bridge.OutputHeld() + p.pty.OutputLen())
			binary.LittleEndian.PutUint32(r.arg, binary.LittleEndian.Uint32(r.arg)+unsent)
		})
	}
	return err
}

// sendsAtOnce reports whether the port stands for a pty, and not for a serial line. To a
// pty's program, output has been sent as soon as it has been written.
func (p *port) sendsAtOnce() (yes bool) {
	p.do(func() { yes = !p.device && !p.bridge.Serial() })
	return yes
}

// undrained gives the request that sets the same settings without a drain.
var undrained = map[termios.Request]termios.Request{
	termios.TCSETSW: termios.TCSETS, termios.TCSETSW2: termios.TCSETS2, termios.TCSETAW: termios.TCSETA,
	termios.TCSETSF: termios.TCSETS, termios.TCSETSF2: termios.TCSETS2, termios.TCSETAF: termios.TCSETA,
}

// forwardAsOnPty carries out a request without regard to what the screen has yet to read,
// unless it is for a break.
func (r *request) forwardAsOnPty(ctx context.Context, p *port) (done bool, err error) {
	if !r.Settings {
		return r.Request == termios.TIOCOUTQ || r.Request == termios.TCSBRK && !r.takesTime(), nil
	}
	abi := termios.LinuxABI()
	forward := func(request termios.Request, arg []byte) error {
		info, _ := abi.Info(request) // Linux has them all
		return p.relay.Forward(ctx, abi, info.Number, arg)
	}
	if r.Flushes {
		if err := forward(termios.TCFLSH, make([]byte, 4)); err != nil { // 0 is TCIFLUSH
			return true, err
		}
	}
	return true, forward(undrained[r.Request], r.arg)
}

// takesTime reports whether the request waits after it has begun to act.
func (r *request) takesTime() bool {
	return r.Request == termios.TIOCMIWAIT || r.Request == termios.TCSBRKP || r.Request == termios.TCSBRK && uint32(r.Operand) == 0
}

// followsOutput reports whether the terminal must first take all that the child
// has written. No other request waits for that: it may be the one that is to
// restart or flush the output.
func (r *request) followsOutput(p *port) bool {
	if r.Drains || !r.Settings || r.Arg == termios.ArgOut {
		return r.Drains
	}
	old := p.term.Attr()
	a := old
	err := termios.LinuxABI().Apply(r.Request, &a, r.arg)
	return err == nil && (a.Oflag != old.Oflag || (a.Lflag^old.Lflag)&termios.XCASE != 0)
}

// mayModify applies the access rule. It takes no group for orphaned: that only
// chooses between two ways of refusing.
func (r *request) mayModify(p *port) bool {
	job := r.Caller.Stat()
	if job.Foreground <= 0 || job.Group == job.Foreground {
		return true
	}
	controls := false
	if p.do(func() { controls = p.pty.Controls(job) }); !controls {
		return true
	}
	s := r.Caller.Status()
	signal, err := jobctl.CheckAccess(jobctl.Linux(), jobctl.Caller{
		Background: true, Ignoring: s.Ignored.Has(unix.SIGTTOU), Blocking: s.Blocked.Has(unix.SIGTTOU),
	}, jobctl.Modify, false)
	return signal == 0 && err == nil
}
