package ldisc

import (
	"encoding/binary"
	"sort"

	"github.com/softty/softty/internal/base/queue"
)

// inputQueue holds unread input, and marks on the bytes that mean something to
// a reader.
//
//	[ o n e \n | t w o ␄ | t h r ]
//	         ^line      ^EOF
//	|<---- finished ---->|<-line->|
//
// An end of file takes up a byte, so that a flood of them is bounded too.
type inputQueue struct {
	queue.Queue
	marks    queue.Queue // four bytes each, oldest first: position<<2 | kind
	finished int
	base     uint32 // position of the first queued byte; it wraps
	lent     uint16 // see package loan; so narrow that an idle terminal stays under 1 KiB
	seen     uint8  // bytes that a waiting read has left here: see pollQueue
	// started says that a byte has been stored since the line began. Without
	// ICANON it stays set when the reader takes the byte.
	started bool
	layout  *editLayout // of a long unfinished line
}

type markKind uint8

const (
	markDelimiter markKind = iota // the last byte of a line
	markEOF                       // the same, but never delivered
	markSuspend                   // DSUSP: raises a signal when read, and is never delivered
	markQuoted                    // data that no later look may take for a key: see Dialect.QuotingFirst
)

const markSize = 4

// unfinished returns the unfinished line.
func (q *inputQueue) unfinished() []byte { return q.Bytes()[q.finished:] }

func (q *inputQueue) unfinishedLen() int { return q.Len() - q.finished }

func (q *inputQueue) markCount() int { return q.marks.Len() / markSize }

// markAt returns the index in the queue, and the kind, of mark i.
func (q *inputQueue) markAt(i int) (int, markKind) { return q.decodeMark(q.marks.Bytes()[i*markSize:]) }

func (q *inputQueue) decodeMark(mark []byte) (int, markKind) {
	m := binary.LittleEndian.Uint32(mark)
	return int((m - q.base<<2) >> 2), markKind(m & 3)
}

// marksBefore counts the marks on the first n bytes.
func (q *inputQueue) marksBefore(n int) int {
	return sort.Search(q.markCount(), func(i int) bool {
		at, _ := q.markAt(i)
		return at >= n
	})
}

// nextStop returns the first mark, from mark i on, at which a read of the first end
// bytes must stop.
func (q *inputQueue) nextStop(i, end int) (at int, kind markKind, ok bool) {
	for ; i < q.markCount(); i++ {
		if at, kind = q.markAt(i); kind != markQuoted {
			return at, kind, at < end
		}
	}
	return 0, 0, false
}

// keyAt returns the byte at that index, and whether it is quoted.
func (q *inputQueue) keyAt(index int) key {
	k := key(q.Bytes()[index])
	if i := q.marksBefore(index); i < q.markCount() {
		if at, kind := q.markAt(i); at == index && kind == markQuoted {
			k |= quotedBit
		}
	}
	return k
}

// startsWith reports whether the oldest byte has a mark of that kind.
func (q *inputQueue) startsWith(k markKind) bool {
	if q.markCount() == 0 {
		return false
	}
	at, kind := q.markAt(0)
	return at == 0 && kind == k
}

// mark marks the newest byte.
func (q *inputQueue) mark(k markKind) { q.markIndex(q.Len()-1, k) }

// markIndex marks a byte that no marked one follows.
func (q *inputQueue) markIndex(index int, k markKind) {
	position := q.base + uint32(index)
	binary.LittleEndian.PutUint32(q.marks.Extend(markSize), position<<2|uint32(k))
}

// finish makes the newest byte the end of a line.
func (q *inputQueue) finish(k markKind) {
	q.mark(k)
	q.finishUnmarked()
}

// finishUnmarked lets readers have all that is queued.
func (q *inputQueue) finishUnmarked() { q.finished, q.started, q.layout = q.Len(), false, nil }

// appendLines adds whole lines, with NL in place of the byte at each of ends.
func (q *inputQueue) appendLines(text []byte, ends []uint16) {
	first := q.base + uint32(q.Len())
	stored, marks := q.Extend(len(text)), q.marks.Extend(len(ends)*markSize)
	copy(stored, text)
	for i, end := range ends {
		stored[end] = '\n'
		binary.LittleEndian.PutUint32(marks[i*markSize:], (first+uint32(end))<<2|uint32(markDelimiter))
	}
	q.finishUnmarked()
}

// takeLine moves the oldest line into p, if it fits and has only its delimiter's
// mark. It returns the number of bytes, or 0.
func (q *inputQueue) takeLine(p []byte) int {
	marks := q.marks.Bytes()
	if len(marks) < markSize {
		return 0
	}
	at, kind := q.decodeMark(marks)
	if kind != markDelimiter || at >= len(p) || at >= q.finished { // see findLines
		return 0
	}
	n := q.Take(p[:at+1])
	q.marks.Forget(markSize)
	q.advance(n)
	return n
}

// cutUnfinished shortens the unfinished line to n bytes.
func (q *inputQueue) cutUnfinished(n int) {
	marks := q.markCount()
	for ; marks > 0; marks-- {
		if at, _ := q.markAt(marks - 1); at < q.finished+n {
			break
		}
	}
	q.marks.Truncate(marks * markSize)
	q.Truncate(q.finished + n)
	q.started = n > 0
	q.layout.cut(n)
}

// consume removes the n oldest bytes, and their marks.
func (q *inputQueue) consume(n int) {
	for q.marks.Len() > 0 {
		if at, _ := q.markAt(0); at >= n {
			break
		}
		q.marks.Skip(markSize)
	}
	q.Skip(n)
	q.advance(n)
}

// advance accounts for n bytes that have left the front of the queue.
func (q *inputQueue) advance(n int) {
	q.base += uint32(n)
	q.finished, q.lent = max(0, q.finished-n), uint16(max(0, int(q.lent)-n))
}

// undelivered counts the bytes among the first n that a reader never gets.
func (q *inputQueue) undelivered(n int) int {
	count := 0
	for i := range q.markCount() {
		if at, kind := q.markAt(i); at < n && (kind == markEOF || kind == markSuspend) {
			count++
		}
	}
	return count
}

// each calls f for every byte, with its mark; a plain byte counts as markDelimiter.
func (q *inputQueue) each(f func(c byte, k markKind)) {
	next := 0
	for i, c := range q.Bytes() {
		kind := markDelimiter
		for ; next < q.markCount(); next++ {
			at, k := q.markAt(next)
			if at != i {
				break
			}
			kind = max(kind, k)
		}
		f(c, kind)
	}
}

// unmarkLines merges the lines into one stream. An end of file stays in it as
// a NUL, or vanishes.
func (q *inputQueue) unmarkLines(keepEOF bool) {
	q.finished, q.started, q.layout = 0, q.Len() > 0, nil
	if q.marks.Len() == 0 {
		return
	}
	old := q.detach()
	if q.lent = old.lent; !keepEOF {
		q.lent -= uint16(old.undelivered(int(old.lent)))
	}
	old.each(func(c byte, k markKind) {
		if k != markEOF || keepEOF {
			q.Push(c)
		}
		if k == markSuspend {
			q.mark(k)
		}
	})
	q.started = q.Len() > 0
	old.reset()
}

// detach moves the contents to a new queue, which the caller must reset.
func (q *inputQueue) detach() inputQueue {
	old := *q
	*q = inputQueue{Queue: queue.Queue{Secret: old.Secret}}
	return old
}

func (q *inputQueue) forgetLayout() { q.layout = nil }

func (q *inputQueue) reset() {
	q.Truncate(0)
	q.marks.Truncate(0)
	q.finished, q.lent, q.started, q.layout = 0, 0, false, nil
}
