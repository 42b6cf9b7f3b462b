//go:build darwin || dragonfly || freebsd || netbsd || openbsd || (linux && (mips || mipsle || mips64 || mips64le || ppc || ppc64 || ppc64le || sparc64))

package ttytest

import (
	"errors"

	"github.com/softty/softty/termios"
)

const canWrap = false

func setKernelAttr(int, termios.Termios) error {
	return errors.New("Config.Attr cannot be converted for this system's ptys; have the program set them")
}
