//go:build !linux

package wrap

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"

	"github.com/softty/softty/tty"
)

func start(context.Context, *tty.Terminal, *exec.Cmd, Config) (child, error) {
	return nil, fmt.Errorf("wrap: a real child needs Linux, not %s: %w", runtime.GOOS, errors.ErrUnsupported)
}

func openSerial(*tty.Terminal) (serialPort, error) {
	return nil, fmt.Errorf("wrap: a port needs Linux, not %s: %w", runtime.GOOS, errors.ErrUnsupported)
}

func open(*tty.Terminal) (*os.File, device, error) {
	return nil, nil, fmt.Errorf("wrap: a pty needs Linux, not %s: %w", runtime.GOOS, errors.ErrUnsupported)
}
