package ioctl_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/ioctl"
)

// file notes the calls that these tests lead to.
type file struct {
	ioctl.File
	calls []string
	err   error
}

func (f *file) note(call ...any) error {
	f.calls = append(f.calls, strings.TrimSpace(fmt.Sprintln(call...)))
	return f.err
}

func (f *file) Drain() error                         { return f.note("Drain") }
func (f *file) SendBreak(length time.Duration) error { return f.note("SendBreak", length) }
func (f *file) Flush(q termios.Queue) error          { return f.note("Flush", q) }
func (f *file) SetWinsize(w termios.Winsize) error   { return f.note("SetWinsize", w.Rows, w.Cols) }
func (f *file) InputLen() (int, error)               { return 0x102, f.err }
func (f *file) Reject(r termios.Request, err error) error {
	return errors.Join(f.note("Reject", r), err)
}

func argument(bytes ...byte) ioctl.Argument {
	return ioctl.Argument{Bytes: bytes, Order: binary.BigEndian}
}

func TestAnArgumentBecomesATypedCall(t *testing.T) {
	for _, c := range []struct {
		r    termios.Request
		arg  ioctl.Argument
		want string
	}{
		{termios.TCSBRK, argument(0, 0, 0, 1), "Drain"},
		{termios.TCSBRK, argument(0, 0, 0, 0), "SendBreak 0s"},
		{termios.TCSBRKP, argument(0, 0, 0, 3), "SendBreak 300ms"},
		{termios.TCFLSH, argument(0, 0, 0, 1), fmt.Sprint("Flush ", termios.TCOFLUSH)},
		{termios.TIOCFLUSH, argument(0, 0, 0, 1), fmt.Sprint("Flush ", termios.TCIFLUSH)},
		{termios.TIOCFLUSH, argument(), fmt.Sprint("Flush ", termios.TCIOFLUSH)},
		{termios.TIOCSWINSZ, argument(0, 24, 1, 0, 0, 0, 0, 0), "SetWinsize 24 256"},
	} {
		f := new(file)
		require.NoError(t, ioctl.Do(f, c.r, c.arg))
		assert.Equal(t, []string{c.want}, f.calls)
	}
}

func TestABadChoiceIsReportedAfterTheChecks(t *testing.T) {
	for _, arg := range []ioctl.Argument{argument(0, 0, 0, 3), argument(0xff, 0xff, 0xff, 0xff)} {
		f := new(file)
		assert.ErrorIs(t, ioctl.Do(f, termios.TCFLSH, arg), syscall.EINVAL)
		assert.Equal(t, []string{"Reject TCFLSH"}, f.calls)
	}
}

func TestAFailedRequestLeavesItsArgumentAlone(t *testing.T) {
	arg := argument(9, 9, 9, 9)
	assert.ErrorIs(t, ioctl.Get(&file{err: syscall.EIO}, termios.FIONREAD, arg), syscall.EIO)
	assert.Equal(t, []byte{9, 9, 9, 9}, arg.Bytes)
	require.NoError(t, ioctl.Get(new(file), termios.FIONREAD, arg))
	assert.Equal(t, []byte{0, 0, 1, 2}, arg.Bytes)
}

func TestACallThatASystemLacksBorrowsTheRulesOfAnother(t *testing.T) {
	v7 := termios.V7ABI()
	assert.Same(t, v7, ioctl.RulesFor(v7, termios.TIOCGETP))
	assert.Equal(t, termios.LinuxABI(), ioctl.RulesFor(v7, termios.TCGETS))
}
