package tty

import (
	"time"

	"github.com/softty/softty/internal/base/queue"
	"github.com/softty/softty/termios"
)

const (
	// fifoSize is how many bytes go out between looks at flow control.
	fifoSize = 16
	// wireSize is how much a paced line sends to a reader that is not reading.
	wireSize = 4096
	// timerGrain is the least time between wake-ups while bytes are streaming.
	timerGrain = time.Millisecond
)

// serialPort is the transmitter of a terminal that is paced, cabled or both.
type serialPort struct {
	paced bool
	// busy says that bytes, or a delay, are on their way. free is then the time
	// at which those taken so far have all left.
	busy bool
	free time.Time

	// Without a cable, sent bytes wait in wire for Line.Read.
	wire  queue.Queue
	timer *time.Timer

	cableEnd
	bus turnaround
}

func (t *Terminal) serialOrNil() *serialPort {
	if t.rare == nil {
		return nil
	}
	return t.rare.serial
}

func (t *Terminal) serial() *serialPort {
	if t.rarely().serial == nil {
		t.rare.serial = new(serialPort)
		t.ld.SetSerial(true)
	}
	return t.rare.serial
}

// sendable returns how many queued bytes flow control would let go.
func (t *Terminal) sendable() int {
	if t.ld.Stopped() || t.cflag&termios.CRTSCTS != 0 && t.modem&termios.TIOCM_CTS == 0 {
		return t.ld.SentLen()
	}
	return t.ld.SentLen() + t.ld.OutputLen()
}

// transmit moves into p the bytes whose last bit has left by now. If there are
// none, it returns when to ask again, or the zero time if the line is idle.
func (t *Terminal) transmit(s *serialPort, p []byte, now time.Time) (n int, next time.Time) {
	format := t.frameFormat()
	var each time.Duration
	if s.paced {
		each = format.duration()
	}
	sendable := min(t.sendable(), len(p))
	if sendable == 0 {
		if s.busy = s.busy && now.Before(s.free); !s.busy {
			t.releaseBus(s, now)
		}
		if s.busy {
			return 0, s.free
		}
		return 0, time.Time{}
	}
	if t.takeBus(s, now) {
		return 0, now
	}
	if !s.busy {
		s.busy, s.free = true, now
	}
	due := sendable
	if each > 0 {
		due = int(min(max(now.Sub(s.free)/each, 0), time.Duration(sendable)))
	} else if now.Before(s.free) {
		due = 0
	}
	// START and STOP do not wait their turn. Otherwise a far end that is catching
	// up after a late timer would overrun us before they arrived.
	if due = max(due, min(t.ld.SentLen(), sendable)); due == 0 {
		batch := min(time.Duration(t.sendable())*each, max(each, timerGrain))
		return 0, s.free.Add(batch)
	}
	n, pause := t.ld.Transmit(p[:due])
	if s.paced {
		s.free = s.free.Add(time.Duration(n)*each + pause)
	}
	t.traffic.sent += uint32(n)
	if t.rare.breaks.on {
		t.rare.breaks.lost += uint64(n)
		return 0, now
	}
	if mask := format.mask(); mask != 0xff {
		for i := range p[:n] {
			p[i] &= mask
		}
	}
	return n, now
}

// stalled reports whether a serial line has output that time alone will not move.
func (t *Terminal) stalled() bool {
	s := t.rare.serial
	if s.sends != nil && s.sends.blocked || s.wire.Len() >= wireSize {
		return true
	}
	return !s.busy && t.sendable() == 0
}

// settleSerial moves the bytes that are due, or calls for the cable to.
func (t *Terminal) settleSerial() {
	s := t.rare.serial
	if s != nil && s.cable == nil && (s.busy || t.sendable() > 0) {
		t.fillWire(s)
	}
	if r := t.rare.relay; r != nil {
		r.settleClose()
	}
	if s != nil && s.cable != nil {
		t.settleCable(s)
	}
}

func (t *Terminal) fillWire(s *serialPort) {
	var fifo [fifoSize]byte
	now := time.Now()
	for {
		n, next := t.transmit(s, fifo[:min(fifoSize, max(0, wireSize-s.wire.Len()))], now)
		s.wire.Append(fifo[:n])
		switch {
		case next.IsZero():
			return
		case !next.After(now):
			continue
		case s.timer == nil:
			s.timer = time.AfterFunc(next.Sub(now), func() {
				t.mu.Lock()
				t.unlock()
			})
		default:
			s.timer.Reset(next.Sub(now))
		}
		return
	}
}
