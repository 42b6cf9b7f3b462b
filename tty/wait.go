package tty

import (
	"time"

	"github.com/softty/softty/tty/internal/wait"
)

// condition is what a blocked call waits for. Each is a function of the
// terminal's state, tested whenever the lock is released, so no change can
// forget to wake anyone. Closing, hanging up and the like wake all.
type condition = wait.Condition

const (
	anyChange    condition = iota // only what wakes all
	hasInput                      // a File can take input
	hasOutput                     // the line can read
	outputRoom                    // a File can write
	inputRoom                     // the blocked Line.Write is done, or can feed a good deal
	faultRoom                     // a break or a bad byte would fit
	echoCaughtUp                  // the blocked Line.Write is done, or the screen has been read
	drained                       // all output has been sent
	deviceIdle                    // the device is not Busy
	fileReadable                  // as Poll has it
	fileWritable
	fileReady // one or the other
	readTurn
	writeTurn
	typeTurn
)

func (t *Terminal) holds(c condition) bool {
	switch c {
	case hasInput:
		return t.ld.HasNewInput() && !t.signalling()
	case hasOutput:
		return t.line.readable() || t.screenEnded()
	case outputRoom:
		return t.ld.Writable()
	case inputRoom:
		return t.offerTaken() || t.worthFeeding()
	case faultRoom:
		return t.lineWritable()
	case echoCaughtUp:
		return t.offerTaken() || !t.echoBacklog()
	case drained:
		return t.isDrained()
	case deviceIdle:
		return !t.device.Busy()
	case fileReadable:
		return t.fileReadiness()&Readable != 0
	case fileWritable:
		return t.fileReadiness()&Writable != 0
	case fileReady:
		return t.fileReadiness() != 0
	case readTurn:
		return !t.reading
	case writeTurn:
		return !t.writing
	case typeTurn:
		return !t.backlog.Offering()
	}
	return false
}

// wait releases the lock until want holds, it is until, or the terminal
// changes in a way that concerns everyone. It may return early, so callers loop.
func (t *Terminal) wait(want condition, until time.Time) {
	t.settle()
	if t.outbox != nil || t.holds(want) {
		t.breathe()
		return
	}
	t.waiters.Wait(&t.mu, want, until)
}

// breathe delivers events, and lets other calls in.
func (t *Terminal) breathe() {
	t.unlock()
	t.mu.Lock()
}

func (t *Terminal) wakeAll() { t.waiters.WakeAll() }

// nudge makes every blocked call look again. The caller does not hold the lock.
func (t *Terminal) nudge() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.wakeAll()
}
