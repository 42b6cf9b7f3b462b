package bridge_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/softty/softty/tty"
)

// poll plays a program that sets its settings after each pause, and goes raw for an instant
// first if kbhit. It returns what that reads, and how long the bridge has watched.
func (r *rig) poll(kbhit bool, times int, pause func() time.Duration) (read []string, watched time.Duration) {
	const look = 5 * time.Microsecond
	for ; times > 0 && read == nil; times-- {
		at, acted := r.now.Add(pause()), false
		r.onAttr = func() { // a look sees the instant only if it falls in it
			r.now, watched = r.now.Add(look), watched+look
			if acted {
				r.onAttr = nil
				r.stty("icanon")
			} else if acted = !r.now.Before(at); acted && kbhit {
				r.stty("-icanon")
			}
		}
		for !r.due.IsZero() && r.due.Before(at) && !acted {
			if r.due.After(r.now) {
				r.now = r.due
			}
			r.step()
		}
		if r.onAttr != nil {
			r.onAttr, r.now = nil, at
			r.stty("icanon")
		}
		read = r.lines()
	}
	return read, watched
}

func every(d time.Duration) func() time.Duration { return func() time.Duration { return d } }

func TestASlowPollerIsCaught(t *testing.T) {
	r := newRig(t, false, tty.Linux())
	r.keys("k")
	read, watched := r.poll(true, 4, every(3*time.Second))
	assert.Equal(t, []string{"k"}, read)
	assert.Less(t, watched, 10*time.Millisecond)
}

func TestWatchingHasAnAllowance(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, pause := range map[string]func() time.Duration{
		"steady":   every(100 * time.Millisecond),
		"unsteady": func() time.Duration { return time.Duration(random.Int64N(int64(200 * time.Millisecond))) },
	} {
		r := newRig(t, false, tty.Linux())
		var total time.Duration
		for range 4 {
			r.keys("half")
			read, watched := r.poll(false, 20, pause)
			assert.Empty(t, read, name)
			total += watched
			r.keys("\r")
			assert.Equal(t, []string{"half\n"}, r.lines(), name)
		}
		assert.Less(t, total, 350*time.Millisecond, name)

		r.keys("k")
		read, _ := r.poll(true, 100, every(10*time.Millisecond))
		assert.Equal(t, []string{"k"}, read, name)
	}
}

// On a crowded machine, many instants of raw mode pass unseen.
func TestACaughtPollerIsWatchedLonger(t *testing.T) {
	r := newRig(t, false, tty.Linux())
	r.keys("a")
	read, _ := r.poll(true, 4, every(time.Millisecond))
	assert.Equal(t, []string{"a"}, read)

	r.keys("b")
	_, watched := r.poll(false, 2000, every(time.Millisecond))
	assert.Greater(t, watched, 600*time.Millisecond)
	assert.Less(t, watched, 800*time.Millisecond)
}
