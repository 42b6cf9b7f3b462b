package wrap

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/wrap/internal/kernel"
	"github.com/softty/softty/wrap/internal/proc"
	"github.com/softty/softty/wrap/internal/seccomp"
)

// answered reports whether the terminal answers a request. The kernel keeps the rest:
// they concern real processes, descriptors and ptys, and it has a true copy of the
// window size.
func answered(info termios.RequestInfo) bool {
	return info.Settings || slices.Contains([]termios.Request{
		termios.TCSBRK, termios.TCSBRKP, termios.TIOCSBRK, termios.TIOCCBRK, termios.TCXONC, termios.TCFLSH,
		termios.FIONREAD, termios.TIOCOUTQ, termios.TIOCSTI, termios.TIOCSWINSZ,
		termios.TIOCMGET, termios.TIOCMSET, termios.TIOCMBIS, termios.TIOCMBIC, termios.TIOCMIWAIT,
		termios.TIOCGSOFTCAR, termios.TIOCSSOFTCAR, termios.TIOCGSERIAL, termios.TIOCSSERIAL,
		termios.TIOCGRS485, termios.TIOCSRS485, termios.TIOCGICOUNT, termios.TIOCSERGETLSR,
	}, info.Request)
}

// filterFor returns the calls to intercept. For devices, those include some that the
// kernel carries out, but must not before we have seen the last close that came first.
func filterFor(devices bool) seccomp.Filter {
	f := seccomp.Filter{DeviceOpens: devices}
	exclusion := []termios.Request{termios.TIOCEXCL, termios.TIOCNXCL, termios.TIOCGEXCL}
	for _, info := range termios.LinuxABI().Requests() {
		if answered(info) || devices && slices.Contains(exclusion, info.Request) {
			f.Requests = append(f.Requests, info.Number)
		}
	}
	return f
}

// interceptor answers the terminal ioctls of a child and its descendants. It
// lasts as long as any of them, since without it their ioctls on every terminal
// would fail. What is not for an open port, it leaves to the kernel.
type interceptor struct {
	listener seccomp.Listener
	ports    []*port
	slow     sync.WaitGroup // requests that wait
	finished chan struct{}

	serving sync.Mutex // held from a call's receipt until it is answered, or slow
	retired bool       // no more calls are to be received

	opaque opaqueCalls
}

func serveFilter(listener seccomp.Listener, ports []*port) *interceptor {
	i := &interceptor{listener: listener, ports: ports, finished: make(chan struct{})}
	i.countOnPorts(+1)
	go func() {
		for listener.Await() && i.serveOne() {
		}
		i.retire(func() {})
		listener.Close()
		close(i.finished)
	}()
	return i
}

func (i *interceptor) countOnPorts(n int) {
	for _, p := range i.ports {
		if p.lasting != nil {
			p.lasting.addFilters(n)
		}
	}
}

// catchUpUses acts on the opens and closes that came before a call. They can show at
// the far end of a cable, so every device counts.
func (i *interceptor) catchUpUses() {
	synced := false
	for _, p := range i.ports {
		if !p.device {
			continue
		}
		if !synced {
			kernel.SyncUses()
			synced = true
		}
		p.do(p.bridge.CatchUpUses)
	}
	for _, p := range i.ports {
		if p.lasting != nil {
			p.lasting.awaitRenewal()
		}
	}
}

func (i *interceptor) serveOne() (more bool) {
	i.serving.Lock()
	defer i.serving.Unlock()
	if i.retired {
		return false
	}
	call, err := i.listener.Receive()
	if err != nil {
		return errors.Is(err, seccomp.ErrWithdrawn)
	}
	i.catchUpUses()
	if r := newRequest(call); !answered(r.RequestInfo) {
		_ = call.Answer(seccomp.ErrToKernel)
	} else if err := i.answer(noWaiting, r); errors.Is(err, errMustWait) {
		i.answerSlowly(r, func(ctx context.Context) error { return i.answer(ctx, r) })
	} else if err == nil && r.busy != nil {
		i.answerSlowly(r, func(ctx context.Context) error {
			r.busy.relay.AwaitDevice(ctx) // the request has acted, so it must not be restarted
			return nil
		})
	} else {
		_ = call.Answer(err) // it does no harm if the caller has died
	}
	return true
}

// retire answers the calls that have been received, and receives no more. The
// first caller then runs last, with the listener still open.
func (i *interceptor) retire(last func()) {
	i.serving.Lock()
	defer i.serving.Unlock()
	if !i.retired {
		i.retired = true
		i.slow.Wait()
		i.countOnPorts(-1)
		last()
	}
}

// awaitIfUnused returns once the interceptor has finished, if no process has the filter.
func (i *interceptor) awaitIfUnused() {
	i.serving.Lock()
	unused := !i.retired && i.listener.Unused()
	i.serving.Unlock()
	if unused {
		<-i.finished
	}
}

// errMustWait ends the first try at a request, which is made on the goroutine that
// serves them all. Nothing has been done.
var errMustWait = errors.New("the request has to wait")

var noWaiting = func() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	cancel(errMustWait)
	return ctx
}()

// answer carries out a request, and returns what its caller is to be told.
func (i *interceptor) answer(ctx context.Context, r *request) error {
	suspects := i.ports
	p, err := i.portOf(r)
	if err == nil {
		suspects = []*port{p}
		i.opaque.restore(r.Call, p)
		err = r.carryOut(ctx, p)
	}
	if !errors.Is(err, errOpaque) {
		return err
	}
	if r.Settings {
		if err := i.opaque.admit(ctx, r.Call, suspects); err != nil {
			return err
		}
	}
	return seccomp.ErrToKernel
}

// portOf returns the port that a request's descriptor is open on.
func (i *interceptor) portOf(r *request) (*port, error) {
	node, err := r.Caller.Node(r.FD)
	if errors.Is(err, unix.EACCES) || errors.Is(err, unix.EPERM) {
		return nil, errOpaque
	} else if err != nil {
		return nil, seccomp.ErrToKernel
	}
	is := func(p *port) bool { return p.pty.IsNode(&node) }
	if proc.IsDevice(&node, 5, 0) {
		// /dev/tty stands for the terminal that its opener had. Where the descriptor
		// cannot be asked, that is taken to be the one that the caller has now.
		if fd, err := r.Caller.Borrow(r.FD); err == nil {
			defer func() { _ = unix.Close(fd) }()
			is = func(p *port) bool { return p.pty.Is(fd) }
		} else {
			job := r.Caller.Stat()
			is = func(p *port) bool { return p.pty.Controls(job) }
		}
	}
	for _, p := range i.ports {
		found := false
		if p.do(func() { found = is(p) }); found {
			return p, nil
		}
	}
	return nil, seccomp.ErrToKernel
}

// answerSlowly answers with what work returns, on a goroutine of its own. It ends the
// context if the caller dies or has a signal to take. The kernel announces neither, so
// they are looked for while the request waits.
func (i *interceptor) answerSlowly(r *request, work func(context.Context) error) {
	i.slow.Go(func() { _ = r.Answer(i.watching(r, work)) })
}

func (i *interceptor) watching(r *request, work func(context.Context) error) error {
	ctx, cancel := context.WithCancelCause(context.Background())
	var watcher sync.WaitGroup
	defer watcher.Wait()
	defer cancel(nil)
	var closing <-chan struct{}
	if p, err := i.portOf(r); err == nil {
		closing = p.closing
	}
	watcher.Go(func() { cancel(watchCaller(ctx, r, closing)) })
	return work(ctx)
}

func watchCaller(ctx context.Context, r *request, closing <-chan struct{}) error {
	const first, longest = 10 * time.Millisecond, 100 * time.Millisecond
	for delay := first; ; delay = min(2*delay, longest) {
		select {
		case <-ctx.Done():
			return nil
		case <-closing:
			return unix.EIO
		case <-time.After(delay):
		}
		if !r.Waiting() {
			return unix.EIO
		}
		if err := r.Caller.Interruption(); err != nil {
			return err
		}
	}
}
