package ldisc

import (
	"time"

	"github.com/softty/softty/internal/base/queue"
)

const (
	// wireBuffer is how much unread output counts as sent, as it does once it
	// lies in a pty master's read buffer.
	wireBuffer = 4096
	// A writer waits while this much is queued. The last run it queues may take
	// the queue to twice the limit.
	writeLimit       = 64 << 10
	serialWriteLimit = 4 << 10
	// stretchedLimit has room for a full queue and all that a kernel pty holds.
	stretchedLimit = 3 * writeLimit
)

// outputQueue holds processed output until the wire takes it.
//
//	[ sent | unsent ]
//
// STOP holds, and a flush discards, only the unsent part.
type outputQueue struct {
	queue.Queue
	sent    int32
	written int32        // at most this many of the bytes are the program's; the rest are echo
	serial  *serialState // nil when bytes are sent as soon as they are queued
}

// serialState is what a queue needs when the wire takes its bytes in real time.
// Only START and STOP, which jump the queue, are ever in its sent part.
type serialState struct {
	taken  uint64 // unsent bytes taken so far
	pauses []pause
}

type pause struct {
	after  uint64 // the value of taken at which it begins
	length time.Duration
}

func (q *outputQueue) unsent() int { return q.Len() - int(q.sent) }

func (d *Discipline) writeRoom() int {
	switch {
	case d.flow.stretched:
		return stretchedLimit - d.out.Len()
	case d.out.serial != nil:
		return serialWriteLimit - d.out.Len()
	}
	return writeLimit - d.out.Len()
}

func (q *outputQueue) send() {
	if q.serial == nil {
		q.sent = max(q.sent, int32(min(q.Len(), wireBuffer)))
	}
}

// sendFirst puts c ahead of the unsent bytes.
func (q *outputQueue) sendFirst(c byte) {
	q.Insert(int(q.sent), c)
	q.sent++
}

// pause asks for silence after the newest byte.
func (q *outputQueue) pause(length time.Duration) {
	if s := q.serial; s != nil && length > 0 {
		s.pauses = append(s.pauses, pause{s.taken + uint64(q.unsent()), length})
	}
}

func (q *outputQueue) flush() {
	q.Truncate(int(q.sent))
	q.written = min(q.written, q.sent)
	if q.serial != nil {
		q.serial.pauses = nil
	}
}

// take moves bytes into p, as far as the next pause.
func (q *outputQueue) take(p []byte, stopped bool) (n int, silence time.Duration) {
	sent := int(q.sent)
	if stopped {
		p = p[:min(len(p), sent)]
	}
	s := q.serial
	if s != nil && len(s.pauses) > 0 {
		if due := sent + int(s.pauses[0].after-s.taken); due <= len(p) {
			p, silence = p[:due], s.pauses[0].length
			s.pauses = s.pauses[1:]
		}
	}
	n = q.Take(p)
	if s != nil {
		s.taken += uint64(max(0, n-sent))
	}
	q.sent, q.written = int32(max(0, sent-n)), min(q.written, int32(q.Len()))
	return n, silence
}
