package remote

import (
	"context"
	"time"

	"github.com/softty/softty/termios"
)

// This file is the two ends of a link: we have done with it, or it is lost.

const (
	// lookEvery is how often a queue is looked at whose emptying nothing announces.
	lookEvery = 20 * time.Millisecond
	// lingerTime is how long a server that has all our output gets to close its side.
	lingerTime = time.Second
	// readerPatience is how long input from a lost connection waits for a reader.
	readerPatience = 5 * time.Second
)

// finish waits until the server has all the output.
func (l *link) finish(ctx context.Context) {
	began, drained := time.Now(), false
	l.port.socket.Do(func() { l.eager, l.port.leaving = true, true })
	l.until(ctx, func(now time.Time) bool {
		limit := l.session.StalledAt(began)
		l.wakeAt(limit)
		drained = l.session.Drained(now) && !l.port.trace.full()
		return drained || l.session.Err() != nil || !now.Before(limit)
	})
	if conn, ok := l.conn.(interface{ CloseWrite() error }); ok && drained && conn.CloseWrite() == nil {
		l.linger(ctx)
	}
}

// linger waits for the server to close its side. To close ours while it still sends would
// reset the connection, and lose what it has yet to read.
func (l *link) linger(ctx context.Context) {
	l.port.socket.Do(func() { l.writeClosed = true })
	moved, reads, queued := time.Now(), 0, 0
	active := moved
	l.until(ctx, func(now time.Time) bool {
		if n := held(l.conn); n != queued {
			queued, moved = n, now
		}
		confirmed := l.session.Confirms() && l.session.Unconfirmed(0) == 0
		if !confirmed && (queued > 0 || l.reads != reads) {
			active, reads = now, l.reads
		}
		l.wakeAt(now.Add(lookEvery))
		return l.readEnded || now.Sub(active) >= lingerTime || !now.Before(l.session.StalledAt(moved))
	})
}

// handOver gives the terminal the input that a lost connection has brought. A hangup discards
// what is unread, so if one is to follow, it also waits until that has been read.
func (l *link) handOver(ctx context.Context, hangsUp bool) {
	p, keepReading := l.port, false
	p.socket.Do(func() {
		falling := farLines
		if p.socket.NeedsCarrier() {
			hangsUp, falling = true, falling&^termios.TIOCM_CAR
		}
		p.socket.SetFarLines(falling, 0)
		l.eager, p.cutOff, keepReading = true, true, l.writeErr != nil
	})
	if !keepReading {
		_ = l.conn.SetReadDeadline(time.Unix(1, 0)) // at worst, the patience ends the wait
	}
	type progress struct{ reads, left int }
	last, moved := progress{left: -1}, time.Now()
	l.until(ctx, func(now time.Time) bool {
		is := progress{l.reads, l.session.Undelivered()}
		if hangsUp {
			is.left += p.socket.Unread()
		}
		if is != last {
			last, moved = is, now
		}
		l.wakeAt(now.Add(lookEvery))
		// A kernel's queue can look empty during a read, so it must stay so for one more look.
		if is.left == 0 && l.readEnded && (!hangsUp || now.Sub(moved) >= lookEvery) {
			return true
		}
		if now.Sub(moved) < readerPatience {
			return false
		}
		p.lost.unread += is.left
		return true
	})
	p.socket.Do(func() { p.cutOff = false })
}
