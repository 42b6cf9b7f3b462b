// Package queue is a byte queue that holds memory only while it holds bytes.
package queue

import (
	"math/bits"
	"sync"
	"unsafe"
)

// Queue is a first-in, first-out queue whose bytes are always contiguous. The
// zero value is empty. The owner bounds its length.
//
//	buf:  [ taken | queued | spare ]
//	      0      head    len     cap
//
// Buffers come from pools shared by all queues. Only bytes between head and
// len are ever shown, and the queue itself wrote those, so a reused buffer
// reveals nothing of its last owner.
type Queue struct {
	buf  []byte
	head int32

	// Secret makes the queue zero every byte that it lets go of.
	Secret bool
}

// Buffer sizes are powers of two from smallest up. An empty queue keeps a
// smallest buffer, so single keys do not visit the pool.
const smallest = 32

// pools[k] holds buffers of 1<<k bytes, each as a pointer to its first byte,
// because putting a slice in a pool would allocate.
var pools [32]sync.Pool

// Len returns the number of queued bytes.
func (q *Queue) Len() int { return len(q.buf) - int(q.head) }

// Bytes returns the queued bytes. They are valid until the queue changes.
func (q *Queue) Bytes() []byte { return q.buf[q.head:] }

// Push adds one byte.
func (q *Queue) Push(c byte) {
	if len(q.buf) == cap(q.buf) {
		q.grow(1)
	}
	q.buf = append(q.buf, c)
}

// Append adds p.
func (q *Queue) Append(p []byte) {
	if len(p) == 1 { // a key, which is not worth a call of memmove
		q.Push(p[0])
		return
	}
	copy(q.Extend(len(p)), p)
}

// Extend adds n bytes, all of which the caller must fill in.
func (q *Queue) Extend(n int) []byte {
	if cap(q.buf)-len(q.buf) < n {
		q.grow(n)
	}
	end := len(q.buf)
	q.buf = q.buf[:end+n]
	return q.buf[end:]
}

// Insert puts c before the byte at index i.
func (q *Queue) Insert(i int, c byte) {
	q.Push(c)
	b := q.Bytes()
	copy(b[i+1:], b[i:])
	b[i] = c
}

// Take moves the oldest bytes into p and returns their number.
func (q *Queue) Take(p []byte) int {
	queued := q.Bytes()
	n := copy(p, queued)
	q.wipe(queued[:n])
	q.Forget(n)
	return n
}

// Skip removes the n oldest bytes.
func (q *Queue) Skip(n int) {
	q.wipe(q.Bytes()[:n])
	q.Forget(n)
}

// Forget is Skip for bytes that need no wiping. It is small enough to be inlined.
func (q *Queue) Forget(n int) {
	if q.head += int32(n); int(q.head) == len(q.buf) {
		q.emptied()
	}
}

// Truncate keeps the n oldest bytes.
func (q *Queue) Truncate(n int) {
	q.wipe(q.Bytes()[n:])
	q.buf = q.buf[:int(q.head)+n]
	if n == 0 {
		q.emptied()
	}
}

func (q *Queue) wipe(p []byte) {
	if q.Secret {
		clear(p)
	}
}

func (q *Queue) emptied() {
	q.buf, q.head = q.buf[:0], 0
	if cap(q.buf) > smallest {
		release(q.buf)
		q.buf = nil
	}
}

// grow makes room for n more bytes. Sliding the bytes down is allowed only
// when it frees at least half as much as it copies, which keeps time linear.
func (q *Queue) grow(n int) {
	old := q.Bytes()
	if len(old)+n <= cap(q.buf) && int(q.head) >= len(old)/2 {
		copy(q.buf, old)
		q.wipe(q.buf[len(old):])
		q.buf, q.head = q.buf[:len(old)], 0
		return
	}
	bigger := append(acquire(max(len(old)+n, 2*cap(q.buf), smallest)), old...)
	q.wipe(old)
	release(q.buf)
	q.buf, q.head = bigger, 0
}

// acquire returns an empty buffer with room for size bytes.
func acquire(size int) []byte {
	shift := bits.Len(uint(size - 1))
	if first, ok := pools[shift].Get().(*byte); ok {
		return unsafe.Slice(first, 1<<shift)[:0]
	}
	return make([]byte, 0, 1<<shift)
}

func release(buf []byte) {
	if cap(buf) > 0 {
		pools[bits.TrailingZeros(uint(cap(buf)))].Put(unsafe.SliceData(buf))
	}
}
