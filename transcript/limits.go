package transcript

import (
	"fmt"
	"io"
)

// The limits are far beyond any recording, and keep a wrong or endless file from
// using up the machine's memory.
const (
	maxFileBytes = 64 << 20
	maxLines     = 4_000_000 // not counting blank ones
)

var (
	errFileSize = fmt.Errorf("the file is larger than %d MiB, the limit for a transcript", maxFileBytes>>20)
	errLines    = fmt.Errorf("the file has more than %d lines that are not blank, the limit for a transcript", maxLines)
)

// readAll stops reading as soon as r has passed the limit.
func readAll(r io.Reader) ([]byte, error) {
	raw, err := io.ReadAll(io.LimitReader(r, maxFileBytes+1))
	if err == nil && len(raw) > maxFileBytes {
		return nil, errFileSize
	}
	return raw, err
}
