package remote

import (
	"errors"
	"io"
	"net"
	"syscall"
	"time"
)

// readSize is large, so that a stream seldom has to wake the reader.
const readSize = 128 << 10

// reader is the state of a link's reading goroutine.
type reader struct {
	source    io.Reader
	paused    bool // it waits for hasRoom
	reads     int
	readEnded bool
}

// writer is the state of a link's writing goroutine.
type writer struct {
	buf         []byte
	unwritten   []byte           // what is left of buf, for the goroutine to take
	writing     bool             // buf is in use
	tryWrite    func([]byte) int // it never waits; nil if the connection cannot do that
	writeErr    error
	writeClosed bool
}

// work runs a step of the reader or the writer.
func (l *link) work(step func(now time.Time)) {
	l.port.socket.Do(func() {
		step(time.Now())
		if l.stir(); l.eager || l.session.Err() != nil || l.session.HasWarnings() {
			nudge(l.wake)
		}
	})
}

func (l *link) await(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	case <-l.closed:
		return false
	}
}

func (l *link) read() {
	buf := make([]byte, readSize)
	for paused := false; ; {
		var n int
		var err error
		if !paused {
			n, err = l.source.Read(buf)
		} else if !l.await(l.hasRoom) {
			return
		}
		acknowledge := false
		l.work(func(now time.Time) {
			if n > 0 {
				acknowledge = l.session.Input(buf[:n], now) && !l.writing
				l.reads++
			}
			if l.deliver(now); err != nil {
				l.readEnded = true
				l.session.Disconnect(plain(err))
			}
			paused = err == nil && !l.session.Listening()
			l.paused = paused
		})
		if err != nil {
			return
		}
		if acknowledge {
			acknowledgeNow(l.conn)
		}
	}
}

func (l *link) deliver(now time.Time) {
	if l.session.Undelivered() > 0 {
		l.port.socket.CatchUp()
		l.session.Deliver(&l.port.receiver, now)
	}
}

// deliverAgain follows the terminal's making room.
func (l *link) deliverAgain() {
	l.work(func(now time.Time) {
		if l.port.link == l {
			l.deliver(now)
		}
	})
}

func (l *link) write() {
	for {
		var p []byte
		l.work(func(now time.Time) {
			if p, l.unwritten = l.unwritten, nil; len(p) == 0 {
				p = l.nextOutput(now)
			}
		})
		if len(p) == 0 {
			if !l.await(l.hasOutput) {
				return
			}
		} else if _, err := l.conn.Write(p); err != nil {
			l.port.socket.Do(func() { l.writeErr = plain(err) })
			nudge(l.wake)
			return
		}
	}
}

// nextOutput is for when all that it returned before has been written.
func (l *link) nextOutput(now time.Time) []byte {
	l.buf = l.session.Output(l.buf[:0], now)
	if l.writing = len(l.buf) > 0; l.writing && l.checkAt.IsZero() {
		l.checkAt = now.Add(checkEvery)
		l.wakeAt(l.checkAt)
	}
	return l.buf
}

// send follows new data. It is written at once if it can be, since waking the writer takes
// longer than the write.
func (l *link) send() {
	if l.tryWrite != nil && !l.writing && !l.eager {
		now := time.Now()
		for p := l.nextOutput(now); len(p) > 0; p = l.nextOutput(now) {
			if l.unwritten = p[l.tryWrite(p):]; len(l.unwritten) > 0 {
				nudge(l.hasOutput)
				break
			}
		}
	}
	l.stir()
}

var errClosedByServer = errors.New("the server closed the connection")

// plain words a connection's error, without the addresses, which the user knows.
func plain(err error) error {
	for _, closed := range []error{io.EOF, io.ErrClosedPipe, syscall.EPIPE, syscall.ECONNRESET} {
		if errors.Is(err, closed) {
			return errClosedByServer
		}
	}
	if failed, ok := errors.AsType[*net.OpError](err); ok {
		return failed.Err
	}
	return err
}
