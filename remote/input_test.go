package remote_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/softty/softty/remote"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

const cts, dsr, ring, carrier = termios.TIOCM_CTS, termios.TIOCM_DSR, termios.TIOCM_RNG, termios.TIOCM_CAR

func TestASlowReaderSlowsTheServer(t *testing.T) {
	plain(t, func(r *rig) {
		data := "\r\x00\r\n\xff\xff\xf0" + noise(2, 1<<20)
		r.say(escape([]byte(data)))
		time.Sleep(time.Hour)
		assert.Less(t, r.counts().Received, uint32(200_000))
		assert.True(t, data == r.input())
		time.Sleep(time.Hour)
		assert.Empty(t, r.logs.String())
	})
}

func TestModemLines(t *testing.T) {
	plain(t, func(r *rig) { assert.Equal(t, cts|dsr|carrier, r.farLines(), "a server that tells nothing") })
	withRig(t, habits{modem: 0x2f}, "", remote.Config{}, func(r *rig) {
		assert.Equal(t, dsr, r.farLines())
		finished := inBackground(func() { r.ok(r.file.WaitModem(cts)) })
		assert.False(t, finished())
		before := r.counts()
		r.say(notice(107, 0xf0))
		assert.True(t, finished())
		assert.Equal(t, cts|dsr|ring|carrier, r.farLines())
		r.say(notice(107, 0xb4) + notice(107, 0xb4) + notice(107, 0xb1) + notice(107, 0xb1) + notice(107, 0xb0))
		assert.Equal(t, before.Ring+2, r.counts().Ring)
		assert.Equal(t, before.CTS+5, r.counts().CTS, "a change to the same state is a pulse")
	})
}

func TestPollModem(t *testing.T) {
	withRig(t, habits{modem: 0x11}, "?poll_modem", remote.Config{}, func(r *rig) {
		before := r.counts()
		time.Sleep(time.Second)
		assert.Equal(t, before, r.counts())
		r.mu.Lock()
		r.modem = 0x80
		r.mu.Unlock()
		time.Sleep(249 * time.Millisecond)
		assert.Equal(t, cts, r.farLines())
		time.Sleep(time.Millisecond)
		assert.Equal(t, carrier, r.farLines())
	})
}

func TestLosingCarrierHangsUp(t *testing.T) {
	plain(t, func(r *rig) {
		r.stty("-clocal")
		r.say(notice(107, 0x30))
		assert.NotZero(t, r.file.PollFor(tty.Readable, time.Second)&tty.Hangup)
	})
}

func TestBreaksAndLineErrors(t *testing.T) {
	plain(t, func(r *rig) {
		news := "a" + notice(106, 0x18) + "b" + notice(106, 4) + "c" + notice(106, 8) + "d" + notice(106, 0x62) + "\xff\xf3e"
		r.say(news)
		assert.Equal(t, "a\x00bcd\x00e", r.input())
		r.stty("inpck parmrk")
		r.say(news)
		assert.Equal(t, "a\xff\x00\x00b\xff\x00?c\xff\x00?d\xff\x00\x00e", r.input())
		c := r.counts()
		assert.Equal(t, []uint32{4, 2, 2, 2}, []uint32{c.Breaks, c.ParityErrors, c.FramingErrors, c.Overruns})
		r.stty("brkint")
		r.say("old" + notice(106, 0x10))
		assert.Empty(t, r.input())
		r.say("new")
		assert.Equal(t, "new", r.input())
	})
}

func TestFlushingInputCoversWhatIsOnItsWay(t *testing.T) {
	for _, h := range []habits{{}, {noAnswers: true}, {noMarks: true}} {
		h.latency = 40 * time.Millisecond
		withRig(t, h, "", remote.Config{}, func(r *rig) {
			r.ok(r.file.Flush(termios.TCIFLUSH)) // it shows whether purges are answered
			time.Sleep(time.Second)
			r.say(strings.Repeat("stale", 100_000))
			time.Sleep(time.Second)
			r.say("late" + notice(107, 0x10))
			assert.Equal(t, h.latency, took(func() { r.ok(r.file.Flush(termios.TCIFLUSH)) }), h)
			r.say("fresh")
			time.Sleep(h.latency)
			assert.Equal(t, "fresh", r.input(), h)
			assert.Equal(t, cts, r.farLines(), h)
		})
	}
}

func TestFlushingInputLosesNothingWithAMuteServer(t *testing.T) {
	withRig(t, habits{noMarks: true, noAnswers: true}, "", remote.Config{}, func(r *rig) {
		r.say("stale")
		r.seen()
		assert.Zero(t, took(func() { r.ok(r.file.Flush(termios.TCIOFLUSH)) }))
		r.say("fresh")
		assert.Equal(t, "fresh", r.input())
		assert.Equal(t, "<purge1><purge2>", r.seen())
	})
}

func TestTrace(t *testing.T) {
	var trace syncBuffer
	plain := func(test func(*rig)) { withRig(t, habits{}, "", remote.Config{Trace: &trace}, test) }
	plain(func(r *rig) {
		r.stty("115200")
		r.write("hi")
		r.dtr(false)
		r.say("ho" + notice(106, 0x10))
		r.seen()
		r.ok(r.conn.Close())
		assert.Error(t, r.client.Wait())
	})
	assert.Regexp(t, `(?s)^00:00:00.000000 A   settings: speed 115200 baud\n.* A>B 68 69 +\|hi\|\n.* A   modem lines: RTS\|CTS\|CAR\|DSR\n`+
		`.* B>A 68 6f +\|ho\|\n.* B>A break\n.*the connection is lost`, trace.String())
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestASlowTraceSlowsThePort(t *testing.T) {
	var trace syncBuffer
	slow := writerFunc(func(p []byte) (int, error) {
		time.Sleep(time.Minute)
		return trace.Write(p)
	})
	withRig(t, habits{}, "", remote.Config{Trace: slow}, func(r *rig) {
		r.say(strings.Repeat("i", 50_000))
		assert.Greater(t, took(func() { r.write(strings.Repeat("o", 500_000)) }), 3*time.Minute)
		time.Sleep(time.Hour)
		assert.Len(t, r.input(), 50_000)
		r.ok(r.client.Close())
		assert.Equal(t, []int{50_000, 500_000}, []int{strings.Count(trace.String(), " 69"), strings.Count(trace.String(), " 6f")})
	})
}
