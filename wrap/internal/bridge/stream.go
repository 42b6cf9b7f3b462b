package bridge

import (
	"slices"
	"time"

	"github.com/softty/softty/termios"
)

// stream is a faster way to pass on raw input. A loan is at most a queueful, so the
// kernel, the reader and we take turns. Once a reader has emptied the queue and more is
// waiting, we give the pty all that it takes instead, and the three work at once.
//
// Invariant: what has been given can be neither counted nor recalled. So only a port that
// keeps its pty streams, and nothing is lent until the pty is empty again.
type stream struct {
	active bool      // the pty may hold input that was given
	earned bool      // the program has just read all that was lent
	bulkAt time.Time // when it last did so with a bulk loan
	given  []byte    // taken from the terminal, and refused by the pty
}

// streamRest is how long a stream must be still before its end is looked for. The look
// would wait for the kernel's worker.
const streamRest = 2 * time.Millisecond

// bulk is a loan so large that more is likely to follow. Two in quick succession begin a
// stream too, for a reader that is so fast that nothing ever waits.
const bulk = queueSlots * 3 / 4

// streamBatch is how much is gathered for one write, since each wakes the kernel's worker.
const streamBatch = 8 << 10

// measureStream ends a stream that the program has read. It asks more than once: the
// kernel's worker rests at a full queue until a read returns, so during that read the pty
// looks empty with more behind. The count waits for the read, and the next poll for the worker.
// A quick reader can empty the queue again before that poll has returned, but only as often
// as the pty holds a queueful.
func (b *Bridge) measureStream() {
	if len(b.in.stream.given) > 0 {
		return
	}
	for range kernelHolds / queueSlots {
		if n, readable := b.pty.Unread(); n > 0 || readable {
			return
		}
	}
	b.in.stream.active = false
}

func (b *Bridge) streamIsDue() bool {
	s := &b.in.stream
	if !b.dev.lasting || !b.in.ledger.empty() {
		return false
	}
	return s.earned && b.term.Backlogged() ||
		!s.bulkAt.IsZero() && b.term.InputLen() >= bulk && b.pty.Now().Sub(s.bulkAt) < streamRest
}

// streamInput reports whether input is being streamed, and is not to be lent. intact
// says that the kernel would queue any bytes as they are.
func (b *Bridge) streamInput(intact bool) bool {
	s := &b.in.stream
	intact = intact && b.term.Effective().Lflag&termios.ICANON == 0
	s.active = s.active || intact && b.streamIsDue()
	if s.earned = false; !s.active {
		return false
	}
	for intact && len(s.given) < streamBatch {
		piece, ok := b.term.Unlent()
		if !ok {
			break
		}
		s.given = append(s.given, piece.Data...)
		b.term.SetLent(len(piece.Data))
		b.term.Consume(len(piece.Data))
		b.term.Refill()
	}
	if len(s.given) > 0 {
		b.in.sentAt = b.pty.Now()
		if s.given = slices.Delete(s.given, 0, b.pty.Write(s.given)); len(s.given) > 0 {
			return true
		}
		if _, more := b.term.Unlent(); more && intact {
			b.Wake()
		}
	}
	if !intact || b.term.InputEnded() { // something waits for its end
		b.measureStream()
	}
	return s.active
}
