package remote_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/remote"
	"github.com/softty/softty/termios"
)

const firstSettings = "<9600><size8><parity1><stop1><noflow><dtr+><rts+>"

// byteTime is the longest that a byte can take at 9600 bits a second.
const byteTime = 12 * time.Second / 9600

func noise(seed uint64, n int) string {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{byte(seed)}).Read(data)
	return string(data)
}

func TestSettings(t *testing.T) {
	plain(t, func(r *rig) {
		assert.Equal(t, firstSettings, r.first)
		for _, c := range [][2]string{
			{"115200 cs7 parenb cstopb", "<115200><size7><parity3><stop2>"},
			{"parodd cs5", "<size5><parity2>"}, {"cmspar", "<parity4>"}, {"-parodd", "<parity5>"}, {"-parenb cs8", "<size8><parity1>"},
			{"echo min 3", ""},
			{"ixon ixoff", "<xon>"}, {"-ixoff", "<xon><in-noflow>"}, {"-ixon ixoff", "<noflow><in-xon>"}, {"crtscts", "<rtscts>"},
			{"-crtscts ixon stop ^A", "<noflow>"},
			{"0", "<rts-><dtr->"}, {"115200", "<dtr+><rts+>"},
		} {
			r.stty(c[0])
			assert.Equal(t, c[1], r.seen(), c[0])
		}
		a := r.term.Attr()
		a.Ospeed = 0xffff // its bytes need escaping
		r.ok(r.term.SetAttr(a))
		r.ok(r.file.Close())
		assert.Equal(t, "<65535><rts-><dtr->", r.seen())
		assert.Empty(t, r.logs.String())
	})
}

func TestChangesKeepTheirPlaceInTheData(t *testing.T) {
	for seed := range testenv.Size[uint64](t, 12, 60) {
		h := habits{noMarks: seed%3 == 1, noAnswers: seed%4 == 3, latency: time.Duration(seed%2) * 30 * time.Millisecond}
		withRig(t, h, "", remote.Config{}, func(r *rig) {
			random, want := rand.New(rand.NewPCG(seed, 0)), new(strings.Builder)
			high, speed := map[string]bool{"dtr": true, "rts": true}, 9600
			resumed := time.Now()
			for range 200 {
				switch random.IntN(8) {
				case 0, 1, 2:
					text := noise(random.Uint64(), 1<<random.IntN(18))
					r.write(text)
					want.WriteString(text)
				case 3, 4:
					line := []string{"dtr", "rts"}[random.IntN(2)]
					high[line] = !high[line]
					map[string]func(bool){"dtr": r.dtr, "rts": r.rts}[line](high[line])
					want.WriteString("<" + line + map[bool]string{true: "+>", false: "->"}[high[line]])
				case 5:
					speed = 9600 + 115200 - speed
					r.stty(fmt.Sprint(speed))
					fmt.Fprintf(want, "<%d>", speed)
				case 6:
					if random.IntN(2) == 0 {
						r.ok(r.file.SendBreak(0))
						want.WriteString("<break+><break->")
					} else {
						r.ok(r.file.Flush(termios.TCIFLUSH))
						want.WriteString("<purge1>")
					}
				case 7:
					time.Sleep(time.Until(resumed))
					resumed = time.Now().Add(time.Duration(random.IntN(500)) * time.Millisecond)
					time.AfterFunc(time.Until(resumed), r.pause())
				}
			}
			r.ok(r.client.Close())
			time.Sleep(time.Until(resumed))
			require.True(t, want.String() == r.seen(), "seed %d", seed)
		})
	}
}

func TestAChangeWaitsUntilTheServerHasTheData(t *testing.T) {
	withRig(t, habits{latency: 40 * time.Millisecond}, "", remote.Config{}, func(r *rig) {
		r.write("data")
		assert.Zero(t, took(func() { r.dtr(false) }))
		assert.Equal(t, "data", r.seen())
		time.Sleep(40*time.Millisecond - 1)
		assert.Empty(t, r.seen())
		time.Sleep(1 + 4*byteTime)
		assert.Equal(t, "<dtr->", r.seen())
	})
}

func TestAChangeWaitsUntilTheDataHasLeftTheServersPort(t *testing.T) {
	for _, h := range []habits{{}, {noMarks: true}} {
		for size, wait := range map[int]time.Duration{200: 200 * byteTime, 10_000: time.Second} {
			withRig(t, h, "", remote.Config{}, func(r *rig) {
				time.Sleep(time.Minute)
				r.seen()
				r.write(strings.Repeat("a", size))
				assert.Zero(t, took(func() { r.stty("115200") }))
				time.Sleep(wait - time.Nanosecond)
				assert.NotContains(t, r.seen(), "<115200>")
				time.Sleep(time.Nanosecond)
				assert.Equal(t, "<115200>", r.seen())
			})
		}
	}
}

func TestAPulseKeepsItsLength(t *testing.T) {
	plain(t, func(r *rig) {
		resume := r.pause()
		r.write("data")
		r.dtr(false)
		time.Sleep(100 * time.Millisecond)
		r.dtr(true)
		time.Sleep(500 * time.Millisecond)
		resume()
		r.ok(r.file.SendBreak(0))
		assert.Equal(t, "data<dtr-><dtr+><break+><break->", r.seen())
		assert.InDelta(t, 100*time.Millisecond, r.between("dtr-", "dtr+"), float64(time.Millisecond))
		assert.Equal(t, 250*time.Millisecond, r.between("break+", "break-"))
	})
}

func TestPulsesAreNeverMerged(t *testing.T) {
	plain(t, func(r *rig) {
		r.say(notice(108))
		r.seen()
		finished := inBackground(func() {
			for range 5000 {
				r.dtr(false)
				r.dtr(true)
			}
		})
		assert.False(t, finished(), "the queue has no bound")
		r.say(notice(109))
		time.Sleep(time.Second)
		assert.True(t, finished())
		assert.True(t, strings.Repeat("<dtr-><dtr+>", 5000) == r.seen())
	})
}

func TestASlowServerSlowsTheWriter(t *testing.T) {
	for name, stop := range map[string]func(*rig) func(){
		"not reading": func(r *rig) func() { return r.pause() },
		"suspended": func(r *rig) func() {
			r.say(notice(108))
			r.seen()
			return func() { r.say(notice(109)) }
		},
	} {
		plain(t, func(r *rig) {
			resume, data := stop(r), noise(1, 1<<20)
			finished := inBackground(func() { r.write(data) })
			time.Sleep(time.Hour)
			assert.False(t, finished(), name)
			assert.Empty(t, r.seen(), name)
			unsent, err := r.file.OutputLen()
			r.ok(err)
			assert.InDelta(t, 66_000, unsent, 5000, name)
			resume()
			assert.True(t, finished(), name)
			assert.True(t, data == r.seen(), name)
			assert.Empty(t, r.logs.String(), name)
		})
	}
}

// A connection with no buffer of its own can block on the first small piece of a backlog.
func TestABacklogBehindABlockedWriteExcusesTheServer(t *testing.T) {
	plain(t, func(r *rig) {
		resume, first, rest := r.pause(), strings.Repeat("\xff", 3000), noise(1, 1<<20)
		defer resume()
		r.write(first)
		synctest.Wait()
		finished := inBackground(func() { r.write(rest) })
		time.Sleep(time.Hour)
		assert.False(t, finished())
		resume()
		assert.True(t, finished())
		assert.True(t, first+rest == r.seen())
	})
}

func TestALowCTSHoldsDataButNotChanges(t *testing.T) {
	withRig(t, habits{modem: 0xa0}, "", remote.Config{}, func(r *rig) {
		r.stty("crtscts")
		r.write("held")
		r.dtr(false)
		assert.Equal(t, "<rtscts><dtr->", r.seen())
		r.say(notice(107, 0xb1))
		assert.Equal(t, "held", r.seen())
		r.say(notice(107, 0xa1))
		r.seen()
		r.write("last")
		r.ok(r.file.Close())
		time.Sleep(8 * byteTime)
		assert.Equal(t, "last<rts->", r.seen(), "the server's own flow control takes over")
	})
}

func TestDrain(t *testing.T) {
	withRig(t, habits{latency: 40 * time.Millisecond}, "", remote.Config{}, func(r *rig) {
		drain := func(text string) time.Duration { return took(func() { r.write(text); r.ok(r.file.Drain()) }) }
		assert.Zero(t, drain(""))
		assert.Equal(t, 40*time.Millisecond+byteTime, drain("a"), "the server confirms it")
		assert.Equal(t, 40*time.Millisecond+200*byteTime, drain(strings.Repeat("a", 200)), "its port needs time")
		assert.InDelta(t, time.Second, drain(noise(1, 100_000)), float64(100*time.Millisecond), "but may be no hardware")
		assert.Equal(t, 40*time.Millisecond+byteTime, drain("a"))
		time.AfterFunc(time.Minute, r.pause())
		assert.Greater(t, drain(noise(1, 10_000)), time.Minute)
	})
}

func TestDrainDoesNotWaitBehindUnreadInput(t *testing.T) {
	plain(t, func(r *rig) {
		r.say(strings.Repeat("i", 500_000))
		r.seen()
		r.write("a")
		r.dtr(false)
		assert.Less(t, took(func() { r.ok(r.file.Drain()) }), time.Second)
		assert.Equal(t, "a<dtr->", r.seen())
	})
}

func TestFlushingOutput(t *testing.T) {
	plain(t, func(r *rig) {
		r.say(notice(108))
		r.seen()
		r.write("gone")
		r.dtr(false)
		r.write("gone too")
		r.ok(r.file.Flush(termios.TCOFLUSH))
		r.write("kept")
		r.say(notice(109))
		assert.Equal(t, "<dtr-><purge2>kept", r.seen())
	})
}

func TestClose(t *testing.T) {
	data := noise(1, 60_000)
	plain(t, func(r *rig) {
		time.AfterFunc(20*time.Second, r.pause())
		r.write(data)
		r.ok(r.file.Close())
		r.ok(r.client.Close())
		assert.True(t, data+"<rts-><dtr->" == r.seen())
		assert.NoError(t, r.client.Wait())
		assert.Zero(t, r.farLines())
	})
	plain(t, func(r *rig) {
		r.say(notice(108))
		r.seen()
		r.write(data)
		assert.Equal(t, 30*time.Second, took(func() { assert.EqualError(t, r.client.Close(), "60000 bytes unsent") }))
		assert.EqualError(t, r.client.Close(), "60000 bytes unsent")
	})
	plain(t, func(r *rig) {
		defer r.pause()()
		r.write("12345")
		time.AfterFunc(time.Second, func() { _ = r.term.Close() })
		assert.Equal(t, time.Second, took(func() { assert.ErrorContains(t, r.client.Close(), "up to 5 bytes may be unsent") }))
	})
}

func TestTextMode(t *testing.T) {
	withRig(t, habits{text: true}, "", remote.Config{}, func(r *rig) {
		r.write("a\r\x00\r\n\xff")
		assert.Equal(t, "a\r\x00\x00\r\x00\n\xff", r.seen())
		r.say("a\r\x00\x00\r\n\r")
		r.say("\x00b")
		assert.Equal(t, "a\r\x00\r\n\rb", r.input())
	})
}
