package tty_test

import (
	"encoding/binary"
	"io"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// macPty is a guest's pty on macOS, whose slave is the controlling terminal of shell.
type macPty struct {
	master *tty.Master
	slave  *tty.File
	table  *jobctl.Table
	shell  *jobctl.Process
}

// onMacPty runs test in fake time, where a call that waits for ever is a failure.
func onMacPty(t *testing.T, test func(*testing.T, macPty)) {
	synctest.Test(t, func(t *testing.T) {
		x := tty.Ptmx{Config: tty.Config{Dialect: tty.MacOS()}}
		p := macPty{master: must(x.Open(nil, tty.NonBlock)), table: tty.MacOS().NewTable()}
		defer func() { _ = p.master.Close() }() // the test may have closed it
		p.shell = must(p.table.Start(jobctl.Options{}))
		require.NoError(t, p.onMaster(termios.TIOCPTYUNLK, nil))
		p.slave = must(x.OpenSlave(0, p.shell, 0))
		require.NoError(t, p.slave.Ioctl(macNumber(termios.TIOCSCTTY), nil))
		test(t, p)
	})
}

func (p macPty) onMaster(r termios.Request, arg []byte) error {
	_, err := p.master.Ioctl(macNumber(r), arg)
	return err
}

func TestMacOSMasterRefusesRequestsBeforeItsSlave(t *testing.T) {
	taken := []termios.Request{
		termios.TIOCPTYGRANT, termios.TIOCPTYUNLK, termios.TIOCPTYGNAME,
		termios.FIONBIO, termios.FIOASYNC, termios.FIOCLEX, termios.FIONCLEX,
	}
	x := tty.Ptmx{Config: tty.Config{Dialect: tty.MacOS()}}
	for _, info := range termios.MacOSABI().Requests() {
		m := must(x.Open(nil, 0))
		if _, err := m.Ioctl(info.Number, make([]byte, info.Size)); slices.Contains(taken, info.Request) {
			require.NoError(t, err, info.Request)
		} else {
			require.ErrorIs(t, err, syscall.ENOTTY, info.Request)
		}
		require.NoError(t, m.Close())
	}
}

func TestMacOSSettingsThroughAMasterDiscardOutput(t *testing.T) {
	for _, r := range []termios.Request{termios.TCSETS, termios.TCSETSW, termios.TCSETSF} {
		onMacPty(t, func(t *testing.T, p macPty) {
			arg := make([]byte, 72)
			require.NoError(t, p.onMaster(termios.TCGETS, arg))
			must(io.WriteString(p.slave, "kept"))
			require.NoError(t, p.slave.Ioctl(macNumber(r), arg))
			assert.Equal(t, outcome{data: "kept"}, readOnce(p.master), "%v on the slave", r)

			must(io.WriteString(p.master, "\x13"))
			must(io.WriteString(p.slave, "lost"))
			require.NoError(t, p.onMaster(termios.TIOCDRAIN, nil), "a master never waits for output")
			require.NoError(t, p.onMaster(r, arg))
			must(io.WriteString(p.slave, "next"))
			assert.Equal(t, outcome{data: "next"}, readOnce(p.master), r)
		})
	}
}

func TestMacOSMasterWritesStopAt1022(t *testing.T) {
	onMacPty(t, func(t *testing.T, p macPty) {
		got := writeOnce(p.master, strings.Repeat("123456789\r", 200))
		assert.Equal(t, 1022, got.n)
		require.ErrorIs(t, got.err, syscall.EAGAIN)
		assert.Zero(t, p.master.Poll()&tty.Writable)
		assert.Equal(t, outcome{data: "123456789\n"}, readOnce(p.slave))
		assert.NotZero(t, p.master.Poll()&tty.Writable)

		require.NoError(t, p.slave.Flush(termios.TCIFLUSH))
		assert.Equal(t, outcome{n: 2000}, writeOnce(p.master, strings.Repeat("x", 2000)), "no read could make room for one line")
		assert.EqualValues(t, 2000-1024, p.master.Terminal().Dropped().Input)
	})
}

func TestMacOSClosingAMasterSignalsOnlyTheLeader(t *testing.T) {
	onMacPty(t, func(t *testing.T, p macPty) {
		job := must(p.shell.Fork(jobctl.Options{}))
		require.NoError(t, job.Setpgid(0, 0))
		require.NoError(t, p.slave.SetForeground(job.PID()))
		require.NoError(t, p.shell.SetDisposition(jobctl.Catch, jobctl.SIGHUP))
		file := must(p.slave.Dup(job))
		must(io.WriteString(p.master, "unread\r"))

		require.NoError(t, p.master.Close())
		assert.Zero(t, job.Killed())
		assert.Equal(t, outcome{err: io.EOF}, readOnce(file))
		require.ErrorIs(t, writeOnce(file, "x").err, syscall.EIO)
	})
	onMacPty(t, func(t *testing.T, p macPty) {
		require.NoError(t, p.master.Close())
		assert.Equal(t, jobctl.SIGHUP, p.shell.Killed())
	})
}

func TestMacOSForegroundByNumber(t *testing.T) {
	onMacPty(t, func(t *testing.T, p macPty) {
		set := func(group jobctl.PID) error {
			return p.slave.Ioctl(macNumber(termios.TIOCSPGRP), binary.LittleEndian.AppendUint32(nil, uint32(group)))
		}
		require.ErrorIs(t, set(9999), syscall.EINVAL)
		require.ErrorIs(t, set(must(p.table.Start(jobctl.Options{})).PID()), syscall.EPERM)
		require.NoError(t, set(p.shell.PID()))

		arg := make([]byte, 4)
		require.NoError(t, p.onMaster(termios.TIOCGPGRP, arg))
		assert.EqualValues(t, p.shell.PID(), binary.LittleEndian.Uint32(arg))
	})
}
