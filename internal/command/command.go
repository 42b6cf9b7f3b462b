// Package command has what wrap and ttytest both do with an exec.Cmd.
package command

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"slices"
)

// HasPipe reports whether a command that has started writes to a pipe from StdoutPipe
// or StderrPipe. cmd.Wait closes such a pipe, so it must wait for the reader.
// Ask before closing any stream of your own.
func HasPipe(cmd *exec.Cmd) bool {
	return slices.ContainsFunc([]io.Writer{cmd.Stdout, cmd.Stderr}, func(w io.Writer) bool {
		file, ok := w.(*os.File)
		if !ok {
			return false
		}
		_, err := file.Stat()
		return errors.Is(err, os.ErrClosed) // os/exec closes the child's end of its own pipes
	})
}
