package wrap

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/termios"
)

// kernelRequests concern real processes and descriptors, so the kernel keeps
// them. It also has a true copy of the window size.
var kernelRequests = []termios.Request{
	termios.FIONBIO, termios.FIOASYNC,
	termios.TIOCGPGRP, termios.TIOCSPGRP, termios.TIOCGSID, termios.TIOCSCTTY, termios.TIOCNOTTY,
	termios.TIOCEXCL, termios.TIOCNXCL, termios.TIOCGEXCL, termios.TIOCCONS, termios.TIOCGWINSZ,
}

// interceptor answers the terminal ioctls of a child and its descendants. It
// lasts as long as any of them, since without it their ioctls on every terminal
// would fail. Once the bridge is down it leaves all to the kernel.
type interceptor struct {
	listener listener
	bridge   *bridge
	slow     sync.WaitGroup // requests that wait
	finished chan struct{}
}

// startIntercepted starts cmd under the filter.
func startIntercepted(cmd *exec.Cmd, b *bridge, exited <-chan struct{}) (*interceptor, error) {
	if auditArch == 0 {
		return nil, cannotIntercept(fmt.Errorf("it needs amd64 or arm64, not %s: %w", runtime.GOARCH, errors.ErrUnsupported))
	}
	if err := checkInspection(); err != nil {
		return nil, cannotIntercept(err)
	}
	var numbers []uint32
	for _, info := range termios.LinuxABI().Requests() {
		if !slices.Contains(kernelRequests, info.Request) {
			numbers = append(numbers, info.Number)
		}
	}
	i := &interceptor{bridge: b, finished: make(chan struct{})}
	started := make(chan error, 1)
	onSpareThread(func() {
		var err error
		if i.listener, err = installFilter(ioctlFilter(numbers)); err != nil {
			started <- cannotIntercept(err)
			return
		}
		go i.serve()
		err = cmd.Start()
		// Pdeathsig is sent when the thread that started the child ends.
		stay := err == nil && cmd.SysProcAttr != nil && cmd.SysProcAttr.Pdeathsig != 0
		if started <- err; stay {
			<-exited
		}
	})
	return i, <-started
}

func cannotIntercept(cause error) error {
	return fmt.Errorf("wrap: cannot intercept: %w; the default way (no Config.Intercept, no --intercept) needs no filter", cause)
}

func (i *interceptor) serve() {
	for n, ok := i.listener.next(); ok; n, ok = i.listener.next() {
		r, err := i.accept(n)
		switch {
		case err != nil:
			i.listener.answer(n.id, err)
		case i.mayWait(r):
			i.slow.Go(func() { i.finish(r, i.carryOutSlowly(r)) })
		default:
			i.finish(r, i.carryOut(context.Background(), r))
		}
	}
	i.slow.Wait()
	_ = unix.Close(int(i.listener))
	close(i.finished)
}

// request is an ioctl on our terminal.
type request struct {
	termios.RequestInfo
	id      uint64
	caller  caller
	address uint64
	arg     []byte
}

// accept reads a call's argument, or returns the answer to one that is not to be
// carried out.
func (i *interceptor) accept(n notification) (*request, error) {
	b := i.bridge
	info, _ := termios.LinuxABI().Lookup(uint32(n.args[1]))
	r := &request{RequestInfo: info, id: n.id, caller: caller(n.tid), address: n.args[2], arg: make([]byte, info.Size)}
	if !r.caller.has(int32(n.args[0]), b.pty) || b.isDown() {
		return nil, errToKernel
	}
	// The kernel will refuse it too, and only the kernel can send SIGTTOU and
	// restart the call in one step. It gives an orphaned group EIO.
	if info.Modifies && !r.caller.mayModify(b.pty) {
		return nil, errToKernel
	}
	switch info.Arg {
	case termios.ArgValue:
		binary.LittleEndian.PutUint32(r.arg, uint32(n.args[2]))
	case termios.ArgIn:
		if err := r.caller.read(r.address, r.arg); err != nil {
			return nil, memoryError(err)
		}
	}
	if !i.listener.waiting(n.id) {
		return nil, unix.ESRCH
	}
	return r, nil
}

// memoryError leaves to the kernel a caller that may not be inspected.
func memoryError(err error) error {
	if err == nil || errors.Is(err, unix.EFAULT) {
		return err
	}
	return errToKernel
}

func (i *interceptor) mayWait(r *request) bool {
	return r.Request == termios.TIOCMIWAIT || i.followsOutput(r)
}

// followsOutput reports whether the terminal must first take all that the child
// has written. No other request waits for that: it may be the one that is to
// restart or flush the output.
func (i *interceptor) followsOutput(r *request) bool {
	if r.Drains || !r.Settings || r.Arg == termios.ArgOut {
		return r.Drains
	}
	old := i.bridge.term.Attr()
	a := old
	err := termios.LinuxABI().Apply(r.Request, &a, r.arg)
	return err == nil && (a.Oflag != old.Oflag || (a.Lflag^old.Lflag)&termios.XCASE != 0)
}

func (i *interceptor) carryOut(ctx context.Context, r *request) error {
	b := i.bridge
	unsent := 0
	switch {
	case r.Request == termios.FIONREAD:
		if !b.do(func() { binary.LittleEndian.PutUint32(r.arg, uint32(b.inputLen())) }) {
			return errToKernel
		}
		return nil
	case r.Request == termios.TIOCOUTQ || r.Arg != termios.ArgOut:
		b.do(func() {
			b.step()
			unsent = b.outputLen()
		})
	}
	err := b.relay.Forward(ctx, termios.LinuxABI(), r.Number, r.arg)
	if r.Request == termios.TIOCOUTQ {
		binary.LittleEndian.PutUint32(r.arg, binary.LittleEndian.Uint32(r.arg)+uint32(unsent))
	} else if r.Arg != termios.ArgOut {
		b.do(b.forward) // so that the caller's next read meets the new state
	}
	return err
}

// carryOutSlowly gives up if the caller dies or has a signal to take. The kernel
// announces neither, so they are looked for while the request waits.
func (i *interceptor) carryOutSlowly(r *request) error {
	ctx, cancel := context.WithCancelCause(context.Background())
	var watcher sync.WaitGroup
	watcher.Go(func() { cancel(i.watchCaller(ctx, r)) })
	defer watcher.Wait()
	defer cancel(nil)

	if i.followsOutput(r) {
		taken := i.bridge.outputTaken()
		select {
		case <-taken:
		case <-ctx.Done():
			i.bridge.forgetBarrier(taken)
			return context.Cause(ctx)
		}
	}
	err := i.carryOut(ctx, r)
	if errors.Is(err, os.ErrDeadlineExceeded) && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func (i *interceptor) watchCaller(ctx context.Context, r *request) error {
	const first, longest = 10 * time.Millisecond, 100 * time.Millisecond
	for delay := first; !within(delay, ctx.Done()); delay = min(2*delay, longest) {
		if !i.listener.waiting(r.id) || i.bridge.isDown() {
			return unix.EIO
		}
		if err := r.caller.interruption(); err != nil {
			return err
		}
	}
	return nil
}

func (i *interceptor) finish(r *request, result error) {
	if result == nil && r.Arg == termios.ArgOut {
		if !i.listener.waiting(r.id) {
			return
		}
		result = memoryError(r.caller.write(r.address, r.arg))
	}
	i.listener.answer(r.id, result)
}
