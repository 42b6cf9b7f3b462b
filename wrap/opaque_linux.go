package wrap

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/softty/softty/wrap/internal/proc"
)

// errOpaque is for a caller whose descriptors or memory we may not see: one that is
// not dumpable, or is another user's.
var errOpaque = errors.New("the caller cannot be inspected")

// opaqueCaller is the latest such caller to use the settings. Only the kernel can
// answer it, so the ports that it may mean go over to the default way before its
// call goes on, and come back with a later caller that can be inspected.
type opaqueCaller struct {
	mu sync.Mutex
	id proc.ID // 0 until there is one
	at time.Time
}

// opaqueCallTime is how long the kernel is given to carry out such a call.
const opaqueCallTime = 100 * time.Millisecond

func (o *opaqueCaller) admit(ctx context.Context, id proc.ID, ports []*port) error {
	for _, p := range ports {
		for visible := false; !visible; {
			if err := p.awaitOutput(ctx); err != nil {
				return err
			}
			o.mu.Lock()
			o.id, o.at = id, time.Now()
			o.mu.Unlock()
			visible = true
			p.do(func() { visible = p.bridge.SetVisible(true) })
		}
	}
	return nil
}

func (o *opaqueCaller) restore(p *port) {
	o.mu.Lock()
	id, at := o.id, o.at
	o.mu.Unlock()
	if id != 0 && (time.Since(at) > opaqueCallTime || id.Stat().State == 0) {
		p.do(func() { p.bridge.SetVisible(false) })
	}
}
