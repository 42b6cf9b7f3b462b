// Package tty is a terminal device in software: a line discipline and job
// control behind blocking, deadline-aware io ends.
//
// A [Terminal] has one [Line], where the keyboard and screen are, and any number
// of open [File]s, where the programs are:
//
//	t, err := tty.New(tty.Config{})
//	line := t.Line()         // Write is the keyboard, Read the screen
//	f, err := t.Open(nil, 0) // Read gets edited lines, Write shows text
//
// Everything is safe for concurrent use. A Terminal has no goroutine, and holds
// buffers only while bytes are queued.
//
// Errors match, with errors.Is, the errno that a kernel would give, or
// os.ErrDeadlineExceeded or os.ErrClosed. A read that a kernel would end with 0
// bytes returns 0 and io.EOF; later reads may return data again.
package tty
