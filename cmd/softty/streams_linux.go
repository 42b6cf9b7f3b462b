package main

import (
	"errors"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// streams copies between this process's standard streams and the software terminal.
type streams struct {
	term *tty.Terminal
	// own is an open file that lets a paced line finish after the child has been closed.
	own *tty.File

	stopped  atomic.Bool   // the terminal's output is
	progress chan struct{} // has a value after output has been shown, or stopped
	awaiting sync.Mutex    // held in awaitScreen
	caughtUp chan struct{} // answers awaitScreen
}

func newStreams(term *tty.Terminal) (*streams, error) {
	own, err := term.Open(nil, 0)
	if err != nil {
		return nil, err
	}
	s := &streams{term: term, own: own, progress: make(chan struct{}, 1), caughtUp: make(chan struct{}, 1)}
	term.Watch(func(e tty.Event) {
		if e.Kind == tty.OutputStopped || e.Kind == tty.OutputStarted {
			s.stopped.Store(e.Kind == tty.OutputStopped)
			nudge(s.progress)
		}
	})
	return s, nil
}

func nudge(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// finish ends the screen, once it has all the output.
func (s *streams) finish(paced bool) {
	if paced {
		_ = s.own.Drain() // only a hangup can fail this and the next
	}
	_ = s.own.Close()
}

// flushAround discards the waiting output, as ^C does. The command cannot write meanwhile,
// so it does not refill the queue before signal has acted, and its last words are kept.
func (s *streams) flushAround(signal func()) {
	if s.term.Attr().Lflag&termios.NOFLSH != 0 {
		signal()
		return
	}
	// Each fails only when the session is ending.
	_ = s.own.Flow(termios.TCOOFF)
	signal()
	_ = s.own.Flush(termios.TCOFLUSH)
	_ = s.own.Flow(termios.TCOON)
}

func (s *streams) typeKeys(keys []byte) {
	_, _ = s.term.Line().Write(keys) // it fails only once the input has been ended
	clear(keys)                      // they may be a password
}

// typePiped types standard input, and then an end of file.
func (s *streams) typePiped() error {
	for buf := make([]byte, keysChunk); ; {
		n, err := os.Stdin.Read(buf)
		s.awaitEchoRoom()
		if s.typeKeys(buf[:n]); errors.Is(err, io.EOF) {
			return s.term.Line().CloseWrite()
		} else if err != nil {
			return errors.Join(err, s.term.Line().CloseWrite())
		}
	}
}

// awaitEchoRoom holds piped input back, so that a slow screen loses no echo.
func (s *streams) awaitEchoRoom() {
	const backlog = 128 << 10 // more than the command's own output can make
	for !s.stopped.Load() {
		if n, err := s.own.OutputLen(); err != nil || n < backlog {
			return
		}
		<-s.progress
	}
}

// awaitScreen gives the screen a second to show what the command has written, such
// as an editor's way back to the shell's own screen.
func (s *streams) awaitScreen() {
	s.awaiting.Lock()
	defer s.awaiting.Unlock()
	limit := time.Now().Add(time.Second)
	// Each fails only when the session is ending, or time is up.
	_ = s.own.SetWriteDeadline(limit)
	_ = s.own.Drain()
	_ = s.own.SetWriteDeadline(time.Time{})
	select {
	case <-s.caughtUp: // too late for an earlier call
	default:
	}
	_ = s.term.Line().SetReadDeadline(time.Unix(1, 0))
	select {
	case <-s.caughtUp:
	case <-time.After(time.Until(limit)):
	}
}

// copyScreen calls awaitTurn before each write.
func (s *streams) copyScreen(awaitTurn func(size int)) error {
	line, out, buf := s.term.Line(), newScreen(), make([]byte, fastChunk)
	for asked := false; ; {
		if asked && line.Poll()&tty.Readable == 0 {
			asked = false
			nudge(s.caughtUp)
		}
		n, err := line.Read(buf[:out.room()])
		if errors.Is(err, os.ErrDeadlineExceeded) { // from awaitScreen
			asked = line.SetReadDeadline(time.Time{}) == nil
			continue
		} else if err != nil {
			return nil // the last close: nothing else ends it
		}
		awaitTurn(n)
		if err := out.show(buf[:n]); err != nil {
			return err
		}
		nudge(s.progress)
	}
}
