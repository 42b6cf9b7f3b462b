//go:build mips || mipsle || mips64 || mips64le || ppc || ppc64 || ppc64le || sparc64

package main

import (
	"errors"

	"github.com/softty/softty/termios"
)

// terminalSettings cannot convert the flags of these architectures, where package
// wrap does not run either.
func terminalSettings(int) (termios.Termios, error) { return termios.Termios{}, errors.ErrUnsupported }
