package wrap

import (
	"errors"
	"fmt"
	"os"
	"sync"

	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap/internal/kernel"
	"github.com/softty/softty/wrap/internal/link"
)

// lasting is a port that belongs to no child, and gets a new pty after a hangup.
type lasting struct {
	*port

	// These are used only inside relay.Do.
	filters   int  // that answer for it
	switching bool // the bridge has yet to follow that
	ending    bool
	renewed   chan struct{} // closed once this pty has been replaced
	renewing  bool          // the bridge has the new pty, but the links may not

	mu     sync.Mutex
	device string
	links  []*link.Link
	closed bool
	failed error // to go on after a hangup
}

func openSerial(t *tty.Terminal) (serialPort, error) {
	pty, err := kernel.Open()
	if err != nil {
		return nil, err
	}
	p, err := newPort(t, pty, false)
	if err != nil {
		return nil, err
	}
	p.programs.SetRoot(os.Getpid())
	l := &lasting{port: p, device: pty.Path(), renewed: make(chan struct{})}
	if err = p.becomeDevice(); err == nil {
		p.relay.Do(func() { p.lasting = l })
		p.do(l.follow)
	}
	go p.serve()
	if err != nil {
		p.hangUp()
		<-p.finished
		return nil, err
	}
	return l, nil
}

// follow suits the port to its users. Only intercepted programs have modem lines, and
// only one that has the port open can be hung up.
func (l *lasting) follow() {
	if l.switching && !l.bridge.Closed() {
		l.switching = !l.bridge.SetVisible(l.filters == 0)
	}
	l.bridge.SetLasting(l.filters > 0)
}

// addFilters counts the interceptors that come and go.
func (l *lasting) addFilters(n int) {
	l.relay.Do(func() {
		if l.filters, l.switching = l.filters+n, true; l.filters > 0 {
			l.pty.Tag()
		}
		l.follow()
	})
}

// renew replaces a pty whose bridge has ended, and reports whether it did. The links
// move first, since closing the old one makes its programs open them again.
func (l *lasting) renew() bool {
	wanted := false
	if l.relay.Do(func() { wanted = !l.ending && l.bridge.Reconnect() }); !wanted {
		return false
	}
	pty, err := kernel.Open()
	if err == nil {
		if err = pty.WatchOpens(); err != nil {
			pty.Close()
		}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if err != nil {
		l.failed = fmt.Errorf("the port ended at a hangup: %w", err)
		return false
	}
	spare := pty
	defer func() {
		if spare.Close(); wanted {
			l.relay.Do(func() {
				close(l.renewed)
				l.renewed, l.renewing = make(chan struct{}), false
			})
		}
	}()
	l.relay.Do(func() {
		if l.filters > 0 {
			pty.Tag()
		}
		if wanted = !l.ending && l.bridge.Restart(pty); wanted {
			spare, l.pty, l.programs.Pty, l.renewing = l.pty, pty, pty, true
			l.follow()
		}
	})
	if wanted {
		l.device = pty.Path()
		for _, made := range l.links {
			l.failed = errors.Join(l.failed, made.Move(l.device))
		}
	}
	return wanted
}

// awaitRenewal returns once a hangup that has begun is over, so that a program's next
// open finds the new pty.
func (l *lasting) awaitRenewal() {
	var renewed <-chan struct{}
	l.relay.Do(func() {
		if l.renewing || l.bridge.Closed() {
			renewed = l.renewed
		}
	})
	if renewed != nil {
		select {
		case <-renewed:
		case <-l.closing:
		}
	}
}

func (l *lasting) path() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.device
}

func (l *lasting) link(path string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.closed {
		return fmt.Errorf("wrap: cannot link %s: %w", path, os.ErrClosed)
	}
	made, err := link.Make(path, l.device)
	if err != nil {
		return fmt.Errorf("wrap: %w", err)
	}
	l.links = append(l.links, made)
	return nil
}

// unlink is for the end of the port, before its pty's number is free for another.
func (l *lasting) unlink() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, made := range l.links {
		l.failed = errors.Join(l.failed, made.Remove())
	}
	l.links, l.closed = nil, true
}

func (l *lasting) close() error {
	l.relay.Do(func() {
		if l.ending = true; !l.bridge.Closed() {
			l.bridge.HangUp()
		}
	})
	<-l.finished
	l.mu.Lock()
	defer l.mu.Unlock()
	return errors.Join(l.failed, l.unsent)
}
