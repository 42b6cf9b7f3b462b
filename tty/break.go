package tty

import (
	"errors"
	"fmt"
	"syscall"
	"time"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/wait"
)

const defaultBreak = 250 * time.Millisecond

// SendBreak drains the output and sends a break (tcsendbreak) of the given
// length; 0 means a quarter of a second. It takes that time only on a paced line.
func (f *File) SendBreak(length time.Duration) error {
	if length < 0 {
		return fmt.Errorf("a break cannot last %v: %w", length, syscall.EINVAL)
	}
	if length == 0 {
		length = defaultBreak
	}
	t := f.t
	return f.request(termios.TCSBRK, func(c *call) error {
		t.setBreak(true)
		defer t.setBreak(false)
		if t.traits&device.TimedBreaks == 0 {
			return nil
		}
		for end := time.Now().Add(length); !wait.Expired(end); {
			c.NoteStops() // a stop does not restart a break
			if err := c.waitInRequest(anyChange, end); err != nil && !errors.Is(err, errRestart) {
				return err
			}
		}
		return nil
	})
}

// SetBreak starts or ends a break (TIOCSBRK, TIOCCBRK). What a serial
// line sends meanwhile is lost, and counted.
func (f *File) SetBreak(on bool) error {
	r := termios.TIOCCBRK
	if on {
		r = termios.TIOCSBRK
	}
	return f.apply(r, func() { f.t.setBreak(on) })
}

func (t *Terminal) setBreak(on bool) {
	if on == t.breaking {
		return
	}
	if t.breaking = on; on {
		t.tell(device.BreakStarted)
	} else {
		t.tell(device.BreakEnded)
	}
}
