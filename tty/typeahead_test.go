package tty_test

import (
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// ptyTakes is what a Line takes with nobody reading.
const ptyTakes = 20 << 10

// unread returns what can be read from the terminal without waiting.
func (r rig) unread() string {
	f := r.open(tty.NonBlock)
	defer func() { r.ok(f.Close()) }()
	all, _ := io.ReadAll(f) // ends with EAGAIN
	return string(all)
}

func TestEveryFlushDiscardsTheTypeahead(t *testing.T) {
	for name, flush := range map[string]func(rig){
		"TCIFLUSH":  func(r rig) { r.ok(r.f.Flush(termios.TCIFLUSH)) },
		"TCIOFLUSH": func(r rig) { r.ok(r.f.Flush(termios.TCIOFLUSH)) },
		"SetAttr":   func(r rig) { r.ok(r.f.SetAttr(termios.Flush, r.term.Attr())) },
		"BRKINT":    func(r rig) { r.ok(r.line.SendBreak()) },
		"vhangup":   func(r rig) { r.ok(r.term.Vhangup()); r.f = r.open(0); r.stty("raw -echo") },
		"close":     func(r rig) { r.ok(r.f.Close()); r.open(0) },
		"carrier": func(r rig) {
			r.ok(r.line.SetModem(termios.TIOCM_CAR, false))
			r.ok(r.line.SetModem(termios.TIOCM_CAR, true))
		},
	} {
		inBubble(t, tty.Config{}, "raw -echo brkint", func(r rig) {
			r.press(xs(5000))
			r.press(xs(ptyTakes - 5000))
			flush(r)
			assert.Empty(r, r.unread(), name)
			assert.Equal(r, ldisc.Dropped{Flushed: ptyTakes}, r.term.Dropped(), name)
		})
	}
}

func TestFlushDiscardsWhatABlockedWriteHasHadTaken(t *testing.T) {
	inBubble(t, tty.Config{}, "raw -echo", func(r rig) {
		r.press(xs(5000))
		write := r.blocks(func() outcome { return writeOnce(r.line, xs(ptyTakes-5000)+"the rest") })
		r.ok(r.f.Flush(termios.TCIFLUSH))
		assert.NoError(r, (<-write).err)
		assert.Equal(r, "the rest", r.unread())
		assert.EqualValues(r, ptyTakes, r.term.Dropped().Flushed)
	})
}

func TestBlockedWriteCountsItsTypeahead(t *testing.T) {
	inBubble(t, tty.Config{}, "raw -echo", func(r rig) {
		write := r.blocks(func() outcome { return writeOnce(r.line, xs(ptyTakes+4000)) })
		assert.Len(r, must(io.ReadAll(io.LimitReader(r.f, 3999))), 3999)
		r.stillBlocked(write)
		assert.Len(r, must(io.ReadAll(io.LimitReader(r.f, 4000))), 4000)
		assert.Equal(r, outcome{n: ptyTakes + 4000}, <-write)
		r.ok(r.f.Flush(termios.TCIFLUSH))

		r.ok(r.line.SetWriteDeadline(time.Now().Add(time.Second)))
		paste := []byte(xs(100_000))
		n, err := r.line.Write(paste)
		assert.ErrorIs(r, err, os.ErrDeadlineExceeded)
		assert.Equal(r, ptyTakes, n)
		clear(paste)
		assert.True(r, r.unread() == xs(ptyTakes))
	})
}

func TestReadAfterAPasteTakesWhatIsVisible(t *testing.T) {
	r := newRig(t, tty.Config{}, "raw -echo")
	r.press(xs(5000))
	assert.Len(t, readOnce(r.f).data, 4095)
	assert.Len(t, readOnce(r.f).data, 905)
}

func TestOnlyLinuxWithoutOverrunHasTypeahead(t *testing.T) {
	r := newRig(t, tty.Config{Overrun: true}, "raw -echo")
	r.press(xs(5000))
	assert.Len(t, r.unread(), 4095)
	for _, d := range []*tty.Dialect{tty.HPUX9(), tty.HPUX11(), tty.Illumos(), tty.V7(), tty.MacOS()} {
		r := newRig(t, tty.Config{Dialect: d}, "raw -echo")
		r.line.SetNonblock(true)
		assert.Equal(t, writeOnce(r.line, xs(5000)).n, r.term.InputLen(), d.Name)
	}
}

func TestFaultsAndTheEndFollowTheTypeahead(t *testing.T) {
	inBubble(t, tty.Config{}, "raw -echo inpck", func(r rig) {
		r.press(xs(5000))
		r.ok(r.line.SendBreak())
		r.press("a")
		r.ok(r.line.SendFault(ldisc.ParityError, 'p'))
		r.ok(r.line.SendFault(ldisc.FramingError, 'f'))
		r.press("b")
		r.ok(r.line.CloseWrite())
		assert.ErrorIs(r, writeOnce(r.line, "c").err, io.ErrClosedPipe)
		r.stty("parmrk")
		assert.True(r, string(must(io.ReadAll(r.f))) == xs(5000)+"\xff\x00\x00a\xff\x00p\xff\x00fb")
	})
	inBubble(t, tty.Config{}, "-echo", func(r rig) {
		text := strings.Repeat("line\n", 2000) + "unfinished"
		r.press(text)
		r.ok(r.line.CloseWrite())
		assert.True(r, string(must(io.ReadAll(r.f))) == text)
	})
	inBubble(t, tty.Config{}, "raw -echo", func(r rig) {
		r.press(xs(5000))
		r.ok(r.line.CloseWrite())
		r.ok(r.f.Flush(termios.TCIFLUSH))
		assert.Equal(r, outcome{err: io.EOF}, readOnce(r.f), "a flush does not lose the end")
	})
}

func TestFaultsAreBoundedWithTheTypeahead(t *testing.T) {
	r := newRig(t, tty.Config{}, "raw -echo")
	r.line.SetNonblock(true)
	r.press(xs(ptyTakes - 1))
	r.ok(r.line.SendBreak())
	assert.ErrorIs(t, r.line.SendBreak(), syscall.EAGAIN)
	assert.Zero(t, r.line.Poll())
}

func TestStartBehindASignalKeyStillActs(t *testing.T) {
	r := newRig(t, tty.Config{}, "raw -echo ixon isig")
	r.press(xs(5000) + "\x03\x13" + xs(9000) + "\x11")
	readOnce(r.f)
	r.print("shown")
	assert.Equal(t, "shown", r.screen())
}

func TestHandlersFlushReachesTheRestOfThePaste(t *testing.T) {
	var r rig
	r = newRig(t, tty.Config{OnSignal: func(s jobctl.Signal) {
		if s == jobctl.SIGINT {
			r.ok(r.f.Flush(termios.TCIFLUSH))
		}
	}}, "raw -echo isig")
	r.press("\x03" + xs(5000))
	assert.Empty(t, r.unread())
}

func TestTypeaheadGetsInThoughTheScreenIsNeverRead(t *testing.T) {
	inBubble(t, tty.Config{}, "-icanon", func(r rig) {
		for range 20 {
			r.press(xs(ptyTakes))
			go func() { _, _ = io.CopyN(io.Discard, r.f, ptyTakes) }() // a failure shows in the counts
			synctest.Wait()
			require.Zero(r, r.term.InputLen())
		}
		assert.EqualValues(r, 20*ptyTakes, len(r.screen())+int(r.term.Dropped().Echo))
	})
}

func TestToppedUpReadObeysReadChunk(t *testing.T) {
	for _, flags := range []tty.OpenFlag{0, tty.NonBlock} {
		inBubble(t, tty.Config{}, "raw -echo min 100", func(r rig) {
			r.blocks(func() outcome { return writeOnce(r.line, xs(100_000)) })
			for f, i := r.open(flags), 0; i < 200; i++ {
				require.Len(r, readOnce(f).data, 64)
			}
		})
	}
}

// The model is one queue of 20 KiB, whatever part of it is visible.
func TestTypeaheadIsOneQueue(t *testing.T) {
	r, random := newRig(t, tty.Config{}, "raw -echo"), rand.New(rand.NewPCG(3, 4))
	r.line.SetNonblock(true)
	r.ok(r.f.SetFlags(tty.NonBlock))
	source, flushed, model := rand.NewChaCha8([32]byte{}), 0, []byte{}
	for range 3000 {
		p := make([]byte, 1+random.IntN(1<<random.IntN(16)))
		switch step := random.IntN(21); {
		case step < 10:
			must(source.Read(p))
			n, _ := r.line.Write(p) // the count says whether it was EAGAIN
			require.Equal(t, min(len(p), ptyTakes-len(model)), n)
			model = append(model, p[:n]...)
		case step < 20:
			n, _ := r.f.Read(p)
			require.Equal(t, model[:min(len(p), len(model), 4095)], p[:n])
			model = model[n:]
		default:
			r.ok(r.f.Flush(termios.TCIFLUSH))
			flushed, model = flushed+len(model), model[:0]
		}
		require.Equal(t, min(len(model), 4095), r.term.InputLen())
		require.Equal(t, len(model) < ptyTakes, r.line.Poll() == tty.Writable)
	}
	assert.EqualValues(t, flushed, r.term.Dropped().Flushed)
}

func TestTypeaheadLeavesNoMemoryBehind(t *testing.T) {
	if raceDetector {
		t.Skip("the race detector makes sync.Pool drop buffers")
	}
	paste, buf := []byte(xs(5*4095)), make([]byte, 4096)
	rigs := make([]rig, 102)
	for i := range rigs {
		rigs[i] = newRig(t, tty.Config{}, "raw -echo")
	}
	// Each terminal can avoid allocating only if the one before gave everything back.
	assert.Zero(t, testing.AllocsPerRun(100, func() {
		r := rigs[0]
		rigs = rigs[1:]
		must(r.line.Write(paste))
		for r.term.InputLen() > 0 {
			must(r.f.Read(buf))
		}
	}))
}

func TestAPastesUnreadEchoDoesNotHoldUpADrain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		term := must(tty.New(tty.Config{}))
		line, f := term.Line(), must(term.Open(nil, 0))
		require.NoError(t, f.SetDeadline(time.Now().Add(time.Hour)))
		must(f.Write(make([]byte, 9000)))
		must(io.ReadFull(line, make([]byte, 9000)))

		must(line.Write([]byte(strings.Repeat("abcd\n", 1000))))
		must(f.Write([]byte("Password: ")))
		require.NoError(t, f.SetAttr(termios.Flush, term.Attr()))
		must(line.Write([]byte("secret\n")))
		assert.Equal(t, "secret\n", readOnce(f).data)

		must(f.Write(make([]byte, 4096)))
		assert.ErrorIs(t, f.Drain(), os.ErrDeadlineExceeded, "the program's own output still does")
	})
}

func TestEachSignalKeyThatWaitedIsTold(t *testing.T) {
	const keys = 3000
	told := 0
	r := newRig(t, tty.Config{OnSignal: func(jobctl.Signal) { told++ }}, "-icanon -echo noflsh")
	r.press(strings.Repeat("x", 4095))
	for range keys {
		r.press("\x03")
	}
	assert.Zero(t, told)
	must(r.f.Read(make([]byte, 4095)))
	assert.Equal(t, keys, told)
}
