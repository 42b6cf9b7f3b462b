package ioctl

import (
	"encoding/binary"
	"fmt"
	"syscall"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/tally"
	"github.com/softty/softty/tty/internal/uart"
)

// Argument is a request's argument, of exactly its size.
type Argument struct {
	Bytes []byte
	Order binary.ByteOrder
}

// Int returns the argument's value, or 0 on a system where the request has none.
// V7's two-byte ints never come here: they all concern the settings.
func (a Argument) Int() int32 {
	if len(a.Bytes) == 0 {
		return 0
	}
	return int32(a.Order.Uint32(a.Bytes))
}

// GetInt fills a with what get returns, unless that fails.
func GetInt[T int | jobctl.PID | termios.Modem](a Argument, get func() (T, error)) error {
	n, err := get()
	if err == nil {
		a.Order.PutUint32(a.Bytes, uint32(n))
	}
	return err
}

// GetBool is GetInt for a flag.
func GetBool(a Argument, get func() (bool, error)) error {
	return GetInt(a, func() (int, error) {
		on, err := get()
		if on {
			return 1, err
		}
		return 0, err
	})
}

// structure is an argument that has the layout of its C counterpart.
type structure interface {
	termios.Winsize | PulseEvent | uart.Chip | uart.NativeRS485 | tally.Native
}

func setStruct[T structure](a Argument, set func(T) error) error {
	var value T
	if _, err := binary.Decode(a.Bytes, a.Order, &value); err != nil {
		return err
	}
	return set(value)
}

func getStruct[T structure](a Argument, get func() (T, error)) error {
	value, err := get()
	if err == nil {
		_, err = binary.Encode(a.Bytes, a.Order, value)
	}
	return err
}

// Rejecter makes the checks of a request, and then fails it with err.
type Rejecter func(r termios.Request, err error) error

// Flow calls do with the action that the argument of TCXONC names.
func Flow(a Argument, reject Rejecter, do func(termios.Flow) error) error {
	return choose(termios.TCXONC, a, reject, do, termios.TCOOFF, termios.TCOON, termios.TCIOFF, termios.TCION)
}

// FlowOf returns the action of TIOCSTOP, TIOCSTART, TIOCIXOFF or TIOCIXON.
func FlowOf(r termios.Request) termios.Flow {
	switch r {
	case termios.TIOCSTOP:
		return termios.TCOOFF
	case termios.TIOCSTART:
		return termios.TCOON
	case termios.TIOCIXOFF:
		return termios.TCIOFF
	}
	return termios.TCION
}

// Flush calls do with the queues that the argument of TCFLSH or TIOCFLUSH names.
func Flush(r termios.Request, a Argument, reject Rejecter, do func(termios.Queue) error) error {
	if r == termios.TIOCFLUSH {
		return choose(r, a, reject, do, termios.TCIOFLUSH, termios.TCIFLUSH, termios.TCOFLUSH, termios.TCIOFLUSH)
	}
	return choose(r, a, reject, do, termios.TCIFLUSH, termios.TCOFLUSH, termios.TCIOFLUSH)
}

// choose reports a bad choice, as a kernel does, only to a caller that passes the checks.
func choose[T termios.Flow | termios.Queue](r termios.Request, a Argument, reject Rejecter, do func(T) error, choices ...T) error {
	n := a.Int()
	if n < 0 || int(n) >= len(choices) {
		return reject(r, fmt.Errorf("%v takes 0 to %d, not %d: %w", r, len(choices)-1, n, syscall.EINVAL))
	}
	return do(choices[n])
}
