// Package command has what wrap and ttytest both do with an exec.Cmd.
package command

import (
	"io"
	"io/fs"
	"os"
	"os/exec"
	"slices"
)

// HasPipe reports whether a command that is about to start writes to a pipe, which may
// be from StdoutPipe or StderrPipe. cmd.Wait closes those, so it must wait for the reader.
func HasPipe(cmd *exec.Cmd) bool {
	return slices.ContainsFunc([]io.Writer{cmd.Stdout, cmd.Stderr}, func(w io.Writer) bool {
		file, ok := w.(*os.File)
		if !ok || file == os.Stdout || file == os.Stderr {
			return false
		}
		info, err := file.Stat()
		return err == nil && info.Mode()&fs.ModeNamedPipe != 0
	})
}
