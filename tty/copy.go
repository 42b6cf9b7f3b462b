package tty

import (
	"cmp"
	"io"
	"sync"
)

// This file is io.Copy's road to and from both ends. It makes the same reads and writes
// as io.Copy's own loop, with buffers from a pool.

// copyBuffer is the size of io.Copy's.
type copyBuffer [32 << 10]byte

var copyBuffers = sync.Pool{New: func() any { return new(copyBuffer) }}

// WriteTo copies input to w until a read returns io.EOF, which is no error. It is what
// io.Copy calls, even on a type that embeds File: see there. In canonical mode w gets one
// line for each Write, and what it has not yet been given stays in the terminal.
func (f *File) WriteTo(w io.Writer) (int64, error) { return copyWith(w, f.Read) }

// ReadFrom writes what r reads, until io.EOF. It is what io.Copy calls, even on a type
// that embeds File: see there.
func (f *File) ReadFrom(r io.Reader) (int64, error) { return copyWith(f, r.Read) }

// ReadFrom types what r reads, until io.EOF, and leaves the line open. It is what io.Copy
// calls, even on a type that embeds Line: see there.
func (l *Line) ReadFrom(r io.Reader) (int64, error) { return copyWith(l, r.Read) }

// WriteTo copies the screen to w until [Line.Read] would return io.EOF, which is no error.
// It is what io.Copy calls, even on a type that embeds Line: see there. It holds no buffer
// while the screen is idle.
func (l *Line) WriteTo(w io.Writer) (total int64, _ error) {
	for {
		buf, n, readErr := l.readWhenReady()
		written, err := writeAll(w, buf[:n])
		copyBuffers.Put(buf)
		if total += int64(written); err != nil || readErr != nil {
			return total, cmp.Or(err, unlessEOF(readErr))
		}
	}
}

// readWhenReady is Read, into a buffer that it takes once there is something to do.
func (l *Line) readWhenReady() (*copyBuffer, int, error) {
	t, c := l.t, l.begin()
	t.mu.Lock()
	defer t.unlock()
	for !t.holds(hasOutput) && c.check(l.deadlines.read) == nil && !l.nonblock && !t.cabled() {
		t.wait(hasOutput, l.deadlines.read)
	}
	buf := copyBuffers.Get().(*copyBuffer)
	n, err := c.read(buf[:])
	return buf, n, err
}

// copyWith is io.Copy's loop, with a buffer from the pool.
func copyWith(w io.Writer, read func([]byte) (int, error)) (total int64, _ error) {
	buf := copyBuffers.Get().(*copyBuffer)
	defer copyBuffers.Put(buf)
	for {
		n, readErr := read(buf[:])
		written, err := writeAll(w, buf[:n])
		if total += int64(written); err != nil || readErr != nil {
			return total, cmp.Or(err, unlessEOF(readErr))
		}
	}
}

// writeAll then wipes p, which may be a password, and is going back to the pool.
func writeAll(w io.Writer, p []byte) (n int, err error) {
	if len(p) == 0 {
		return 0, nil
	}
	defer clear(p)
	if n, err = w.Write(p); n != len(p) && err == nil {
		err = io.ErrShortWrite
	}
	return min(max(n, 0), len(p)), err
}

func unlessEOF(err error) error {
	if err == io.EOF { //nolint:errorlint // as in io.Copy, a wrapped one is a failure
		return nil
	}
	return err
}
