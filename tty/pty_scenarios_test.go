package tty_test

import (
	"io"
	"strings"
	"syscall"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

const (
	bothWays = tty.Readable | tty.Writable
	hungUp   = bothWays | tty.Hangup | tty.Failed

	tciflush, tcoflush, tcioflush = 0, 1, 2
	tcooff, tcoon, tcioff, tcion  = 0, 1, 2, 3
)

func xs(n int) string { return strings.Repeat("x", n) }

// ptyScenarios hold for softty and for a Linux kernel alike.
var ptyScenarios = map[string]func(ptyRun){
	"a pty takes 20 KiB and shows 4,095 bytes": func(r ptyRun) {
		m, s := r.pair("raw -echo")
		m.write(xs(4095))
		s.holds(4095)
		taken := 4095
		for taken < 1<<20 && writeOnce(m.end, "x").err == nil {
			taken++
		}
		assert.InDelta(r, 20<<10, taken, 2048) // a kernel's count depends on the sizes of the writes
		m.polls(0)
		assert.Zero(r, m.get(termios.TIOCOUTQ))
		s.reads(100, xs(100))
		s.holds(4095)
		s.yields(xs(taken - 100))
		m.polls(tty.Writable)
	},
	"one read takes only what is visible": func(r ptyRun) {
		m, s := r.pair("raw -echo")
		m.write(xs(5000))
		s.holds(4095)
		s.reads(4095, xs(4095))
		s.holds(905)
	},
	"TCIFLUSH discards the typeahead": func(r ptyRun) {
		m, s := r.pair("raw -echo")
		m.write(xs(5000))
		s.holds(4095)
		s.do(termios.TCFLSH, tciflush)
		m.write("new")
		s.yields("new")
	},
	"a signal key waits its turn and spares what follows": func(r ptyRun) {
		m, s := r.pair("raw -echo isig")
		s.do(termios.TIOCSCTTY, 0)
		m.write(xs(5000))
		m.write("\x03after")
		s.holds(4095)
		r.caught()
		s.reads(1000, xs(1000))
		r.caught(jobctl.SIGINT)
		s.yields("after")
	},
	"typeahead meets the settings of the time when it gets in": func(r ptyRun) {
		m, s := r.pair("raw -echo")
		m.write(xs(4095) + "a\r")
		s.holds(4095)
		s.stty(termios.TCSETS, "icrnl echo")
		m.yields("")
		s.yields(xs(4095) + "a\n")
		m.yields("a\n")
	},
	"STOP and START act from the typeahead, once": func(r ptyRun) {
		m, s := r.pair("raw -echo ixon")
		m.do(termios.TIOCPKT, 1)
		m.write(xs(5000))
		s.holds(4095)
		m.write("\x13")
		m.reports(tty.PacketStop)
		m.write(xs(5000) + "\x11")
		m.reports(tty.PacketStart)
		s.reads(2000, xs(2000))
		s.holds(4095)
		s.write("shown")
		m.yields("\x00shown")
	},
	"a read with MIN over 64 returns 64 bytes": func(r ptyRun) {
		m, s := r.pair("raw -echo min 100")
		m.write(xs(9000))
		s.holds(4095)
		s.reads(9000, xs(64))
	},

	"the master after the last close": func(r ptyRun) {
		m, s := r.pair("")
		s.write("x")
		m.holds(1)
		s.close()
		m.polls(bothWays | tty.Hangup)
		m.reads(9, "x")
		m.polls(tty.Writable | tty.Hangup)
		m.readFails(syscall.EIO)
		m.slave(tty.NoCTTY)
		m.polls(tty.Writable)
		m.readFails(syscall.EAGAIN)
	},
	"the slave after the master's close": func(r ptyRun) {
		m, s := r.pair("-echo")
		number := m.get(termios.TIOCGPTN)
		s.do(termios.TIOCSCTTY, 0)
		m.write(strings.Repeat("x\n", 3000))
		m.close()
		r.caught(jobctl.SIGHUP, jobctl.SIGCONT)
		s.polls(hungUp)
		s.readFails(io.EOF)
		s.writeFails(syscall.EIO)
		_, err := r.sys.openSlave(number, tty.NoCTTY)
		assert.ErrorIs(r, err, syscall.ENOENT)
		assert.NotEqual(r, number, r.master().get(termios.TIOCGPTN), "the open slave keeps the number taken")
	},
	"a new pty is locked": func(r ptyRun) {
		m := r.master()
		assert.Equal(r, 1, m.get(termios.TIOCGPTLCK))
		_, err := r.sys.openSlave(m.get(termios.TIOCGPTN), tty.NoCTTY)
		assert.ErrorIs(r, err, syscall.EIO)
		_, err = m.peer(0o2)
		assert.ErrorIs(r, err, syscall.EIO)
		m.polls(tty.Writable)
		m.write("early\n")
		m.yields("early\r\n")
		m.do(termios.TIOCSPTLCK, 0)
		m.slave(tty.NoCTTY).yields("early\n")
	},
	"TIOCGPTPEER takes open's flags": func(r ptyRun) {
		const noctty, nonblock, cloexec = 0o400, 0o4000, 0o2000000
		m, _ := r.pair("")
		for mode, want := range [][2]error{{syscall.EAGAIN, syscall.EBADF}, {syscall.EBADF, nil}, {syscall.EAGAIN, nil}, {syscall.EBADF, syscall.EBADF}} {
			s := must(m.peer(mode | noctty | nonblock))
			s.readFails(want[0])
			s.writeFails(want[1])
			assert.False(r, must(s.end.CloseOnExec()))
		}
		assert.ErrorIs(r, m.try(termios.TIOCGSID, 0), syscall.ENOTTY)
		assert.True(r, must(must(m.peer(0o2|cloexec)).end.CloseOnExec()))
		assert.Equal(r, r.sys.pid(), m.get(termios.TIOCGSID))
	},
	"read-only and write-only opens": func(r ptyRun) {
		m, _ := r.pair("-echo")
		in, out := m.slave(tty.ReadOnly|tty.NoCTTY), m.slave(tty.WriteOnly)
		assert.ErrorIs(r, m.try(termios.TIOCGSID, 0), syscall.ENOTTY, "a write-only open acquires nothing")
		m.write("a\n")
		out.holds(2)
		out.polls(bothWays)
		in.polls(bothWays)
		in.stty(termios.TCSETS, "-opost")
		in.yields("a\n")
		out.write("b\n")
		m.yields("b\n")
		m.slave(tty.ReadOnly)
		assert.Equal(r, r.sys.pid(), m.get(termios.TIOCGSID))
		m.close()
		in.writeFails(syscall.EBADF)
		out.readFails(syscall.EBADF)
	},

	"the master's queues are its own": func(r ptyRun) {
		m, s := r.pair("raw -echo")
		m.write(xs(5000))
		s.write(xs(6000))
		s.holds(4095)
		m.holds(4095)
		m.do(termios.TCSBRK, 1)
		m.stty(termios.TCSETSW, "")
		m.do(termios.TCFLSH, tciflush)
		m.yields("")
		m.do(termios.TCFLSH, tcoflush)
		s.yields(xs(4095))
		m.write("unread")
		s.holds(6)
		m.stty(termios.TCSETSF, "")
		s.holds(0)
	},
	"the master's flow control is its own": func(r ptyRun) {
		m, s := r.pair("raw -echo stop ^A")
		m.do(termios.TCXONC, tcioff)
		m.do(termios.TCXONC, tcion)
		s.yields("\x13\x11")
		m.do(termios.TCXONC, tcooff)
		m.polls(0)
		m.writeFails(syscall.EAGAIN)
		m.do(termios.TCXONC, tcioff)
		s.write("out")
		m.yields("out")
		m.do(termios.TCXONC, tcoon)
		m.write("in")
		s.yields("in")
	},
	"the master reaches the slave's session": func(r ptyRun) {
		m, s := r.pair("-isig")
		assert.Zero(r, m.get(termios.TIOCGPGRP))
		m.do(termios.TIOCSCTTY, 0)
		assert.Equal(r, r.sys.pid(), s.get(termios.TIOCGSID))
		assert.Equal(r, r.sys.pid(), m.get(termios.TIOCGPGRP))
		m.write("kept\n")
		m.yields("kept\r\n")
		for _, sig := range []jobctl.Signal{jobctl.SIGINT, jobctl.SIGQUIT, jobctl.SIGTSTP} {
			m.do(termios.TIOCSIG, int(sig))
			r.caught(sig)
		}
		s.yields("kept\n")
		m.do(termios.TIOCSWINSZ, 24|80<<16)
		r.caught(jobctl.SIGWINCH)
	},

	"packets of data": func(r ptyRun) {
		m, s := r.pair("")
		s.do(termios.TCFLSH, tcioflush)
		m.do(termios.TIOCPKT, 1)
		m.yields("")
		s.write("abc")
		m.holds(3)
		m.polls(bothWays)
		m.reads(1, "\x00")
		m.reads(2, "\x00a")
		s.do(termios.TCFLSH, tciflush)
		m.do(termios.TIOCPKT, 1)
		m.holds(2)
		m.reports(tty.PacketFlushRead)
		m.reads(9, "\x00bc")
		s.do(termios.TCFLSH, tciflush)
		m.do(termios.TIOCPKT, 0)
		m.do(termios.TIOCPKT, 1)
		m.yields("")
		s.do(termios.TCFLSH, tcoflush)
		s.close()
		m.polls(bothWays | tty.Priority | tty.Hangup)
		m.reports(tty.PacketFlushWrite)
		m.readFails(syscall.EIO)
	},
	"packets of flushes and stops": func(r ptyRun) {
		m, s := r.pair("-echo")
		m.do(termios.TIOCPKT, 1)
		m.do(termios.TCFLSH, tcioflush)
		m.yields("")
		s.stty(termios.TCSETSF, "")
		m.reports(tty.PacketFlushRead)
		m.write("\x13")
		m.reports(tty.PacketStop)
		m.write("\x13\n")
		s.yields("\n")
		m.yields("")
		m.write("\x11\x13\n")
		s.yields("\n")
		m.reports(tty.PacketStop)
		m.write("\x03")
		m.reports(tty.PacketFlushRead | tty.PacketFlushWrite | tty.PacketStart)
		m.write("\x13\x11\n")
		s.yields("\n")
		m.reports(tty.PacketStart)
		m.write("\x11\x16\x13\n")
		s.yields("\x13\n")
		m.yields("")
		s.do(termios.TCXONC, tcooff)
		s.do(termios.TCXONC, tcoon)
		m.reports(tty.PacketStart)
	},
	"packets of settings": func(r ptyRun) {
		m, s := r.pair("")
		m.do(termios.TIOCPKT, 1)
		for _, step := range []struct {
			words string
			want  tty.PacketStatus
		}{
			{"-echo", 0}, {"-ixon", tty.PacketNoStop}, {"ixon", tty.PacketDoStop},
			{"stop ^A", tty.PacketNoStop}, {"start ^B", 0}, {"stop ^S start ^Q", tty.PacketDoStop},
			{"extproc", tty.PacketIoctl}, {"", tty.PacketIoctl}, {"-extproc -ixon", tty.PacketIoctl | tty.PacketNoStop}, {"", 0},
		} {
			s.stty(termios.TCSETS, step.words)
			m.reports(step.want)
		}
		m.stty(termios.TCSETS, "ixon")
		m.stty(termios.TCSETS, "-ixon")
		m.reports(tty.PacketNoStop)
	},

	"vhangup cuts off the slave and spares the master": func(r ptyRun) {
		m, s := r.pair("")
		if !r.sys.privileged() {
			assert.ErrorIs(r, s.try(termios.TIOCVHANGUP, 0), syscall.EPERM)
			assert.ErrorIs(r, r.sys.vhangup(), syscall.EPERM)
			return
		}
		first := m.settings()
		m.do(termios.TIOCPKT, 1)
		require.NoError(r, r.sys.vhangup(), "with no controlling terminal")
		s.polls(tty.Writable)
		for _, hangUp := range []func() error{r.sys.vhangup, func() error { return s.try(termios.TIOCVHANGUP, 0) }} {
			old := s
			old.do(termios.TIOCSCTTY, 0)
			old.stty(termios.TCSETS, "-echo clocal")
			m.write("secret\n")
			old.holds(7)
			old.write("sent")
			m.holds(4)
			require.NoError(r, hangUp())
			r.caught(jobctl.SIGHUP, jobctl.SIGCONT)
			old.polls(hungUp)
			old.readFails(io.EOF)
			old.writeFails(syscall.EIO)
			m.yields("\x00sent")
			m.polls(tty.Writable)
			assert.Zero(r, m.get(termios.TIOCGPGRP))
			s = m.slave(tty.NoCTTY)
			assert.Equal(r, first, s.settings())
			s.yields("")
			old.close()
		}
	},
	"vhangup leaves output stopped, and forgets the keys": func(r ptyRun) {
		m, s := r.pair("")
		if !r.sys.privileged() {
			r.Skip("hanging a terminal up needs privilege")
		}
		m.do(termios.TIOCPKT, 1)
		m.write("\x13secret\n\x16")
		s.holds(7)
		m.reports(tty.PacketStop)
		s.do(termios.TIOCVHANGUP, 0)
		s = m.slave(tty.NoCTTY)
		m.yields("")
		s.stty(termios.TCSETS, "-echo")
		m.write("\x15a\n\x11")
		m.reports(tty.PacketStart)
		s.yields("a\n")
		s.write("new")
		m.yields("\x00new")

		s.do(termios.TCXONC, tcooff)
		s.stty(termios.TCSETS, "-ixon")
		m.reports(tty.PacketStop | tty.PacketNoStop)
		s.do(termios.TIOCVHANGUP, 0)
		s = m.slave(tty.NoCTTY)
		m.yields("")
		s.do(termios.TCXONC, tcoon)
		m.reports(tty.PacketStart)
	},
	"TIOCVHANGUP on the master spares the slave": func(r ptyRun) {
		m, s := r.pair("-echo")
		if !r.sys.privileged() {
			assert.ErrorIs(r, m.try(termios.TIOCVHANGUP, 0), syscall.EPERM)
			return
		}
		m.write("a\n")
		s.holds(2)
		m.do(termios.TIOCVHANGUP, 0)
		m.polls(hungUp)
		m.readFails(io.EOF)
		m.writeFails(syscall.EIO)
		assert.ErrorIs(r, m.try(termios.TIOCGPTN, 0), syscall.EIO)
		s.yields("a\n")
	},

	"SIGIO belongs to the open file": func(r ptyRun) {
		m, s := r.pair("-echo")
		other := m.slave(tty.NoCTTY)
		other.do(termios.FIOASYNC, 1)
		s.do(termios.FIOASYNC, 0)
		for _, keys := range []string{"a\n", "b\n", "\x04"} {
			m.write(keys)
			r.caught(jobctl.SIGIO)
		}
		s.do(termios.TCFLSH, tciflush)
		s.stty(termios.TCSETS, "-icanon min 5")
		for range 2 {
			m.write("a")
			r.caught(jobctl.SIGIO)
		}
		other.close()
		m.write("bcd")
		s.holds(5)
		r.caught()
	},
	"SIGIO tells of room after EAGAIN": func(r ptyRun) {
		m, s := r.pair("raw -echo")
		s.do(termios.FIOASYNC, 1)
		for writeOnce(s.end, xs(9000)).err == nil {
		}
		require.True(r, r.sys.soon(func() bool {
			for readOnce(m.end).err == nil {
			}
			return s.end.Poll() == tty.Writable
		}))
		r.caught(jobctl.SIGIO)
	},
	"SIGIO on the master": func(r ptyRun) {
		m, s := r.pair("")
		m.do(termios.FIOASYNC, 1)
		for range 2 {
			s.write("x")
			r.caught(jobctl.SIGIO)
		}
		m.do(termios.FIOASYNC, 0)
		s.write("x")
		m.holds(3)
		r.caught()
	},
}
