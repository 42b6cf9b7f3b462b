package ioctl

import "github.com/softty/softty/termios"

var fallbacks = []*termios.ABI{termios.LinuxABI(), termios.IllumosABI(), termios.HPUX11ABI()}

// RulesFor returns the system whose rules a typed call follows. That is own, unless it lacks
// the call's request r and another system has it.
func RulesFor(own *termios.ABI, r termios.Request) *termios.ABI {
	if _, ok := own.Info(r); !ok {
		for _, abi := range fallbacks {
			if _, ok := abi.Info(r); ok {
				return abi
			}
		}
	}
	return own
}
