package main

import (
	"cmp"
	"errors"
	"io"
	"os"
	"slices"
	"time"
)

// tracePatience is how long a write of the trace may take once softty has been told to end.
const tracePatience = time.Second

// portTrace is the trace of serial ports. A slow reader holds up the line, so that the trace
// is whole, but cannot keep a signal from ending softty. It takes one Write at a time.
type portTrace struct {
	to        io.Writer
	file      *traceFile // nil for standard error
	signals   chan os.Signal
	hurried   bool
	abandoned bool
}

// openPortTrace returns nil if there is no path.
func openPortTrace(path string) (t *portTrace, err error) {
	if path == "" {
		return nil, nil
	}
	t = &portTrace{to: os.Stderr, signals: make(chan os.Signal, 1)}
	if path != "-" {
		if t.file, err = createTrace(path, false); err != nil {
			return nil, err
		}
		t.to = t.file
	}
	return t, nil
}

func (t *portTrace) Write(p []byte) (int, error) {
	if t.abandoned {
		return 0, os.ErrDeadlineExceeded
	}
	text, written := slices.Clone(p), make(chan error, 1)
	go func() {
		_, err := t.to.Write(text)
		written <- err
	}()
	for {
		var limit <-chan time.Time
		if t.hurried {
			limit = time.After(tracePatience)
		}
		select {
		case err := <-written:
			return len(p), err
		case <-t.signals:
			t.hurried, t.signals = true, nil
		case <-limit:
			t.abandoned = true
			return 0, os.ErrDeadlineExceeded
		}
	}
}

// finish adds a failure to write the trace to a command's outcome.
func (t *portTrace) finish(status int, err error) (int, error) {
	switch {
	case t.abandoned && t.file == nil:
		return cmp.Or(status, exitFailed), nil // a message would wait for the same reader
	case t.abandoned:
		return cmp.Or(status, exitFailed), errors.Join(err, errors.New("--trace: the trace is incomplete: its reader has stopped reading"))
	case t.file == nil:
		return status, err
	}
	return t.file.finish(status, err)
}
