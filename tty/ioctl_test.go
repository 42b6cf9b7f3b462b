package tty_test

import (
	"encoding/binary"
	"errors"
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

func TestIoctlRefusals(t *testing.T) {
	unknown := map[string]error{
		"linux": syscall.ENOTTY, "v7": syscall.ENOTTY, "macos": syscall.ENOTTY,
		"hpux9": syscall.EINVAL, "hpux11": syscall.EINVAL, "illumos": syscall.EINVAL,
	}
	for _, d := range guestDialects(t) {
		g := newGuest(t, tty.Config{Dialect: d})
		g.queue()
		events := g.events()
		assert.ErrorIs(t, g.file.Ioctl(0, nil), unknown[d.Name])
		assert.ErrorIs(t, g.file.Ioctl(0x54ff, make([]byte, 64)), unknown[d.Name])
		for _, info := range d.ABI.Requests() {
			if info.Size > 0 {
				assert.ErrorIs(t, g.call(info.Request, make([]byte, info.Size-1)), syscall.EFAULT, info.Request.String())
			}
		}
		for r, bad := range map[termios.Request]int32{termios.TCXONC: 4, termios.TCFLSH: 3, termios.TIOCFLUSH: 4} {
			if info, ok := d.ABI.Info(r); ok && info.Size > 0 {
				for _, n := range []int32{bad, -1, 256} {
					assert.ErrorIs(t, g.try(r, n), syscall.EINVAL, "%v %v %d", d.Name, r, n)
				}
			}
		}
		assert.Empty(t, *events, d.Name)

		require.NoError(t, g.file.Close())
		for _, info := range d.ABI.Requests() {
			assert.ErrorIs(t, g.call(info.Request, make([]byte, info.Size)), os.ErrClosed, "%v %v", d.Name, info.Request)
		}
	}
}

func TestIoctlFromTheBackground(t *testing.T) {
	const hpux = `TCGETS TCGETA FIONREAD FIOGSNBIO FIOGSAIOSTAT FIOGSAIOOWN TIOCGLTC TIOCGPGRP TIOCLGET TIOCGWINSZ`
	allowed := map[string]string{
		"hpux9":  hpux,
		"hpux11": hpux + " TIOCGSID TIOCCONS",
		"illumos": `TCGETS TCGETA TIOCGPGRP TIOCGSID TIOCGWINSZ TIOCMGET TIOCGSOFTCAR TIOCSSOFTCAR TIOCGPPS TIOCSPPS
			TIOCGPPSEV FIONREAD TIOCOUTQ TIOCNOTTY TIOCSCTTY TIOCGETP TIOCGETC TIOCGLTC TIOCLGET TIOCGETD`,
		"macos": `TCGETS TIOCGETD FIONREAD TIOCOUTQ FIONBIO FIOASYNC FIOCLEX FIONCLEX TIOCGPGRP TIOCSCTTY TIOCNOTTY TIOCGWINSZ
			TIOCEXCL TIOCNXCL TIOCCONS TIOCMGET TIOCMSET TIOCMBIS TIOCMBIC TIOCSDTR TIOCCDTR
			TIOCSIG TIOCPKT TIOCPTYGRANT TIOCPTYUNLK TIOCPTYGNAME`,
	}
	for _, d := range guestDialects(t) {
		if allowed[d.Name] == "" {
			continue
		}
		var passed []string
		for _, info := range d.ABI.Requests() {
			g := newGuest(t, tty.Config{Dialect: d}).background()
			if d.Name == "illumos" { // its manual makes the check depend on TOSTOP
				require.NoError(t, g.term.SetAttr(g.stty("tostop")))
			}
			events := g.events()
			if err := g.call(info.Request, make([]byte, info.Size)); errors.Is(err, syscall.EINTR) {
				assert.Empty(t, *events, "%v %v", d.Name, info.Request)
			} else {
				passed = append(passed, info.Request.String())
			}
		}
		assert.ElementsMatch(t, strings.Fields(allowed[d.Name]), passed, d.Name)
	}
}

func TestIoctlSettersDrainAndFlush(t *testing.T) {
	for get, setters := range map[termios.Request][3]termios.Request{
		termios.TCGETS:   {termios.TCSETS, termios.TCSETSW, termios.TCSETSF},
		termios.TCGETS2:  {termios.TCSETS2, termios.TCSETSW2, termios.TCSETSF2},
		termios.TCGETA:   {termios.TCSETA, termios.TCSETAW, termios.TCSETAF},
		termios.TIOCGETP: {termios.Now: termios.TIOCSETN, termios.Flush: termios.TIOCSETP},
	} {
		for i, set := range setters {
			when := termios.When(i)
			withEachGuest(t, set, tty.Config{}, func(t *testing.T, g guest) {
				arg := g.get(get)
				require.NoError(t, g.abi.Encode(get, g.stty("kill x"), arg))
				g.queue()
				done := make(chan error, 1)
				go func() { done <- g.call(set, arg) }()
				synctest.Wait()
				assert.Equal(t, when == termios.Now, g.term.Attr().Cc[termios.VKILL] == 'x', "with output unsent")

				require.NoError(t, g.file.Flow(termios.TCOON))
				require.NoError(t, <-done)
				assert.Equal(t, arg, g.get(get))
				in, _ := g.queued()
				assert.Equal(t, when == termios.Flush, in == 0, "input flushed")
			})
		}
	}
}

func TestIoctlFlush(t *testing.T) {
	type left struct{ in, out int }
	for r, results := range map[termios.Request][]left{
		termios.TCFLSH:    {{0, 3}, {2, 0}, {0, 0}},
		termios.TIOCFLUSH: {{0, 0}, {0, 3}, {2, 0}, {0, 0}},
	} {
		for n, want := range results {
			withEachGuest(t, r, tty.Config{}, func(t *testing.T, g guest) {
				g.queue()
				events := g.events()
				g.do(r, int32(n))
				in, out := g.queued()
				if g.abi.String() == "v7" {
					assert.Equal(t, left{}, left{in, out}, "the argument is ignored")
					assert.Contains(t, *events, tty.OutputStarted)
				} else {
					assert.Equal(t, want, left{in, out})
				}
			})
		}
	}
}

func TestIoctlCountsAndFlow(t *testing.T) {
	for r, want := range map[termios.Request]int{termios.FIONREAD: 2, termios.TIOCOUTQ: 3} {
		withEachGuest(t, r, tty.Config{}, func(t *testing.T, g guest) {
			g.queue()
			assert.Equal(t, want, g.int(r))
		})
	}
	withEachGuest(t, termios.TCXONC, tty.Config{}, func(t *testing.T, g guest) {
		events := g.events()
		g.do(termios.TCXONC, 0)
		g.do(termios.TCXONC, 1)
		assert.Equal(t, []tty.EventKind{tty.OutputStopped, tty.OutputStarted}, *events)
		for n, want := range map[int32]string{2: "\x13", 3: "\x11"} {
			g.do(termios.TCXONC, n)
			screen := make([]byte, 8)
			got, err := g.term.Line().Read(screen)
			require.NoError(t, err)
			assert.Equal(t, want, string(screen[:got]))
		}
	})
	withEachGuest(t, termios.TIOCSTOP, tty.Config{}, func(t *testing.T, g guest) {
		events := g.events()
		g.do(termios.TIOCSTOP, 0)
		g.do(termios.TIOCSTART, 0)
		assert.Equal(t, []tty.EventKind{tty.OutputStopped, tty.OutputStarted}, *events)
	})
}

func TestIoctlBreak(t *testing.T) {
	broke := []tty.EventKind{tty.BreakStarted, tty.BreakEnded}
	for _, c := range []struct {
		r      termios.Request
		n      int32
		length time.Duration
		events []tty.EventKind
	}{
		{termios.TCSBRK, 0, 250 * time.Millisecond, broke},
		{termios.TCSBRK, 1, 0, nil},
		{termios.TCSBRKP, 0, 250 * time.Millisecond, broke},
		{termios.TCSBRKP, 7, 700 * time.Millisecond, broke},
	} {
		withEachGuest(t, c.r, tty.Config{Paced: true}, func(t *testing.T, g guest) {
			events, start := g.events(), time.Now()
			g.do(c.r, c.n)
			assert.Equal(t, c.length, time.Since(start))
			assert.Equal(t, c.events, *events)
		})
	}
	withEachGuest(t, termios.TIOCSBRK, tty.Config{}, func(t *testing.T, g guest) {
		events := g.events()
		g.do(termios.TIOCSBRK, 0)
		assert.Equal(t, broke[:1], *events)
		g.do(termios.TIOCCBRK, 0)
		assert.Equal(t, broke, *events)
	})
}

func TestIoctlSwitches(t *testing.T) {
	for _, c := range []struct {
		set, get termios.Request
		typed    func(*tty.File) (bool, error)
	}{
		{termios.FIOSNBIO, termios.FIOGSNBIO, (*tty.File).SNBIO},
		{termios.FIOSSAIOSTAT, termios.FIOGSAIOSTAT, (*tty.File).Async},
		{termios.FIOASYNC, 0, (*tty.File).Async},
		{termios.TIOCSSOFTCAR, termios.TIOCGSOFTCAR, (*tty.File).SoftCarrier},
		{termios.TIOCSPPS, termios.TIOCGPPS, (*tty.File).PPS},
	} {
		withEachGuest(t, c.set, tty.Config{}, func(t *testing.T, g guest) {
			for _, n := range []int32{256, 0} {
				g.do(c.set, n)
				on, err := c.typed(g.file)
				require.NoError(t, err)
				assert.Equal(t, n != 0, on)
				if c.get != 0 {
					assert.Equal(t, int(min(n, 1)), g.int(c.get))
				}
			}
		})
	}
}

func TestIoctlTakesBothNumbersOfFIOSNBIO(t *testing.T) {
	for _, number := range []uint32{0x80046676, 0x8004667e} {
		withEachGuest(t, termios.FIOSNBIO, tty.Config{}, func(t *testing.T, g guest) {
			require.NoError(t, g.file.Ioctl(number, []byte{0, 0, 0, 1}))
			assert.Equal(t, 1, g.int(termios.FIOGSNBIO))
		})
	}
}

func TestIoctlExclusive(t *testing.T) {
	withEachGuest(t, termios.TIOCEXCL, tty.Config{}, func(t *testing.T, g guest) {
		require.NoError(t, g.call(termios.TIOCEXCL, nil))
		if _, err := g.term.Open(nil, 0); g.abi.String() == "illumos" {
			assert.NoError(t, err, "ttcompat only acknowledges it")
		} else {
			assert.ErrorIs(t, err, syscall.EBUSY)
		}
		require.NoError(t, g.call(termios.TIOCNXCL, nil))
		_, err := g.term.Open(nil, 0)
		assert.NoError(t, err)
	})
}

func TestIoctlProcesses(t *testing.T) {
	withEachGuest(t, termios.TIOCSPGRP, tty.Config{}, func(t *testing.T, g guest) {
		assert.Equal(t, 0x1234, g.int(termios.TIOCGPGRP))
		refusal := syscall.EINVAL
		if g.abi.String() == "illumos" {
			refusal = syscall.EPERM
		}
		assert.ErrorIs(t, g.try(termios.TIOCSPGRP, -1), refusal)
		job := g.background().proc.PID()
		g.do(termios.TIOCSPGRP, int32(job))
		assert.Equal(t, int(job), g.int(termios.TIOCGPGRP))
	})
	withEachGuest(t, termios.TIOCGSID, tty.Config{}, func(t *testing.T, g guest) {
		assert.Equal(t, 0x1234, g.int(termios.TIOCGSID))
	})
	withEachGuest(t, termios.TIOCNOTTY, tty.Config{}, func(t *testing.T, g guest) {
		require.NoError(t, g.proc.SetDisposition(jobctl.Ignore, jobctl.SIGHUP))
		g.do(termios.TIOCNOTTY, 0)
		assert.Nil(t, g.proc.Terminal())
		g.do(termios.TIOCSCTTY, 0)
		assert.NotNil(t, g.proc.Terminal())
	})
	withEachGuest(t, termios.FIOSSAIOOWN, tty.Config{}, func(t *testing.T, g guest) {
		assert.Equal(t, 0x1234, g.int(termios.FIOGSAIOOWN))
		assert.ErrorIs(t, g.try(termios.FIOSSAIOOWN, 999), syscall.ESRCH)
		child := g.background().proc.PID()
		g.do(termios.FIOSSAIOOWN, int32(child))
		assert.Equal(t, int(child), g.int(termios.FIOGSAIOOWN))
	})
}

func TestIoctlWinsize(t *testing.T) {
	withEachGuest(t, termios.TIOCSWINSZ, tty.Config{}, func(t *testing.T, g guest) {
		arg := []byte{1, 0, 2, 0, 3, 0, 4, 0}
		if strings.HasPrefix(g.abi.String(), "hpux") {
			arg = []byte{0, 1, 0, 2, 0, 3, 0, 4}
		}
		require.NoError(t, g.call(termios.TIOCSWINSZ, arg))
		assert.Equal(t, termios.Winsize{Rows: 1, Cols: 2, Xpixel: 3, Ypixel: 4}, g.term.Winsize())
		assert.Equal(t, arg, g.get(termios.TIOCGWINSZ))
	})
}

func TestIoctlModem(t *testing.T) {
	const dtr, rts, far = 0o2, 0o4, 0o540
	withEachGuest(t, termios.TIOCMSET, tty.Config{}, func(t *testing.T, g guest) {
		for _, step := range []struct {
			r    termios.Request
			n    int32
			want int
		}{
			{termios.TIOCMSET, rts, rts}, {termios.TIOCMBIS, dtr, dtr | rts}, {termios.TIOCMBIC, rts | far, dtr},
			{termios.TIOCCDTR, 0, 0}, {termios.TIOCSDTR, 0, dtr},
		} {
			if _, ok := g.abi.Info(step.r); ok {
				g.do(step.r, step.n)
				assert.Equal(t, far|step.want, g.int(termios.TIOCMGET), step.r.String())
			}
		}
	})
	withEachGuest(t, termios.TIOCMIWAIT, tty.Config{}, func(t *testing.T, g guest) {
		start := time.Now()
		for i, line := range []termios.Modem{termios.TIOCM_DSR, termios.TIOCM_CTS} {
			time.AfterFunc(time.Duration(i+1)*time.Second, func() { assert.NoError(t, g.term.Line().SetModem(line, false)) })
		}
		g.do(termios.TIOCMIWAIT, int32(termios.TIOCM_CTS))
		assert.Equal(t, 2*time.Second, time.Since(start))
	})
}

func TestIoctlPulse(t *testing.T) {
	withEachGuest(t, termios.TIOCGPPSEV, tty.Config{}, func(t *testing.T, g guest) {
		want := make([]byte, 24)
		assert.ErrorIs(t, g.call(termios.TIOCGPPSEV, want), syscall.ENXIO)
		g.do(termios.TIOCSPPS, 1)
		assert.Equal(t, want, g.get(termios.TIOCGPPSEV))

		time.Sleep(1500 * time.Microsecond)
		require.NoError(t, g.term.Line().SetModem(termios.TIOCM_CAR, false))
		require.NoError(t, g.term.Line().SetModem(termios.TIOCM_CAR, true))
		binary.LittleEndian.PutUint64(want, uint64(time.Now().Unix()))
		binary.LittleEndian.PutUint64(want[8:], 1500)
		want[16] = 1
		assert.Equal(t, want, g.get(termios.TIOCGPPSEV))
	})
}

func TestIoctlInject(t *testing.T) {
	withEachGuest(t, termios.TIOCSTI, tty.Config{}, func(t *testing.T, g guest) {
		assert.ErrorIs(t, g.call(termios.TIOCSTI, []byte("\r")), syscall.EIO)
	})
	withEachGuest(t, termios.TIOCSTI, tty.Config{AllowInject: true}, func(t *testing.T, g guest) {
		require.NoError(t, g.call(termios.TIOCSTI, []byte("\r")))
		assert.Equal(t, 1, g.int(termios.FIONREAD))
	})
}

func TestIoctlConsole(t *testing.T) {
	console, on := tty.NewConsole(io.Discard), []byte{1, 1, 1, 1} // only macOS looks at the argument
	withEachGuest(t, termios.TIOCCONS, tty.Config{Console: console}, func(t *testing.T, g guest) {
		g.proc.SetCredentials(jobctl.Credentials{Effective: 1})
		assert.ErrorIs(t, g.call(termios.TIOCCONS, on), syscall.EPERM)
		g.proc.SetCredentials(jobctl.Credentials{})
		require.NoError(t, g.call(termios.TIOCCONS, on))
		_, err := console.Write([]byte("!"))
		require.NoError(t, err)
		assert.NotZero(t, g.term.Line().Poll()&tty.Readable)
	})
}

func TestIoctlHangsUpOnCloseAndAtSpeedZero(t *testing.T) {
	withEachGuest(t, termios.TIOCHPCL, tty.Config{}, func(t *testing.T, g guest) {
		require.NoError(t, g.call(termios.TIOCHPCL, nil))
		require.NoError(t, g.file.Close())
		assert.Zero(t, g.term.Line().Modem()&termios.TIOCM_DTR)
	})
	for field, name := range []string{"v7", "illumos"} { // sg_ispeed, then sg_ospeed
		withEachGuest(t, termios.TIOCSETN, tty.Config{}, func(t *testing.T, g guest) {
			arg := g.get(termios.TIOCGETP)
			arg[field] = 0
			require.NoError(t, g.call(termios.TIOCSETN, arg))
			assert.Equal(t, g.abi.String() == name, g.term.Line().Modem()&termios.TIOCM_DTR == 0)
		})
	}
}

// A guest that saves and restores its settings through Linux's structures must
// not disturb what they cannot hold.
func TestIoctlOfAnotherSystemKeepsTheRest(t *testing.T) {
	for _, d := range guestDialects(t) {
		d.ABI = termios.LinuxABI()
		g := newGuest(t, tty.Config{Dialect: d})
		want := g.stty("7200")
		require.NoError(t, g.term.SetAttr(want))
		require.NoError(t, g.call(termios.TCSETS, g.get(termios.TCGETS)))
		assert.Equal(t, want, g.term.Attr(), d.Name)
	}
}
