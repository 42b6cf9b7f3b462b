package tty_test

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// FuzzIoctl plays a script in which each step is a request, a length, and that
// many bytes of argument.
func FuzzIoctl(f *testing.F) {
	dialects := guestDialects(f)
	for system, d := range dialects {
		for i, info := range d.ABI.Requests() {
			f.Add(uint8(system), slices.Concat([]byte{byte(i), byte(info.Size)}, bytes.Repeat([]byte{1}, info.Size), []byte{0, 48}))
		}
	}
	f.Fuzz(func(t *testing.T, system uint8, script []byte) {
		g := newGuest(t, tty.Config{Dialect: dialects[int(system)%len(dialects)], AllowInject: true})
		require.NoError(t, g.proc.SetDisposition(jobctl.Ignore, jobctl.SIGTSTP))
		g.queue()
		require.NoError(t, g.file.SetWriteDeadline(time.Unix(1, 0))) // so that nothing waits
		requests, events := g.abi.Requests(), g.events()
		for len(script) >= 2 {
			info, arg := requests[int(script[0])%len(requests)], make([]byte, script[1]%97)
			script = script[2+copy(arg, script[2:]):]
			given, before := slices.Clone(arg), g.term.Attr()
			*events = nil

			err := g.file.Ioctl(info.Number, arg)
			written := 0
			if err != nil {
				var errno syscall.Errno
				require.True(t, errors.As(err, &errno) || errors.Is(err, os.ErrDeadlineExceeded), "%v: %v", info.Request, err)
				require.NotErrorIs(t, err, syscall.ENOSYS)
			} else if info.Arg == termios.ArgOut || info.Updates {
				written = info.Size
			}
			require.Equal(t, given[written:], arg[written:], "%v wrote where it must not", info.Request)
			if err != nil || info.Arg == termios.ArgOut {
				require.Equal(t, before, g.term.Attr(), "%v: %v", info.Request, err)
				require.Empty(t, *events, "%v: %v", info.Request, err)
			}
		}
	})
}

// FuzzMasterIoctl plays the same kind of script on a master, where no request may wait.
func FuzzMasterIoctl(f *testing.F) {
	dialects := guestDialects(f)
	for system, d := range dialects {
		for i, info := range d.ABI.Requests() {
			f.Add(uint8(system), slices.Concat([]byte{byte(i), byte(info.Size)}, bytes.Repeat([]byte{1}, info.Size)))
		}
	}
	f.Fuzz(func(t *testing.T, system uint8, script []byte) {
		d := dialects[int(system)%len(dialects)]
		m := must((&tty.Ptmx{Config: tty.Config{Dialect: d, AllowInject: true}}).Open(nil, 0))
		require.NoError(t, m.SetLocked(false))
		slave := must(m.OpenPeer(tty.NonBlock))
		require.NoError(t, slave.Flow(termios.TCOOFF))
		must(slave.Write([]byte("unsent")))
		for requests := d.ABI.Requests(); len(script) >= 2; {
			info, arg := requests[int(script[0])%len(requests)], make([]byte, script[1]%97)
			script = script[2+copy(arg, script[2:]):]
			peer, err := m.Ioctl(info.Number, arg)
			require.Equal(t, err == nil && info.Request == termios.TIOCGPTPEER, peer != nil)
			if err != nil {
				require.ErrorAs(t, err, new(syscall.Errno), info.Request.String())
				require.NotErrorIs(t, err, syscall.ENOSYS)
			}
		}
	})
}
