package tty_test

import (
	"io"
	"os"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// withMaster runs a test in fake time on a raw pty, whose master p holds.
func withMaster(t *testing.T, c tty.Config, test func(r rig, m *tty.Master, p *jobctl.Process)) {
	synctest.Test(t, func(t *testing.T) {
		p := must(new(jobctl.Table).Start(jobctl.Options{}))
		require.NoError(t, p.SetDisposition(jobctl.Catch, jobctl.SIGINT, jobctl.SIGIO))
		m := must((&tty.Ptmx{Config: c}).Open(p, 0))
		require.NoError(t, m.SetLocked(false))
		term := m.Terminal()
		defer func() { assert.NoError(t, term.Close()) }()
		r := rig{t, term, term.Line(), must(term.Open(nil, 0))}
		r.stty("raw -echo")
		test(r, m, p)
	})
}

func masterIoctl(m *tty.Master, r termios.Request, arg ...byte) error {
	info, _ := termios.LinuxABI().Info(r)
	_, err := m.Ioctl(info.Number, append(arg, make([]byte, 64)...))
	return err
}

func TestPtmxNumbers(t *testing.T) {
	x := tty.Ptmx{Max: 3}
	masters := []*tty.Master{must(x.Open(nil, 0)), must(x.Open(nil, 0)), must(x.Open(nil, 0))}
	assert.Equal(t, []int{0, 1, 2}, x.Numbers())
	require.NoError(t, masters[1].SetLocked(false))
	slave := must(x.OpenSlave(1, nil, 0))
	number, ok := slave.Terminal().PtyNumber()
	assert.True(t, ok && number == 1)
	_, ok = must(tty.New(tty.Config{})).PtyNumber()
	assert.False(t, ok)

	require.NoError(t, masters[1].Close())
	assert.Equal(t, []int{0, 2}, x.Numbers())
	_, err := x.Open(nil, 0)
	assert.ErrorIs(t, err, syscall.ENOSPC)
	for _, n := range []int{-1, 1, 3} {
		_, err = x.OpenSlave(n, nil, 0)
		assert.ErrorIs(t, err, syscall.ENOENT)
	}
	require.NoError(t, slave.Close())
	require.NoError(t, masters[2].Terminal().Close())
	assert.Equal(t, 1, must(x.Open(nil, 0)).Number())
	assert.Equal(t, 2, must(x.Open(nil, 0)).Number())
	require.NoError(t, masters[2].Close())
	assert.Equal(t, []int{0, 1, 2}, x.Numbers(), "a number is given up only once")
}

func TestPtmxRefusesBadArguments(t *testing.T) {
	for _, x := range []*tty.Ptmx{{Max: -1}, {Config: tty.Config{MaxCanon: 1}}} {
		_, err := x.Open(nil, 0)
		assert.ErrorIs(t, err, syscall.EINVAL)
		assert.Empty(t, x.Numbers())
	}
	_, err := new(tty.Ptmx).Open(nil, 0x80)
	assert.ErrorIs(t, err, syscall.EINVAL)
	m := must(new(tty.Ptmx).Open(nil, tty.ReadOnly|tty.WriteOnly))
	assert.ErrorIs(t, readOnce(m).err, syscall.EBADF)
	assert.ErrorIs(t, writeOnce(m, "x").err, syscall.EBADF)
	_, err = m.Ioctl(0x80045430, nil)
	assert.ErrorIs(t, err, syscall.EFAULT)
	_, err = m.Ioctl(0x54ff, nil)
	assert.ErrorIs(t, err, syscall.ENOTTY)
}

func TestPtmxUnderContention(t *testing.T) {
	x := tty.Ptmx{Max: 4}
	var wg sync.WaitGroup
	for range x.Max {
		wg.Go(func() {
			for range 200 {
				m := must(x.Open(nil, 0))
				assert.NoError(t, m.SetLocked(false))
				f := must(x.OpenSlave(m.Number(), nil, 0))
				assert.Same(t, m.Terminal(), f.Terminal())
				assert.NoError(t, m.Close())
				assert.NoError(t, f.Close())
			}
		})
	}
	wg.Wait()
	assert.Empty(t, x.Numbers())
}

func TestLastMasterHangsUp(t *testing.T) {
	withMaster(t, tty.Config{}, func(r rig, m *tty.Master, _ *jobctl.Process) {
		dup := must(m.Dup(nil))
		read := r.blocks(func() outcome { return readOnce(m) })
		r.ok(m.Close())
		assert.ErrorIs(r, (<-read).err, os.ErrClosed)
		assert.ErrorIs(r, m.Close(), os.ErrClosed)
		assert.ErrorIs(r, masterIoctl(m, termios.TIOCGPTN), os.ErrClosed)
		assert.Equal(r, tty.Writable, r.f.Poll())
		r.ok(dup.SetReadDeadline(time.Now().Add(time.Second)))
		assert.ErrorIs(r, readOnce(dup).err, os.ErrDeadlineExceeded)
		r.ok(dup.Close())
		assert.Equal(r, hungUp, r.f.Poll())
		assert.Equal(r, tty.Hangup|tty.Failed, r.f.PollFor(0, -1))
	})
}

func TestSignalsReachAMastersCalls(t *testing.T) {
	withMaster(t, tty.Config{}, func(r rig, m *tty.Master, p *jobctl.Process) {
		read := r.blocks(func() outcome { return readOnce(m) })
		write := r.blocks(func() outcome { return writeOnce(m, xs(100_000)) })
		p.Signal(jobctl.SIGINT)
		assert.Equal(r, outcome{err: syscall.EINTR}, <-read)
		assert.Equal(r, outcome{n: ptyTakes, err: syscall.EINTR}, <-write)

		read = r.blocks(func() outcome { return readOnce(m) })
		write = r.blocks(func() outcome { return writeOnce(m, "late") })
		p.Signal(jobctl.SIGSTOP)
		synctest.Wait()
		r.print("out")
		assert.Len(r, r.unread(), ptyTakes)
		r.stillBlocked(read)
		r.stillBlocked(write)
		p.Signal(jobctl.SIGCONT)
		assert.Equal(r, outcome{data: "out"}, <-read)
		assert.Equal(r, outcome{n: 4}, <-write)
		assert.Equal(r, "late", r.unread())
	})
}

func TestMastersBlockedCallsSeeItsRequests(t *testing.T) {
	withMaster(t, tty.Config{}, func(r rig, m *tty.Master, _ *jobctl.Process) {
		r.ok(r.line.SetPacketMode(true))
		assert.True(r, r.line.PacketMode())
		read := r.blocks(func() outcome { return readOnce(m) })
		r.ok(r.f.Flush(termios.TCIFLUSH))
		assert.Equal(r, outcome{data: "\x01"}, <-read)

		r.ok(masterIoctl(m, termios.TCXONC, tcooff))
		write := r.blocks(func() outcome { return writeOnce(m, "a") })
		r.ok(masterIoctl(m, termios.TCXONC, tcoon))
		assert.Equal(r, outcome{n: 1}, <-write)

		read = r.blocks(func() outcome { return readOnce(m) })
		write = r.blocks(func() outcome { return writeOnce(m, xs(100_000)) })
		r.ok(masterIoctl(m, termios.TIOCVHANGUP))
		assert.Equal(r, outcome{err: io.EOF}, <-read)
		assert.ErrorIs(r, (<-write).err, syscall.EIO)
	})
}

func TestMasterHearsOfRoomAndReadiness(t *testing.T) {
	withMaster(t, tty.Config{AllowInject: true}, func(r rig, m *tty.Master, p *jobctl.Process) {
		r.ok(m.SetFlags(tty.NonBlock))
		r.ok(m.SetAsync(true))
		assert.Equal(r, p.PID(), must(m.Owner()))
		assert.False(r, must(r.f.Async()))
		assert.ErrorIs(r, writeOnce(m, xs(100_000)).err, syscall.EAGAIN)
		var seen tty.Readiness
		r.term.Watch(func(e tty.Event) {
			if e.Kind == tty.Ready {
				seen = m.Poll()
			}
		})
		before := p.Interrupts()
		readOnce(r.f)
		assert.Equal(r, before+1, p.Interrupts())
		assert.Equal(r, tty.Writable, seen)

		r.ok(masterIoctl(m, termios.TIOCSTI, '\n'))
		assert.Equal(r, 1, r.line.Buffered())
		r.ok(r.line.SetPacketMode(true))
		r.ok(r.f.Flush(termios.TCOFLUSH))
		assert.Equal(r, bothWays|tty.Priority, seen)
		r.ok(r.f.Close())
		assert.Equal(r, bothWays|tty.Priority|tty.Hangup, seen)
		assert.Equal(r, "\x02\x00\n", r.screen())
	})
}

func TestTypedRequestsOnTheLine(t *testing.T) {
	r := newRig(t, tty.Config{}, "raw -echo")
	events := r.watch()
	r.ok(r.line.Signal(jobctl.SIGQUIT))
	assert.ErrorIs(t, r.line.Signal(jobctl.SIGKILL), syscall.EINVAL)
	assert.ErrorIs(t, r.line.Flush(3), syscall.EINVAL)
	r.press(xs(5000))
	r.print(xs(6000))
	assert.Equal(t, 4095, r.line.Buffered())
	r.ok(r.line.Flush(termios.TCIOFLUSH))
	assert.Equal(t, []tty.Event{{Kind: tty.Signaled, Signal: jobctl.SIGQUIT}}, events())
	assert.Empty(t, r.screen())
	assert.Len(t, r.unread(), 4095)
	assert.EqualValues(t, 905+6000, r.term.Dropped().Flushed)

	r.ok(r.line.Close())
	for _, err := range []error{r.line.Signal(jobctl.SIGINT), r.line.Flush(termios.TCIFLUSH), r.line.SetPacketMode(true), r.term.Vhangup()} {
		assert.ErrorIs(t, err, os.ErrClosed)
	}
}

func TestVhangupIsForGoodInEveryDialect(t *testing.T) {
	for _, d := range guestDialects(t) {
		g := newGuest(t, tty.Config{Dialect: d})
		require.NoError(t, g.proc.SetDisposition(jobctl.Ignore, jobctl.SIGHUP, jobctl.SIGTSTP))
		g.proc.SetCredentials(jobctl.Credentials{Effective: 1})
		assert.ErrorIs(t, g.file.Vhangup(), syscall.EPERM)
		assert.ErrorIs(t, tty.VhangupControlling(g.proc), syscall.EPERM)
		assert.Equal(t, tty.Writable, g.file.Poll())

		g.proc.SetCredentials(jobctl.Credentials{})
		require.NoError(t, tty.VhangupControlling(g.proc))
		assert.Equal(t, tty.Writable, must(g.term.Open(g.proc, 0)).Poll(), d.Name)
		assert.Equal(t, hungUp, g.file.Poll(), d.Name)
	}
}

func TestRequestsThatNeedReadAccess(t *testing.T) {
	g := newGuest(t, tty.Config{Dialect: tty.Illumos(), AllowInject: true})
	out := must(g.term.Open(g.proc, tty.WriteOnly))
	require.NoError(t, out.SetFlags(tty.NonBlock|tty.ReadOnly))
	assert.Equal(t, tty.NonBlock|tty.WriteOnly, must(out.Flags()))
	require.NoError(t, out.Inject('a'))
	g.proc.SetCredentials(jobctl.Credentials{Effective: 1})
	assert.ErrorIs(t, out.Inject('a'), syscall.EPERM)
	require.NoError(t, g.file.Inject('a'))

	term, p := must(tty.New(tty.Config{})), must(new(jobctl.Table).Start(jobctl.Options{}))
	p.SetCredentials(jobctl.Credentials{Effective: 1})
	out = must(term.Open(p, tty.WriteOnly))
	assert.ErrorIs(t, out.Acquire(false), syscall.EPERM)
	must(term.Open(p, tty.ReadOnly))
	assert.NoError(t, out.Acquire(false), "it is the controlling terminal already")
}

func TestEachOpenFileHasItsSIGIO(t *testing.T) {
	var got []jobctl.PID
	term, table := must(tty.New(tty.Config{})), new(jobctl.Table)
	var files []*tty.File
	for pid := range jobctl.PID(3) {
		p := must(table.Start(jobctl.Options{PID: pid + 1, OnSignal: func(p *jobctl.Process, _ jobctl.Delivery) { got = append(got, p.PID()) }}))
		require.NoError(t, p.SetDisposition(jobctl.Catch, jobctl.SIGIO))
		files = append(files, must(term.Open(p, tty.NoCTTY)))
	}
	require.NoError(t, files[0].SetAsync(true))
	require.NoError(t, must(files[2].Dup(table.Lookup(3))).SetAsync(true))
	assert.False(t, must(files[1].Async()))
	assert.True(t, must(files[2].Async()))
	writeOnce(term.Line(), "\n")
	assert.Equal(t, []jobctl.PID{1, 3}, got)
}

func TestHPUXSendsSIGIOBelowMin(t *testing.T) {
	for _, d := range []*tty.Dialect{tty.HPUX9(), tty.HPUX11()} {
		signals := 0
		r := newRig(t, tty.Config{Dialect: d, OnSignal: func(jobctl.Signal) { signals++ }}, "-icanon min 5")
		r.ok(r.f.SetAsync(true))
		r.press("a")
		assert.Equal(t, 1, signals)
		r.press("bcdef")
		assert.Equal(t, 1, signals, "only from none to some")
	}
}

func TestFlagsPrintTheirNames(t *testing.T) {
	assert.Equal(t, "NoCTTY|WriteOnly|0x80", (tty.NoCTTY | tty.WriteOnly | 0x80).String())
	assert.Equal(t, "none", tty.OpenFlag(0).String())
	assert.Equal(t, "hangup|failed|priority", (tty.Hangup | tty.Failed | tty.Priority).String())
	assert.Equal(t, "data", tty.PacketData.String())
	assert.Equal(t, "flushread|ioctl", tty.PacketStatus(0x41).String())
}

func TestVhangupKeepsWideErase(t *testing.T) {
	term := must(tty.New(tty.Config{Width: func(string) int { return 1 }}))
	first := term.Attr()
	require.NotZero(t, first.Iflag&termios.IUTF8)
	require.NoError(t, term.Vhangup())
	assert.Equal(t, first, term.Attr())
}
