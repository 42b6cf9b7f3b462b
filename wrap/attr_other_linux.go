//go:build mips || mipsle || mips64 || mips64le || ppc || ppc64 || ppc64le || sparc64

package wrap

import (
	"errors"
	"fmt"
	"runtime"

	"github.com/softty/softty/termios"
)

var errOwnFlags = fmt.Errorf("%s has terminal flags of its own: %w", runtime.GOARCH, errors.ErrUnsupported)

func (*kernelPty) attr() (termios.Termios, error) { return termios.Termios{}, errOwnFlags }

func (*kernelPty) setAttr(a termios.Termios) (termios.Termios, error) { return a, errOwnFlags }
