package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"sync"
)

// traceFile keeps the first error of writing, which a terminal ignores.
type traceFile struct {
	file *os.File

	mu  sync.Mutex
	err error
}

// createTrace makes a new file that only its owner may read: it holds what was typed.
// For secrets, a file that is already there is made so too, before it is emptied.
func createTrace(path string, secrets bool) (*traceFile, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return nil, fmt.Errorf("--trace: %w", err)
	}
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() {
		if secrets && info.Mode().Perm()&0o077 != 0 {
			if err = file.Chmod(info.Mode().Perm() &^ 0o077); err != nil {
				err = fmt.Errorf("others could read the secrets: %w", err)
			}
		}
		if err == nil {
			err = file.Truncate(0)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("--trace: %w", errors.Join(err, file.Close()))
	}
	return &traceFile{file: file}, nil
}

func (t *traceFile) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	n, err := t.file.Write(p)
	t.err = cmp.Or(t.err, err)
	return n, err
}

// finish closes the file, and adds a failure to write it to a command's outcome.
func (t *traceFile) finish(status int, err error) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if lost := cmp.Or(t.err, t.file.Close()); lost != nil {
		return cmp.Or(status, exitFailed), errors.Join(err, fmt.Errorf("--trace: the trace is incomplete: %w", lost))
	}
	return status, err
}
