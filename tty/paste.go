package tty

import (
	"runtime"
	"time"

	"github.com/softty/softty/termios"
)

// This file keeps the two readers of a paste, the program's and the screen's, out of each
// other's way. Putting a goroutine to sleep and waking it costs as much as reading a hundred
// lines, so each would rather spin for a few microseconds. None of it changes a result.

// lockToRead takes the lock, which the other reader holds only briefly.
func (t *Terminal) lockToRead() {
	if !t.mu.TryLock() {
		t.spinForLock()
	}
}

func (t *Terminal) spinForLock() {
	const tries = 200
	for range tries {
		if pause(1); t.mu.TryLock() {
			return
		}
	}
	t.mu.Lock()
}

// letEchoGather has the screen's reader stand back, without the lock, while input goes in at
// full speed and there is less than want to show. It ends some 25 µs after the input stops.
func (t *Terminal) letEchoGather(want int) {
	const patience = 30
	waiting := t.ld.SentLen() + t.ld.OutputLen()
	if want = min(want, feedHold) - waiting; want <= 0 || waiting == 0 ||
		t.rare != nil || t.lflag&termios.ECHO == 0 || t.line.nonblock {
		return
	}
	first := t.fed.Load()
	t.unlock()
	for last, still := first, 0; still < patience && int(last-first) < want; still++ {
		runtime.Gosched()
		pause(16)
		if fed := t.fed.Load(); fed != last {
			last, still = fed, 0
		}
	}
	t.lockToRead()
}

// pause passes about 50 ns, n times, and touches no memory that is shared.
func pause(n int) {
	for range n {
		_ = time.Now()
	}
}
