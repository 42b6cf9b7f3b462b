package wrap

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/softty/softty/wrap/internal/seccomp"
)

// errOpaque is for a caller whose descriptors or memory we may not see: one that is
// not dumpable, or is another user's.
var errOpaque = errors.New("the caller cannot be inspected")

// opaqueCalls are those that such callers make on the settings. Only the kernel can
// answer one, so the ports that it may mean go over to the default way before it goes on.
// They come back with a later caller that can be inspected, once all are known to be over.
type opaqueCalls struct {
	mu       sync.Mutex
	admitted bool // there has been one
	open     []seccomp.Call
}

func (o *opaqueCalls) admit(ctx context.Context, call seccomp.Call, ports []*port) error {
	o.mu.Lock()
	o.forgetEnded(call)
	o.admitted, o.open = true, append(o.open, call)
	o.mu.Unlock()
	for _, p := range ports {
		for visible := false; !visible; {
			if err := p.awaitOutput(ctx); err != nil {
				return err
			}
			visible = true
			p.do(func() { visible = p.bridge.SetVisible(true) })
		}
	}
	return nil
}

func (o *opaqueCalls) restore(current seccomp.Call, p *port) {
	o.mu.Lock()
	admitted := o.admitted
	o.mu.Unlock()
	if !admitted {
		return
	}
	p.do(func() { // so that an admission cannot come between the look and the switch
		o.mu.Lock()
		defer o.mu.Unlock()
		if o.forgetEnded(current); len(o.open) == 0 {
			p.bridge.SetVisible(false)
		}
	})
}

// forgetEnded drops the calls whose threads have made the current one, or have had their
// answer and since slept or ended.
func (o *opaqueCalls) forgetEnded(current seccomp.Call) {
	o.open = slices.DeleteFunc(o.open, func(c seccomp.Call) bool {
		return c.Caller == current.Caller || !c.Waiting() && !c.Caller.Stat().Runnable()
	})
}
