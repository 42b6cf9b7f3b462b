//go:build mips || mipsle || mips64 || mips64le || ppc || ppc64 || ppc64le || sparc64

package kernel

import (
	"errors"
	"fmt"
	"runtime"

	"github.com/softty/softty/termios"
)

var errOwnFlags = fmt.Errorf("%s has terminal flags of its own: %w", runtime.GOARCH, errors.ErrUnsupported)

// Attr implements bridge.Pty.
func (*Pty) Attr() (termios.Termios, error) { return termios.Termios{}, errOwnFlags }

// SetAttr implements bridge.Pty.
func (*Pty) SetAttr(a termios.Termios) (termios.Termios, error) { return a, errOwnFlags }

func tagOf(int) (tag [2]byte, err error) { return tag, errOwnFlags }
