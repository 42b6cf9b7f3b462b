package remote

import (
	"context"
	"net"
	"sync"
	"time"

	"github.com/softty/softty/remote/internal/rfc2217"
)

// link is one connection: a session, and the goroutines that read and write for it. The
// client's own goroutine keeps its time, in [link.until].
type link struct {
	port   *port
	conn   net.Conn
	config Config

	wake, hasOutput, hasRoom chan struct{}
	closed                   chan struct{}
	workers                  sync.WaitGroup

	// The terminal's lock guards the rest.
	session *rfc2217.Session
	timer   *time.Timer
	alarm   time.Time // when timer is due, or zero
	checkAt time.Time // when to see whether TCP is getting through, or zero
	eager   bool      // every read and write is to wake the client
	reader
	writer
}

func newLink(p *port, conn net.Conn, c Config) *link {
	l := &link{
		port: p, conn: conn, config: c, eager: true, closed: make(chan struct{}),
		wake: make(chan struct{}, 1), hasOutput: make(chan struct{}, 1), hasRoom: make(chan struct{}, 1),
	}
	l.source, l.tryWrite = quicken(conn)
	l.timer = time.AfterFunc(c.Timeout, func() { nudge(l.wake) })
	protocol := rfc2217.Config{Raw: c.Raw, PollModem: c.PollModem, IgnoreControl: c.ignoreControl, Timeout: c.Timeout}
	p.socket.Do(func() { l.session, p.link = rfc2217.New(protocol, p.asked, time.Now()), l })
	l.workers.Go(l.read)
	l.workers.Go(l.write)
	return l
}

func nudge(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// stir follows each call of the session, and wakes whoever has something to do.
func (l *link) stir() {
	if l.session.HasOutput() && !l.writing {
		nudge(l.hasOutput)
	}
	if l.paused && l.session.Listening() {
		nudge(l.hasRoom)
	}
	l.wakeAt(l.session.Deadline())
}

// wakeAt does nothing for the zero time.
func (l *link) wakeAt(at time.Time) {
	if !at.IsZero() && (l.alarm.IsZero() || at.Before(l.alarm)) {
		l.alarm = at
		l.timer.Reset(time.Until(at))
	}
}

// until does what is due until done, which runs under the lock, holds or ctx ends.
func (l *link) until(ctx context.Context, done func(now time.Time) bool) {
	for {
		var warnings []string
		var finished bool
		l.port.socket.Do(func() {
			now := time.Now()
			l.alarm = time.Time{}
			l.session.Tick(now)
			l.deliver(now)
			if l.writeErr != nil && l.session.Ready() { // until then, the reader may yet be told why
				l.session.Fail(l.writeErr)
			}
			l.checkTCP(now)
			warnings, finished = l.session.Warnings(), done(now)
			l.stir()
		})
		for _, text := range warnings {
			l.port.report(l.config, text)
		}
		if finished {
			return
		}
		select {
		case <-l.wake:
		case <-ctx.Done():
			return
		}
	}
}

// checkTCP notices a peer that has gone while data is on its way. Keep-alives are not
// sent then, and the system would go on trying for a quarter of an hour.
func (l *link) checkTCP(now time.Time) {
	if !l.checkAt.IsZero() && !now.Before(l.checkAt) {
		if l.checkAt = (time.Time{}); unreachable(l.conn) {
			l.session.Fail(errUnreachable)
		} else if held(l.conn) > 0 {
			l.checkAt = now.Add(checkEvery)
		}
	}
	l.wakeAt(l.checkAt)
}

// setUp waits until the server has been set up.
func (l *link) setUp(ctx context.Context) (err error) {
	ready := false
	l.until(ctx, func(time.Time) bool {
		ready, err = l.session.Ready(), l.session.Err()
		l.eager = !ready
		return ready || err != nil
	})
	switch {
	case ready:
		return nil
	case err != nil:
		return err
	}
	return context.Cause(ctx)
}

// serve returns why the connection has failed, or nil if ctx has ended first.
func (l *link) serve(ctx context.Context) (err error) {
	l.until(ctx, func(time.Time) bool {
		err = l.session.Err()
		return err != nil
	})
	return err
}

// close ends the link, and counts what is lost with it.
func (l *link) close() {
	inKernel := held(l.conn)
	l.port.socket.Do(func() {
		if l.writeClosed {
			inKernel = max(0, inKernel-1) // the end of the stream counts as a byte
		}
		l.session.Fail(net.ErrClosed)
		l.port.link = nil
		l.port.lost.unsent += l.session.Unsent()
		l.port.lost.unconfirmed += l.session.Unconfirmed(inKernel)
		l.port.socket.SetFarLines(farLines, 0)
	})
	_ = l.conn.Close() // all that it could report has been counted
	close(l.closed)
	l.workers.Wait()
	l.timer.Stop()
}
