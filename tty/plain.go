package tty

import (
	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/termios"
)

// plainLine is the simplest [device.Device]: output waits in the discipline until the Line
// is read, and nothing takes any time.
type plainLine struct{ t *Terminal }

func (l plainLine) Read(p []byte) int {
	n, _ := socket(l).Transmit(p)
	return n
}

func (l plainLine) Buffered() int { return l.t.ld.SentLen() }

func (plainLine) Hear(device.Notice)                          {}
func (plainLine) Settle()                                     {}
func (plainLine) Admit(device.Use) error                      { return nil }
func (plainLine) Unsent() int                                 { return 0 }
func (plainLine) Drained() bool                               { return true }
func (plainLine) Busy() bool                                  { return false }
func (plainLine) Drive(wanted, _ termios.Modem) termios.Modem { return wanted }
