// Package pump makes the same reads and writes as io.Copy's own loop, with buffers from a pool.
// It never leaves data in a buffer, and never knows what it copies between.
package pump

import (
	"cmp"
	"errors"
	"io"
	"sync"
)

// buffer is the size of io.Copy's.
type buffer [32 << 10]byte

var buffers = sync.Pool{New: func() any { return new(buffer) }}

// Copy is io.Copy's loop.
func Copy(w io.Writer, read func([]byte) (int, error)) (int64, error) {
	buf := buffers.Get().(*buffer)
	defer buffers.Put(buf)
	return run(func() (int, error) { return step(w, read, buf) })
}

// CopyWhenReady is Copy that holds no buffer while it waits. Each read comes after a call of await.
func CopyWhenReady(w io.Writer, await func(), read func([]byte) (int, error)) (int64, error) {
	return run(func() (int, error) {
		await()
		buf := buffers.Get().(*buffer)
		defer buffers.Put(buf)
		return step(w, read, buf)
	})
}

// errEnd is the reader's io.EOF. The writer's is a failure.
var errEnd = errors.New("the end of the input")

func run(step func() (int, error)) (total int64, err error) {
	for err == nil {
		var n int
		n, err = step()
		total += int64(n)
	}
	if errors.Is(err, errEnd) {
		err = nil
	}
	return total, err
}

// step reads once and writes that. It then wipes it, since it may be a password.
func step(w io.Writer, read func([]byte) (int, error), buf *buffer) (int, error) {
	n, readErr := read(buf[:])
	if readErr == io.EOF { //nolint:errorlint // as in io.Copy, a wrapped one is a failure
		readErr = errEnd
	}
	if n == 0 {
		return 0, readErr
	}
	defer clear(buf[:n])
	written, err := w.Write(buf[:n])
	if written != n && err == nil {
		err = io.ErrShortWrite
	}
	return min(max(written, 0), n), cmp.Or(err, readErr)
}
