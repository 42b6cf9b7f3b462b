package tty_test

import (
	"bytes"
	"encoding/binary"
	"io"
	"strings"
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

func onMac(t *testing.T, stty string, test func(rig)) {
	inBubble(t, tty.Config{Dialect: tty.MacOS()}, stty, test)
}

func macNumber(r termios.Request) uint32 {
	info, _ := termios.MacOSABI().Info(r)
	return info.Number
}

func TestMacOSWriterWaitsAt1022(t *testing.T) {
	onMac(t, "-icanon -echo", func(r rig) {
		done := r.blocks(func() outcome { return writeOnce(r.line, strings.Repeat("x", 1500)+"\x13") })
		assert.Equal(t, 1022, must(r.f.InputLen()))
		r.print("not stopped yet")
		assert.Equal(t, "not stopped yet", r.screen())
		assert.Len(t, readOnce(r.f).data, 1022)
		assert.Equal(t, outcome{n: 1501}, <-done)
		assert.Len(t, readOnce(r.f).data, 478)
		assert.Zero(t, r.term.Dropped())
	})
}

func TestMacOSTraceShowsWhatIsRefused(t *testing.T) {
	for stty, want := range map[string]string{
		"echo":  "key 'x'    lost to overflow\nkey ^M     lost to overflow\n",
		"-echo": "keys with echo off: 1026 (hidden)\nof those, lost to overflow: 2\n",
	} {
		var trace bytes.Buffer
		r := newRig(t, tty.Config{Dialect: tty.MacOS(), Trace: &trace}, stty)
		r.press(strings.Repeat("x", 1025) + "\r")
		assert.Contains(t, trace.String(), want)
		assert.EqualValues(t, 2, r.term.Dropped().Input)
	}
}

func TestMacOSReadLeavesInputUntilMin(t *testing.T) {
	onMac(t, "-icanon -echo min 3 time 0", func(r rig) {
		done := r.blockedRead()
		r.press("ab")
		r.stillBlocked(done)
		r.press("\x03cd")
		r.stillBlocked(done)
		r.stty("time 1")
		time.Sleep(99 * time.Millisecond)
		r.stillBlocked(done)
		assert.Equal(t, outcome{data: "cd"}, <-done)

		r.stty("time 0")
		done = r.blockedRead()
		r.press("e")
		r.stillBlocked(done)
		r.ok(r.line.CloseWrite())
		assert.Equal(t, outcome{data: "e"}, <-done)
	})
}

func TestMacOSTypesTypeaheadAgain(t *testing.T) {
	for name, look := range map[string]func(rig){
		"read":     func(r rig) { r.blockedRead() },
		"key":      func(r rig) { r.press("\x11") },
		"FIONREAD": func(r rig) { assert.Zero(r, must(r.f.InputLen())) },
		"count":    func(r rig) { assert.Zero(r, r.term.InputLen()) },
		"poll":     func(r rig) { assert.Zero(r, r.f.Poll()&tty.Readable) },
		"wait":     func(r rig) { assert.Zero(r, r.f.PollFor(tty.Readable, time.Second)) },
	} {
		t.Run(name, func(t *testing.T) {
			onMac(t, "raw -echo", func(r rig) {
				events := r.watch()
				r.press("\x03ab\x7f")
				screen := r.blocks(func() outcome { return readOnce(r.line) })
				r.stty("icanon isig echo ixon")
				r.stillBlocked(screen)
				look(r)
				assert.Equal(t, "^Cab\b \b", (<-screen).data)
				synctest.Wait()
				assert.Contains(t, events(), tty.Event{Kind: tty.Signaled, Signal: jobctl.SIGINT})
				assert.Zero(t, r.term.Attr().Lflag&termios.PENDIN)
			})
		})
	}
}

func TestMacOSStatusLine(t *testing.T) {
	r := newRig(t, tty.Config{Dialect: tty.MacOS()}, "")
	r.press("a\x14")
	assert.Equal(t, "a", r.screen(), "without a text, nothing is printed")

	r = newRig(t, tty.Config{Dialect: tty.MacOS(), Status: func(t *tty.Terminal) string {
		return "editing " + string(t.Unfinished())
	}}, "")
	events := r.watch()
	r.press("ab\x14\x14")
	assert.Equal(t, "abediting ab\r\n", r.screen())
	assert.Contains(t, events(), tty.Event{Kind: tty.Signaled, Signal: jobctl.SIGINFO})
	r.press("\x7f")
	assert.Equal(t, "^R\r\na", r.screen(), "the line is in the way of a rubout")

	r.stty("nokerninfo")
	r.press("\x14")
	assert.Empty(t, r.screen())
	r.ok(r.f.Ioctl(macNumber(termios.TIOCSTAT), nil))
	assert.Equal(t, "editing a\r\n", r.screen())
}

func TestMacOSRequests(t *testing.T) {
	var console bytes.Buffer
	c := tty.Config{Dialect: tty.MacOS(), Console: tty.NewConsole(&console)}
	inBubble(t, c, "ixoff", func(r rig) {
		do := func(request termios.Request, arg ...byte) error { return r.f.Ioctl(macNumber(request), arg) }
		r.ok(do(termios.TIOCIXOFF))
		r.ok(do(termios.TIOCIXON))
		r.ok(do(termios.TIOCSTOP))
		drain := r.blocks(func() outcome { return outcome{err: do(termios.TIOCDRAIN)} })
		r.ok(do(termios.TIOCSTART))
		r.ok((<-drain).err)
		assert.Equal(t, "\x13\x11", r.screen())

		for _, on := range []byte{1, 0} {
			r.ok(do(termios.TIOCCONS, on, 0, 0, 0))
			must(c.Console.Write([]byte{'0' + on}))
		}
		assert.Equal(t, "1 0", r.screen()+" "+console.String())
		require.ErrorIs(t, do(termios.TIOCPTYUNLK), syscall.ENOTTY)
	})
}

func TestMacOSPty(t *testing.T) {
	var signals []jobctl.Signal
	x := tty.Ptmx{Config: tty.Config{Dialect: tty.MacOS(), OnSignal: func(s jobctl.Signal) { signals = append(signals, s) }}}
	m := must(x.Open(nil, tty.NonBlock))
	arg := make([]byte, 128)
	do := func(r termios.Request) error {
		_, err := m.Ioctl(macNumber(r), arg)
		return err
	}
	for _, r := range []termios.Request{termios.TIOCPTYGRANT, termios.TIOCPTYUNLK, termios.TIOCPTYGNAME} {
		require.NoError(t, do(r), r)
	}
	assert.Equal(t, "/dev/ttys000", strings.TrimRight(string(arg), "\x00"))
	for _, r := range []termios.Request{termios.TCGETS, termios.TCSETS, termios.TIOCSWINSZ} {
		require.ErrorIs(t, do(r), syscall.ENOTTY, r)
	}

	slave := must(x.OpenSlave(0, nil, 0))
	must(io.WriteString(slave, "lost"))
	a := must(slave.Attr())
	a.MakeRaw()
	require.NoError(t, termios.MacOSABI().Encode(termios.TCGETS, a, arg))
	require.NoError(t, do(termios.TCSETS))
	assert.Equal(t, a, must(slave.Attr()))
	require.ErrorIs(t, readOnce(m).err, syscall.EAGAIN, "setting them discards the output")

	binary.LittleEndian.PutUint32(arg, 18)
	require.NoError(t, do(termios.TIOCSIG))
	assert.Equal(t, []jobctl.Signal{jobctl.SIGTSTP}, signals)
	binary.LittleEndian.PutUint32(arg, 20) // its SIGCHLD
	require.ErrorIs(t, do(termios.TIOCSIG), syscall.EINVAL)

	must(io.WriteString(slave, "kept"))
	require.NoError(t, slave.Close())
	assert.Equal(t, outcome{data: "kept"}, readOnce(m))
	assert.Equal(t, outcome{err: io.EOF}, readOnce(m))
	assert.Equal(t, tty.MacOS().Initial, m.Terminal().Attr())
}

func TestMacOSSession(t *testing.T) {
	start := func() (rig, *jobctl.Process) {
		d := tty.MacOS()
		term := must(tty.New(tty.Config{Dialect: d}))
		shell := must(d.NewTable().Start(jobctl.Options{}))
		r := rig{t, term, term.Line(), must(term.Open(shell, 0))}
		require.Nil(t, shell.Terminal())
		r.ok(r.f.Ioctl(macNumber(termios.TIOCSCTTY), nil))
		return r, shell
	}
	r, shell := start()
	require.ErrorIs(t, r.f.SetForeground(99), syscall.EINVAL)
	other := must(r.term.Open(nil, 0))
	r.ok(r.line.SetModem(termios.TIOCM_CAR, false))
	assert.Equal(t, jobctl.SIGHUP, shell.Killed())
	assert.Equal(t, outcome{err: io.EOF}, readOnce(other))
	require.ErrorIs(t, writeOnce(other, "x").err, syscall.EIO)

	r, shell = start()
	r.print("logout")
	shell.Exit()
	assert.Equal(t, "logout", r.screen())
}
