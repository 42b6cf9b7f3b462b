//go:build !(linux || darwin || dragonfly || freebsd || netbsd || openbsd)

package ttytest

import (
	"errors"
	"fmt"
	"runtime"

	"github.com/softty/softty/tty"
)

const canWrap = false

func openKernelLine(tty.Config) (line, error) {
	return nil, fmt.Errorf("%s has no pty: %w", runtime.GOOS, errors.ErrUnsupported)
}
