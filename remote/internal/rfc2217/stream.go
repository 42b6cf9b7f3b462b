package rfc2217

import (
	"slices"

	"github.com/softty/softty/internal/base/queue"
)

// stream is a queue of bytes with notes between them.
//
//	bytes:  [ run ][ more ][ and more ]
//	notes:         ^0      ^1         ^2 ^3
type stream[T any] struct {
	bytes queue.Queue
	taken uint64 // how many bytes have ever left
	notes []note[T]
}

type note[T any] struct {
	at    uint64 // the value of taken at which its turn comes
	value T
}

func (s *stream[T]) len() int    { return s.bytes.Len() }
func (s *stream[T]) empty() bool { return s.len() == 0 && len(s.notes) == 0 }

func (s *stream[T]) append(p []byte) { s.bytes.Append(p) }

func (s *stream[T]) note(value T) {
	s.notes = append(s.notes, note[T]{s.taken + uint64(s.len()), value})
}

// run returns the bytes that come before any note.
func (s *stream[T]) run() []byte {
	if len(s.notes) == 0 {
		return s.bytes.Bytes()
	}
	return s.bytes.Bytes()[:s.notes[0].at-s.taken]
}

func (s *stream[T]) skip(n int) {
	s.bytes.Skip(n)
	s.taken += uint64(n)
}

// next returns the note whose turn has come, or nil.
func (s *stream[T]) next() *T {
	if len(s.notes) == 0 || s.notes[0].at > s.taken {
		return nil
	}
	return &s.notes[0].value
}

func (s *stream[T]) pop() { s.notes = s.notes[1:] }

// drop discards all the bytes, and those notes that go with them.
func (s *stream[T]) drop(goes func(T) bool) {
	s.skip(s.len())
	s.notes = slices.DeleteFunc(s.notes, func(n note[T]) bool { return goes(n.value) })
	for i := range s.notes {
		s.notes[i].at = s.taken
	}
}
