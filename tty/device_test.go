package tty_test

import (
	"io"
	"os"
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

const dtrAndRTS = termios.TIOCM_DTR | termios.TIOCM_RTS

func (r rig) open(flags tty.OpenFlag) *tty.File {
	f, err := r.term.Open(nil, flags)
	r.ok(err)
	return f
}

const everyDialect = "linux " + manualAll + " macos"

// inDialects runs a test in fake time on a cooked terminal of each named dialect.
func inDialects(t *testing.T, names string, c tty.Config, stty string, test func(rig)) {
	for name := range strings.FieldsSeq(names) {
		t.Run(name, func(t *testing.T) {
			d, err := tty.LookupDialect(name)
			require.NoError(t, err)
			c.Dialect, c.Attr = d, &d.Cooked
			inBubble(t, c, stty, test)
		})
	}
}

func (r rig) is(dialect string) bool { return r.term.Dialect().Name == dialect }

func (r rig) setCarrier(high bool) { r.ok(r.line.SetModem(termios.TIOCM_CAR, high)) }

func TestOpenWaitsForCarrier(t *testing.T) {
	for name, release := range map[string]func(rig){
		"carrier":      func(r rig) { r.setCarrier(true) },
		"CLOCAL":       func(r rig) { r.f = r.open(tty.NonBlock); r.stty("clocal") },
		"soft carrier": func(r rig) { r.ok(r.open(tty.NoDelay).SetSoftCarrier(true)) },
	} {
		inDialects(t, everyDialect, tty.Config{}, "", func(r rig) {
			r.ok(r.f.Close())
			r.setCarrier(false)
			opened := r.blocks(func() outcome {
				_, err := r.term.Open(nil, 0)
				return outcome{err: err}
			})
			release(r)
			assert.NoError(r, (<-opened).err, name)
		})
	}
}

func TestWhichOpensRaiseTheLines(t *testing.T) {
	inDialects(t, everyDialect, tty.Config{}, "", func(r rig) {
		r.ok(r.f.SetModem(dtrAndRTS, false))
		dup, err := r.f.Dup(nil)
		r.ok(err)
		r.ok(dup.Close())
		r.ok(r.f.SetExclusive(true))
		_, err = r.term.Open(nil, 0)
		require.ErrorIs(r, err, syscall.EBUSY)
		r.ok(r.f.SetExclusive(false))
		assert.Zero(r, r.line.Modem()&dtrAndRTS, "neither a dup nor a refused open does")

		r.open(tty.NonBlock)
		assert.Equal(r, r.is("linux"), r.line.Modem()&dtrAndRTS == dtrAndRTS)
		r.stty("0")
		r.open(0)
		assert.Zero(r, r.line.Modem()&dtrAndRTS, "none does at speed 0")
	})
}

func TestInterruptedOpenHangsUpAgain(t *testing.T) {
	inDialects(t, "linux "+manualHPUX, tty.Config{}, "hupcl", func(r rig) {
		r.ok(r.f.Close())
		r.setCarrier(false)
		p, err := new(jobctl.Table).Start(jobctl.Options{})
		r.ok(err)
		opened := r.blocks(func() outcome {
			_, err := r.term.Open(p, 0)
			return outcome{err: err}
		})
		assert.Equal(r, dtrAndRTS, r.line.Modem()&dtrAndRTS)
		p.Signal(jobctl.SIGINT)
		assert.ErrorIs(r, (<-opened).err, syscall.EINTR)
		assert.Zero(r, r.line.Modem()&dtrAndRTS)
	})
}

func TestLastClose(t *testing.T) {
	inDialects(t, everyDialect, tty.Config{}, "hupcl -echo", func(r rig) {
		second := r.open(0)
		dup, err := second.Dup(nil)
		r.ok(err)
		r.press("unread\r\x13")
		r.print("last words")
		r.ok(r.f.Close())
		r.ok(second.Close())
		assert.ErrorIs(r, second.Close(), os.ErrClosed)
		assert.Equal(r, tty.Readable|tty.Writable, dup.Poll(), "one descriptor is still open")
		assert.Equal(r, dtrAndRTS, r.line.Modem()&dtrAndRTS)

		r.ok(dup.Close())
		shown, err := io.ReadAll(r.line)
		r.ok(err)
		assert.Equal(r, "last words", string(shown))
		assert.Zero(r, r.line.Modem()&dtrAndRTS)

		assert.Equal(r, outcome{err: syscall.EAGAIN}, readOnce(r.open(tty.NonBlock)))
		assert.Equal(r, dtrAndRTS, r.line.Modem()&dtrAndRTS)
		assert.Equal(r, r.is("linux"), r.term.Attr().Lflag&termios.ECHO == 0, "only Linux keeps the settings")
	})
	inDialects(t, everyDialect, tty.Config{}, "-hupcl", func(r rig) {
		r.ok(r.f.Close())
		assert.Equal(r, dtrAndRTS, r.line.Modem()&dtrAndRTS)
	})
}

func TestLastCloseResetsHistoricSettings(t *testing.T) {
	for _, dialect := range []*tty.Dialect{tty.HPUX9(), tty.HPUX11(), tty.Illumos(), tty.V7()} {
		r := newRig(t, tty.Config{Dialect: dialect}, "erase x")
		r.ok(r.f.Close())
		assert.Equal(t, dialect.Initial, r.term.Attr())
	}
}

func TestExclusiveUse(t *testing.T) {
	r := newRig(t, tty.Config{}, "")
	r.ok(r.f.SetExclusive(true))
	_, err := r.term.Open(nil, 0)
	require.ErrorIs(t, err, syscall.EBUSY)

	var table jobctl.Table
	root, err := table.Start(jobctl.Options{})
	r.ok(err)
	require.True(t, root.Privileged())
	f, err := r.term.Open(root, tty.NoCTTY)
	r.ok(err)

	r.ok(f.Close())
	r.ok(r.f.Close())
	r.open(0)
}

func TestDisconnect(t *testing.T) {
	for _, c := range []struct {
		dialect        *tty.Dialect
		write, request error
		reconnects     bool
	}{
		{tty.Linux(), syscall.EIO, syscall.EIO, false},
		{tty.HPUX9(), syscall.EIO, nil, false},
		{tty.HPUX11(), syscall.EIO, nil, false},
		{tty.Illumos(), syscall.EIO, syscall.ENXIO, false},
		{tty.V7(), io.ErrShortWrite, nil, true},
	} {
		var signals []jobctl.Signal
		config := tty.Config{Dialect: c.dialect, OnSignal: func(s jobctl.Signal) { signals = append(signals, s) }}
		inBubble(t, config, "icanon", func(r rig) {
			r.press("lost")
			read := r.blockedRead()
			r.ok(r.line.SetModem(termios.TIOCM_CAR, false))
			assert.Equal(r, []jobctl.Signal{jobctl.SIGHUP}, signals)
			assert.Equal(r, outcome{err: io.EOF}, <-read)
			assert.Equal(r, outcome{err: c.write}, writeOnce(r.f, "x"))
			_, err := r.f.Attr()
			assert.Equal(r, c.request, err)

			r.ok(r.line.SetModem(termios.TIOCM_CAR, true))
			assert.Equal(r, c.reconnects, writeOnce(r.f, "x").err == nil)
			r.press("new\n")
			assert.Equal(r, outcome{data: "new\n"}, readOnce(r.open(0)))
		})
	}
}

func TestCLOCALIgnoresCarrier(t *testing.T) {
	inDialects(t, everyDialect, tty.Config{}, "clocal -echo", func(r rig) {
		events := r.watch()
		r.setCarrier(false)
		assert.Equal(r, []tty.Event{{Kind: tty.ModemChanged, Modem: r.line.Modem()}}, events())
		r.press("a\r")
		assert.Equal(r, outcome{data: "a\n"}, readOnce(r.open(0)))
		r.print("b")
		assert.Equal(r, "b", r.screen())
	})
}

func TestClosedLineRefusesOpens(t *testing.T) {
	r := newRig(t, tty.Config{}, "clocal")
	r.ok(r.line.Close())
	assert.Equal(t, outcome{err: io.EOF}, readOnce(r.f))
	_, err := r.term.Open(nil, tty.NonBlock)
	assert.ErrorIs(t, err, syscall.EIO)
}

func TestB0LowersTheLines(t *testing.T) {
	inDialects(t, everyDialect, tty.Config{}, "0", func(r rig) {
		assert.Zero(r, r.line.Modem()&dtrAndRTS)
		r.stty("9600")
		assert.Equal(r, dtrAndRTS, r.line.Modem()&dtrAndRTS)
	})
}

func TestB0OutlastsTheLastClose(t *testing.T) {
	for _, stty := range []string{"0 hupcl", "0 -hupcl"} {
		inDialects(t, everyDialect, tty.Config{}, stty, func(r rig) {
			events := r.watch()
			r.ok(r.f.Close())
			assert.Zero(r, r.line.Modem()&dtrAndRTS, stty)
			for _, e := range events() {
				assert.NotEqual(r, tty.ModemChanged, e.Kind, "not even for a moment")
			}
			r.open(0)
			assert.Equal(r, r.is("linux"), r.line.Modem()&dtrAndRTS == 0, "only Linux keeps the speed")
		})
	}
}

func TestCharacterSizeAndReceiver(t *testing.T) {
	inDialects(t, manualSystemV, tty.Config{Paced: true}, "raw -echo -cread", func(r rig) {
		r.press("deaf")
		r.stty("cread cs6")
		r.press("\xff")
		assert.Equal(r, outcome{data: "\x3f"}, readOnce(r.f))
		r.print("\xff")
		assert.Equal(r, outcome{data: "\x3f"}, readOnce(r.line))
	})
}

func TestStopAndParityBitsTakeTime(t *testing.T) {
	for stty, bits := range map[string]int{"cs8 -parenb": 10, "cs8 -parenb cstopb": 11, "cs8 parenb cstopb": 12, "cs5 -parenb": 7} {
		inDialects(t, manualSystemV, tty.Config{Paced: true}, "50 "+stty, func(r rig) {
			start := time.Now()
			r.print("x")
			r.ok(r.f.Drain())
			assert.Equal(r, time.Duration(bits)*time.Second/50, time.Since(start), stty)
		})
	}
}

// cableTo joins r to a Linux terminal that shows each parity bit as bit 7.
func (r rig) cableTo() rig {
	far := newRig(r.T, tty.Config{}, "raw -echo cs8 -parenb")
	cable, err := tty.Connect(r.term, far.term)
	r.ok(err)
	r.Cleanup(func() { assert.NoError(r, cable.Close()) })
	return far
}

// In the parity tests 'a' has three bits set, and 'c' four.
func TestParityOnTheWire(t *testing.T) {
	for stty, wire := range map[string]string{"evenp": "\xe1c", "oddp": "a\xe3"} {
		inDialects(t, manualSystemV, tty.Config{}, "raw -echo inpck ignpar "+stty, func(r rig) {
			far := r.cableTo()
			r.print("ac")
			far.print("\xe1\xe3ac")
			synctest.Wait()
			assert.Equal(r, outcome{data: wire}, readOnce(far.f))
			assert.Equal(r, outcome{data: map[string]string{"evenp": "ac", "oddp": "ca"}[stty]}, readOnce(r.f))
		})
	}
}

func TestV7SendsEvenParity(t *testing.T) {
	for flags, want := range map[termios.SgttyFlag]struct{ sent, accepted string }{
		0:                                  {"\xe1c", "acac"},
		termios.SG_EVENP:                   {"\xe1c", "ac"},
		termios.SG_ODDP:                    {"\xe1c", "ca"},
		termios.SG_ODDP | termios.SG_EVENP: {"\xe1c", "acac"},
		termios.SG_ODDP | termios.SG_RAW:   {"ac", "\xe1\xe3ac"},
	} {
		inDialects(t, "v7", tty.Config{}, "", func(r rig) {
			sg, err := r.f.Sgttyb()
			r.ok(err)
			sg.Flags = flags | termios.SG_CBREAK
			r.ok(r.f.SetSgttyb(termios.Now, sg))
			far := r.cableTo()
			r.print("ac")
			far.print("\xe1\xe3ac")
			synctest.Wait()
			assert.Equal(r, outcome{data: want.sent}, readOnce(far.f), "%#o", flags)
			assert.Equal(r, outcome{data: want.accepted}, readOnce(r.f), "%#o", flags)
		})
	}
}

func TestModemLines(t *testing.T) {
	inDialects(t, "linux illumos", tty.Config{}, "", func(r rig) {
		events := r.watch()
		r.ok(r.f.SetModem(termios.TIOCM_DTR|termios.TIOCM_CAR, false))
		rest := termios.TIOCM_RTS | termios.TIOCM_CTS | termios.TIOCM_CAR | termios.TIOCM_DSR
		assert.Equal(r, []tty.Event{{Kind: tty.ModemChanged, Modem: rest}}, events())

		rang := r.blocks(func() outcome { return outcome{err: r.f.WaitModem(termios.TIOCM_RNG)} })
		r.ok(r.line.SetModem(termios.TIOCM_DSR, false))
		r.stillBlocked(rang)
		r.ok(r.line.SetModem(termios.TIOCM_RNG, true))
		r.ok(r.line.SetModem(termios.TIOCM_RNG, false))
		r.ok((<-rang).err)
	})
}

func TestPulsePerSecond(t *testing.T) {
	inBubble(t, tty.Config{Dialect: tty.Illumos()}, "", func(r rig) {
		_, err := r.f.LastPulse()
		require.ErrorIs(r, err, syscall.ENXIO)
		r.ok(r.f.SetPPS(true))
		for range 3 {
			r.ok(r.line.SetModem(termios.TIOCM_CAR, false))
			time.Sleep(time.Second)
			r.ok(r.line.SetModem(termios.TIOCM_CAR, true))
		}
		pulse, err := r.f.LastPulse()
		r.ok(err)
		assert.Equal(r, tty.Pulse{Time: time.Now(), Serial: 3}, pulse)
	})
}

func TestConsoleRedirection(t *testing.T) {
	for _, d := range []*tty.Dialect{tty.Linux(), tty.HPUX11()} {
		t.Run(d.Name, func(t *testing.T) { testConsoleRedirection(t, d) })
	}
}

func testConsoleRedirection(t *testing.T, d *tty.Dialect) {
	var device strings.Builder
	console := tty.NewConsole(&device)
	config := tty.Config{Dialect: d, Attr: &d.Cooked, Console: console}
	first, second := newRig(t, config, ""), newRig(t, config, "")
	writeOnce(console, "a")
	first.ok(first.f.RedirectConsole())
	writeOnce(console, "b\n")
	second.ok(second.f.RedirectConsole())
	writeOnce(console, "c")
	second.ok(second.f.Close())
	writeOnce(console, "d")
	assert.Equal(t, []string{"ad", "b\r\n", "c"}, []string{device.String(), first.screen(), second.screen()})
	assert.ErrorIs(t, newRig(t, tty.Config{}, "").f.RedirectConsole(), syscall.ENXIO)
}

func TestInjectIsOptIn(t *testing.T) {
	assert.ErrorIs(t, newRig(t, tty.Config{}, "").f.Inject('x'), syscall.EIO)
	r := newRig(t, tty.Config{AllowInject: true}, "")
	r.ok(r.f.Inject('\r'))
	assert.Equal(t, outcome{data: "\n"}, readOnce(r.f))
}

func TestFullQueueWaitsOrOverruns(t *testing.T) {
	keys := strings.Repeat("123456789\n", 26) // four bytes more than V7 holds
	inBubble(t, tty.Config{Dialect: tty.V7()}, "", func(r rig) {
		typed := r.blocks(func() outcome { return writeOnce(r.line, keys) })
		got := make([]byte, len(keys))
		_, err := io.ReadFull(r.f, got)
		r.ok(err)
		assert.Equal(r, keys, string(got))
		assert.Equal(r, outcome{n: len(keys)}, <-typed)
	})
	r := newRig(t, tty.Config{Dialect: tty.V7(), Overrun: true}, "")
	r.press(keys)
	assert.Equal(t, outcome{data: "89\n"}, readOnce(r.f))
	assert.EqualValues(t, 257, r.term.Dropped().Input)
}

func TestV7UnderODDPRejectsItsOwnParity(t *testing.T) {
	inDialects(t, "v7", tty.Config{}, "-echo oddp inpck", func(r rig) {
		cable, err := tty.Connect(r.term, r.term)
		r.ok(err)
		defer func() { assert.NoError(r, cable.Close()) }()
		r.print("ac\n")
		synctest.Wait()
		assert.Zero(r, r.term.InputLen())
		r.stty("-parodd")
		r.print("b\n")
		assert.Equal(r, outcome{data: "b\n"}, readOnce(r.f))
	})
}

// A kernel pty keeps each of these for the next open.
func TestLastCloseLeavesNothingPending(t *testing.T) {
	for _, keys := range []string{"line\rpart", "\x16", "\\", "\x13"} {
		inDialects(t, everyDialect, tty.Config{}, "-echo iexten lnext ^V kill ^U", func(r rig) {
			attr := r.term.Attr()
			r.press(keys)
			r.ok(r.f.Flow(termios.TCOOFF))
			r.ok(r.f.SetExclusive(true))
			r.ok(r.f.Close())

			r.f = r.open(tty.NonBlock)
			r.ok(r.f.SetAttr(termios.Now, attr))
			r.print("x")
			assert.Equal(r, "x", r.screen(), "%q", keys)
			r.press("\x15\r")
			assert.Equal(r, outcome{data: "\n"}, readOnce(r.f), "%q", keys)
		})
	}
}
