package tty

import (
	"errors"
	"fmt"
	"syscall"
	"time"

	"github.com/softty/softty/termios"
)

const defaultBreak = 250 * time.Millisecond

type breakState struct {
	on   bool
	lost uint64 // bytes sent during breaks
}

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
		if s := t.serialOrNil(); s == nil || !s.paced {
			return nil
		}
		for end := time.Now().Add(length); !expired(end); {
			c.noteStops() // a stop does not restart a break
			if err := c.waitInRequest(anyChange, end); err != nil && !errors.Is(err, errRestart) {
				return err
			}
		}
		return nil
	})
}

// SetBreak starts or ends a break (TIOCSBRK, TIOCCBRK). What a paced or cabled
// line sends meanwhile is lost, and counted.
func (f *File) SetBreak(on bool) error {
	r := termios.TIOCCBRK
	if on {
		r = termios.TIOCSBRK
	}
	return f.apply(r, func() { f.t.setBreak(on) })
}

func (t *Terminal) setBreak(on bool) {
	if on == (t.rare != nil && t.rare.breaks.on) {
		return
	}
	t.rarely().breaks.on = on
	if !on {
		t.emit(Event{Kind: BreakEnded})
		return
	}
	t.emit(Event{Kind: BreakStarted})
	if w := t.wireOrNil(); w != nil {
		w.breaks++
		w.news = true
	}
}
