//go:build unix

package command

import (
	"os"
	"os/exec"
	"slices"
	"syscall"
)

// Attach makes slave the command's controlling terminal and its unset streams.
func Attach(cmd *exec.Cmd, slave *os.File) (undo func()) {
	stdin, stdout, stderr, extra, given := cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.ExtraFiles, cmd.SysProcAttr
	var attr syscall.SysProcAttr
	if given != nil {
		attr = *given // it may be shared with other commands
	}
	attr.Setsid, attr.Setctty, attr.Ctty = true, true, -1
	if stderr == nil {
		cmd.Stderr, attr.Ctty = slave, 2
	}
	if stdout == nil {
		cmd.Stdout, attr.Ctty = slave, 1
	}
	if stdin == nil {
		cmd.Stdin, attr.Ctty = slave, 0
	}
	if attr.Ctty < 0 {
		attr.Ctty = 3 + len(extra)
		cmd.ExtraFiles = append(slices.Clip(extra), slave)
	}
	cmd.SysProcAttr = &attr
	return func() {
		cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.ExtraFiles, cmd.SysProcAttr = stdin, stdout, stderr, extra, given
	}
}
