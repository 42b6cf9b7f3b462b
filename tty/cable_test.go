package tty_test

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"math/bits"
	"math/rand/v2"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// cabled is two raw terminals on a NewCable.
type cabled struct {
	*testing.T
	a, b  rig
	cable *tty.Cable
}

func onNewCable(t *testing.T, c tty.Config, config tty.CableConfig, test func(cabled)) {
	synctest.Test(t, func(t *testing.T) {
		s := cabled{T: t, a: newRig(t, c, "raw -echo -iexten clocal ospeed 10000"), b: newRig(t, c, "raw -echo -iexten clocal ospeed 10000")}
		s.cable = must(tty.NewCable(s.a.term, s.b.term, config))
		defer func() { assert.NoError(t, s.cable.Close()) }()
		test(s)
	})
}

func (s cabled) receive(n int) []byte {
	got := make([]byte, n)
	must(io.ReadFull(s.b.f, got))
	return got
}

func (s cabled) stats() tty.CableStats {
	there, _ := s.cable.Stats()
	return there
}

func randomBytes(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func TestCableLosesNothingInEitherDirection(t *testing.T) {
	for _, d := range []*tty.Dialect{tty.Linux(), tty.HPUX9(), tty.HPUX11(), tty.Illumos(), tty.V7(), tty.MacOS()} {
		onNewCable(t, tty.Config{Dialect: d}, tty.CableConfig{}, func(s cabled) {
			data := randomBytes(300_000)
			var all sync.WaitGroup
			for _, r := range []rig{s.a, s.b} {
				all.Go(func() { must(r.f.Write(data)) })
			}
			synctest.Wait() // both wait for room
			for _, r := range []rig{s.a, s.b} {
				all.Go(func() {
					var got bytes.Buffer
					must(io.CopyBuffer(struct{ io.Writer }{&got}, io.LimitReader(r.f, int64(len(data))), make([]byte, 100)))
					assert.True(s, bytes.Equal(data, got.Bytes()), d.Name)
					assert.Zero(s, r.term.Dropped())
				})
			}
			all.Wait()
			assert.Equal(s, tty.CableStats{Sent: uint64(len(data))}, s.stats())
		})
	}
}

func TestCableOverrunsOnRequest(t *testing.T) {
	onNewCable(t, tty.Config{}, tty.CableConfig{Overrun: true}, func(s cabled) {
		s.a.print(strings.Repeat("x", 10_000))
		s.a.ok(s.a.f.Drain())
		assert.Equal(s, tty.CableStats{Sent: 10_000, Overrun: 10_000 - 4095}, s.stats())
		assert.Equal(s, tty.Counts{Received: 10_000, Overruns: 10_000 - 4095}, must(s.b.f.Counts()))
	})
}

func TestWhatTheSettingsDiscardIsNoOverrun(t *testing.T) {
	for _, overrun := range []bool{false, true} {
		for _, words := range []string{"-cread", "icanon"} {
			onNewCable(t, tty.Config{}, tty.CableConfig{Overrun: overrun}, func(s cabled) {
				s.b.stty(words)
				s.a.print(strings.Repeat("x", 10_000))
				s.a.ok(s.a.f.Drain())
				assert.NotZero(s, s.b.term.Dropped().Input)
				assert.Equal(s, tty.CableStats{Sent: 10_000}, s.stats())
				assert.Equal(s, tty.Counts{Received: 10_000}, must(s.b.f.Counts()))
			})
		}
	}
}

func TestCableKeepsBreaksAndFlowControlBehindAFullQueue(t *testing.T) {
	onNewCable(t, tty.Config{}, tty.CableConfig{}, func(s cabled) {
		s.b.stty("parmrk ixon")
		text := strings.Repeat("x", 4000)
		s.a.print(text + text)
		s.a.ok(s.a.f.Flow(termios.TCIOFF))
		s.b.print("held")
		assert.Zero(s, must(s.a.f.InputLen()))
		s.a.ok(s.a.f.Flow(termios.TCION))
		assert.Equal(s, outcome{data: "held"}, readOnce(s.a.f))
		s.a.ok(s.a.f.SendBreak(0))
		s.a.print("end")
		assert.True(s, text+text+"\xff\x00\x00end" == string(s.receive(8006)))

		s.a.print(text + text)
		s.b.ok(s.b.f.Flush(termios.TCIFLUSH))
		s.a.print("new")
		assert.Equal(s, outcome{data: "new"}, readOnce(s.b.f))
		assert.EqualValues(s, 8000, s.b.term.Dropped().Flushed)
	})
}

func TestEchoingEndsDoNotHoldTheCaller(t *testing.T) {
	a, b := newRig(t, tty.Config{}, "raw echo clocal"), newRig(t, tty.Config{}, "raw echo clocal")
	cable := must(tty.NewCable(a.term, b.term, tty.CableConfig{}))
	a.print("x")
	got := make([]byte, 1000)
	must(io.ReadFull(a.f, got))
	assert.Equal(t, strings.Repeat("x", 1000), string(got))
	require.NoError(t, cable.Close())
}

func TestCablesAreClaimedInAnyOrder(t *testing.T) {
	a, b := newRig(t, tty.Config{}, "raw -echo clocal"), newRig(t, tty.Config{}, "raw -echo clocal")
	var all sync.WaitGroup
	for _, ends := range [][2]rig{{a, b}, {b, a}, {a, a}} {
		all.Go(func() {
			for range 300 {
				if cable, err := tty.NewCable(ends[0].term, ends[1].term, tty.CableConfig{}); err != nil {
					assert.ErrorIs(t, err, syscall.EBUSY)
				} else {
					ends[0].print("x")
					assert.NoError(t, cable.Close())
				}
			}
		})
	}
	all.Wait()
}

func TestUnplugging(t *testing.T) {
	onNewCable(t, tty.Config{}, tty.CableConfig{}, func(s cabled) {
		up := s.b.line.Modem()
		s.cable.Unplug()
		assert.Equal(s, termios.TIOCM_DTR|termios.TIOCM_RTS, s.b.line.Modem())
		s.a.print("lost")
		s.a.ok(s.a.f.SendBreak(0))
		s.a.ok(s.a.f.SetModem(termios.TIOCM_RTS, false))
		s.cable.Plug()
		assert.Equal(s, up&^termios.TIOCM_CTS, s.b.line.Modem())
		s.a.print("found")
		assert.Equal(s, outcome{data: "found"}, readOnce(s.b.f))
		assert.Equal(s, tty.CableStats{Sent: 9, Unplugged: 4}, s.stats())

		s.b.stty("-clocal")
		s.cable.Unplug()
		assert.ErrorIs(s, readOnce(s.b.f).err, io.EOF)
	})
}

func TestNoiseIsSeededAndCounted(t *testing.T) {
	data := randomBytes(20_000)
	play := func(n tty.Noise, chunk int) (got []byte, stats tty.CableStats, counts tty.Counts) {
		onNewCable(t, tty.Config{}, tty.CableConfig{Noise: n}, func(s cabled) {
			for i := 0; i < len(data); i += chunk {
				must(s.a.f.Write(data[i : i+chunk]))
			}
			stats = s.stats()
			got, counts = s.receive(len(data)-int(stats.Dropped)), must(s.b.f.Counts())
		})
		return got, stats, counts
	}
	mixed := tty.Noise{Seed: 1, Corrupt: 0.01, Drop: 0.02, Parity: 0.03}
	first, stats, counts := play(mixed, 10)
	for want, got := range map[float64]uint64{200: stats.Corrupted, 400: stats.Dropped, 600: stats.Marked} {
		assert.InDelta(t, want, got, 4*math.Sqrt(want))
	}
	assert.Equal(t, tty.Counts{Received: uint32(len(first)), ParityErrors: uint32(stats.Marked)}, counts)
	again, _, _ := play(mixed, 5000)
	assert.True(t, bytes.Equal(first, again))
	mixed.Seed++
	other, _, _ := play(mixed, 5000)
	assert.False(t, bytes.Equal(first, other))

	flipped, _, _ := play(tty.Noise{Corrupt: 1}, 5000)
	for i := range data {
		require.Equal(t, 1, bits.OnesCount8(flipped[i]^data[i]))
	}
}

func TestParityCatchesNoise(t *testing.T) {
	onNewCable(t, tty.Config{}, tty.CableConfig{}, func(s cabled) {
		s.a.stty("parenb")
		s.b.stty("parenb inpck")
		for _, n := range []tty.Noise{{Corrupt: 1}, {Parity: 1}} {
			require.NoError(s, s.cable.SetNoise(n))
			s.a.print("ccc")
			assert.Equal(s, outcome{data: "\x00\x00\x00"}, readOnce(s.b.f))
		}
		for _, bad := range []tty.Noise{{Drop: -1}, {Drop: 0.6, Corrupt: 0.6}, {Parity: math.NaN()}} {
			assert.ErrorIs(s, s.cable.SetNoise(bad), syscall.EINVAL)
			_, err := tty.NewCable(s.a.term, s.b.term, tty.CableConfig{Noise: bad})
			assert.ErrorIs(s, err, syscall.EINVAL)
		}
	})
}

func TestCableTrace(t *testing.T) {
	var trace strings.Builder
	onNewCable(t, tty.Config{Paced: true}, tty.CableConfig{Trace: &trace}, func(s cabled) {
		s.a.stty("ospeed 1000 cs7 parenb")
		s.b.stty("ospeed 1000")
		s.a.print("A\n")
		s.a.ok(s.a.f.SendBreak(0))
		s.b.ok(s.b.f.SetModem(termios.TIOCM_RTS, false))
	})
	var lines []string
	for line := range strings.Lines(trace.String()) {
		lines = append(lines, strings.Join(strings.Fields(line[len("15:04:"):]), " ")) // the hour depends on the zone
	}
	assert.Equal(t, []string{
		"00.000000 A settings: speed 1000 baud parenb cs7",
		"00.000000 B settings: speed 1000 baud",
		"00.010000 A>B 41 |A|",
		"00.020000 A>B 0a |.|",
		"00.020000 A break started",
		"00.270000 A break ended",
		"00.270000 B modem lines: DTR|CTS|CAR|DSR",
		"00.270000 A modem lines: DTR|RTS|CAR|DSR",
		"00.270000 B modem lines: DTR",
		"00.270000 A modem lines: DTR|RTS",
	}, lines)
}

func TestSpeedsOnACable(t *testing.T) {
	onNewCable(t, tty.Config{Paced: true}, tty.CableConfig{}, func(s cabled) {
		for speed, want := range map[string]string{"10200": "U", "20000": "f", "5000": "\xff"} {
			s.b.stty("ospeed " + speed)
			s.a.print("U")
			assert.Equal(s, outcome{data: want}, readOnce(s.b.f), speed)
		}
		assert.EqualValues(s, 2, s.stats().Misread)

		info, _ := termios.LinuxABI().Info(termios.TIOCGSERIAL)
		arg := make([]byte, info.Size)
		s.a.ok(s.a.f.Ioctl(info.Number, arg))
		binary.LittleEndian.PutUint32(arg[16:], 0x30) // ASYNC_SPD_CUST
		binary.LittleEndian.PutUint32(arg[24:], 96)
		s.a.ok(s.a.f.Ioctl(info.Number+1, arg))
		s.a.stty("38400")
		s.b.stty("1200")
		began := time.Now()
		s.a.print(strings.Repeat("x", 120))
		assert.Equal(s, strings.Repeat("x", 120), string(s.receive(120)))
		assert.Equal(s, time.Second, time.Since(began).Round(time.Millisecond))
	})
}

func TestRS485TurnsRTSAroundEachMessage(t *testing.T) {
	for _, activeLow := range []bool{false, true} {
		onNewCable(t, tty.Config{Paced: true}, tty.CableConfig{}, func(s cabled) {
			config := tty.RS485{Enabled: true, ActiveLow: activeLow, DelayBefore: 5 * time.Millisecond, DelayAfter: time.Hour}
			s.a.ok(s.a.f.SetRS485(config))
			config.DelayAfter = 100 * time.Millisecond
			assert.Equal(s, config, must(s.a.f.RS485()))
			s.a.ok(s.a.f.SetModem(termios.TIOCM_RTS, !activeLow))

			began := time.Now()
			var turns []time.Duration
			defer s.b.term.Watch(func(e tty.Event) {
				if e.Kind == tty.ModemChanged {
					assert.Equal(s, len(turns)%2 == 0 != activeLow, e.Modem&termios.TIOCM_CTS != 0)
					turns = append(turns, time.Since(began))
				}
			})()
			s.a.print("ten bytes!")
			s.receive(10)
			assert.Equal(s, 15*time.Millisecond, time.Since(began))
			s.a.print("x") // within the delay, so RTS stays
			s.a.ok(s.a.f.Drain())
			synctest.Wait()
			assert.Equal(s, []time.Duration{0, 116 * time.Millisecond}, turns)
		})
	}
}

func TestRS485HearsItselfOnlyOnRequest(t *testing.T) {
	r := newRig(t, tty.Config{}, "raw -echo clocal")
	cable := must(tty.NewCable(r.term, r.term, tty.CableConfig{}))
	defer func() { assert.NoError(t, cable.Close()) }()
	for hears, want := range map[bool]int{false: 0, true: 2} {
		r.ok(r.f.Flush(termios.TCIFLUSH))
		r.ok(r.f.SetRS485(tty.RS485{Enabled: true, HearsItself: hears}))
		r.print("hi")
		assert.Equal(t, want, must(r.f.InputLen()))
	}
	assert.ErrorIs(t, r.f.SetRS485(tty.RS485{DelayAfter: -1}), syscall.EINVAL)
}

func TestCountsWithoutACable(t *testing.T) {
	for _, paced := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, tty.Config{Paced: paced}, "raw -echo clocal")
			r.press("abc")
			r.ok(r.line.SendBreak())
			r.ok(r.line.SendFault(ldisc.ParityError, 'p'))
			r.ok(r.line.SendFault(ldisc.FramingError, 'f'))
			r.print("hello")
			must(io.ReadFull(r.line, make([]byte, 5)))
			for _, high := range []bool{true, false, true} {
				r.ok(r.line.SetModem(termios.TIOCM_RNG|termios.TIOCM_CTS, high))
			}
			want := tty.Counts{Received: 6, Sent: 5, Breaks: 1, ParityErrors: 1, FramingErrors: 1, CTS: 2, Ring: 1}
			assert.Equal(t, want, must(r.f.Counts()))
		})
	}
}

func TestOnlyALackOfRoomIsAnOverrun(t *testing.T) {
	for stty, want := range map[string]uint32{"raw": 5000 - 4095, "raw -cread": 0, "icanon": 0} {
		r := newRig(t, tty.Config{Overrun: true}, "-echo "+stty)
		r.press(strings.Repeat("x", 5000))
		assert.NotZero(t, r.term.Dropped().Input, stty)
		assert.Equal(t, want, must(r.f.Counts()).Overruns, stty)
	}
}

func TestHandlersMayUseBothEndsOfACable(t *testing.T) {
	const rounds = 300
	onNewCable(t, tty.Config{}, tty.CableConfig{Trace: io.Discard}, func(s cabled) {
		// Each end answers a break with a byte, and a change of DSR by asking for both ends' lines.
		for _, r := range []rig{s.a, s.b} {
			defer r.term.Watch(func(e tty.Event) {
				if e.Kind == tty.BreakEnded {
					r.print("!")
				}
				if e.Kind == tty.ModemChanged {
					must(s.a.f.Modem())
					must(s.b.f.Modem())
					s.stats()
				}
			})()
		}
		var all sync.WaitGroup
		for _, r := range []rig{s.a, s.b} {
			all.Go(func() {
				for i := range rounds {
					r.ok(r.f.SetModem(termios.TIOCM_DTR, i%2 == 1))
					r.ok(r.f.SendBreak(0))
				}
			})
		}
		all.Wait()
		for _, r := range []rig{s.a, s.b} {
			want := tty.Counts{Received: 2 * rounds, Sent: rounds, Breaks: rounds, DSR: rounds, Carrier: rounds}
			assert.Equal(s, want, must(r.f.Counts()))
		}
	})
}
