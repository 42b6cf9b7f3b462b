package tty

import (
	"fmt"
	"io"
	"os"
	"sync"
	"syscall"
	"time"
)

// Cable is a null-modem cable: what one Terminal sends, the other receives.
// Each one's DTR is the other's DSR and carrier, and its RTS the other's CTS.
//
// Each character is sent in the sender's size and parity and read in the
// receiver's, so settings that disagree give parity and framing errors. If the
// sender is paced, speeds that differ by more than 3% make every byte a framing error.
//
// While a terminal has a cable, [Line.Read] fails with EBUSY; the rest of its Line
// still works. The cable has a goroutine, which ends when it or either terminal's
// line is closed.
type Cable struct {
	ends [2]*Terminal // the same twice, in a loopback plug
	// direct has a call that sends something carry it too. Otherwise only the
	// goroutine does.
	direct, overrun bool
	trace           *tracer

	// These are guarded by the locks of both ends.
	wires     []*wire // by sender
	unplugged bool
	broken    bool // a line is closed, so the goroutine is about to end the cable
	ended     bool
	alarm     time.Time // when timer is due, or zero

	timer *time.Timer
	wake  chan struct{}
	quit  chan struct{}
	once  sync.Once
	done  chan struct{}
}

// CableConfig describes a new [Cable]. The zero value loses nothing.
type CableConfig struct {
	// Overrun makes bytes that find the receiver's input queue full meet its dialect's
	// overflow rule, as on a real line with no flow control. Without it the receiver
	// takes 60 KiB more, and then the sender waits.
	Overrun bool
	// Noise damages bytes on their way.
	Noise Noise
	// Trace gets a line of text, with the time, for all traffic and for each change
	// of settings, modem line and break. It calls the two ends A and B. Its Write
	// must not call either Terminal.
	Trace io.Writer
}

// NewCable joins two terminals. Given the same one twice, it makes a loopback plug, so
// that the terminal receives what it sends.
//
// Unless the sender is paced ([Config.Paced]), bytes have arrived by the time that the
// call which sent them returns. A byte that is read at the wrong speed is garbage, as on a
// real line.
func NewCable(a, b *Terminal, config CableConfig) (*Cable, error) {
	return connect(a, b, config, true)
}

// Connect makes a simpler cable than [NewCable] does; prefer NewCable. This one never
// waits for room, so a receiver that falls behind loses bytes, as with
// [CableConfig.Overrun]. Bytes cross on the cable's own goroutine, and so may arrive after
// the call that sent them has returned. A byte with a framing error keeps the value that
// was sent.
func Connect(a, b *Terminal) (*Cable, error) {
	return connect(a, b, CableConfig{Overrun: true}, false)
}

func connect(a, b *Terminal, config CableConfig, direct bool) (*Cable, error) {
	if a == nil || b == nil {
		return nil, fmt.Errorf("a cable needs two terminals: %w", syscall.EINVAL)
	}
	if err := config.Noise.Check(); err != nil {
		return nil, err
	}
	c := &Cable{
		ends: [2]*Terminal{a, b}, direct: direct, overrun: config.Overrun,
		wires: []*wire{{from: a, to: b, name: "A", route: "A>A"}},
		wake:  make(chan struct{}, 1), quit: make(chan struct{}), done: make(chan struct{}),
	}
	if a != b {
		c.wires[0].route = "A>B"
		c.wires = append(c.wires, &wire{from: b, to: a, name: "B", route: "B>A"})
	}
	if config.Trace != nil {
		c.trace = newTracer(config.Trace, true)
	}
	c.setNoise(config.Noise)
	if err := c.attach(); err != nil {
		return nil, err
	}
	go c.run()
	return c, nil
}

// attach claims one end at a time. Only the cable that has both may hold both locks,
// so no two can take them in opposite orders.
func (c *Cable) attach() error {
	for i, w := range c.wires {
		if err := w.from.claimFor(c); err != nil {
			if first := c.ends[0]; i > 0 {
				first.mu.Lock()
				first.detachCable()
				first.unlock()
			}
			return err
		}
	}
	c.timer = time.NewTimer(time.Hour)
	c.timer.Stop()
	c.change(func() {
		for _, w := range c.wires {
			w.attr, w.from.rare.serial.sends = w.from.ld.Attr(), w
		}
		counts := [2]Counts{*c.ends[0].rareCounts(), *c.ends[1].rareCounts()}
		c.joinLines()
		*c.ends[0].rare.counts, *c.ends[1].rare.counts = counts[0], counts[1] // the lines were only assumed before
	})
	return nil
}

func (t *Terminal) claimFor(c *Cable) error {
	t.mu.Lock()
	defer t.unlock()
	if t.lineClosed {
		return os.ErrClosed
	}
	s := t.serial()
	if s.cable != nil {
		return fmt.Errorf("the terminal already has a cable: %w", syscall.EBUSY)
	}
	s.cable = c
	t.wakeAll()
	return nil
}

func (t *Terminal) detachCable() {
	s := t.rare.serial
	s.cableEnd = cableEnd{}
	if !s.paced && !s.bus.Enabled {
		t.rare.serial = nil
		t.ld.SetSerial(false)
	}
	t.wakeAll()
}

// Close removes the cable for good, so that both terminals lose carrier, DSR and
// CTS. What has arrived can still be read. It waits for the cable's goroutine, so
// a handler must not call it.
func (c *Cable) Close() error {
	c.once.Do(func() { close(c.quit) })
	<-c.done
	return nil
}

// Unplug pulls the cable out until [Cable.Plug]. Both terminals lose carrier, DSR
// and CTS, and what they send is lost, and counted.
func (c *Cable) Unplug() { c.setUnplugged(true, "unplugged") }

// Plug puts the cable back.
func (c *Cable) Plug() { c.setUnplugged(false, "plugged in") }

func (c *Cable) setUnplugged(unplugged bool, news string) {
	c.change(func() {
		if c.unplugged != unplugged {
			c.unplugged = unplugged
			c.logf("", "%s", news)
			c.joinLines()
		}
	})
}

// joinLines gives each end the modem lines that it should have now.
func (c *Cable) joinLines() {
	for _, w := range c.wires {
		w.changes, w.lines = nil, w.from.modemLines()&ownLines
		if c.unplugged {
			w.to.receiveLines(0)
		} else {
			w.to.receiveLines(w.lines)
		}
	}
}

// SetNoise replaces the cable's noise, and starts again from its seed.
func (c *Cable) SetNoise(n Noise) error {
	err := n.Check()
	if err == nil {
		c.change(func() { c.setNoise(n) })
	}
	return err
}

func (c *Cable) setNoise(n Noise) {
	for i, w := range c.wires {
		w.noise = newNoiseSource(n, uint64(i))
	}
}

// CableStats counts the bytes that one end has sent, and what became of them.
type CableStats struct {
	Sent uint64
	// Corrupted, Dropped and Marked are the work of [Noise].
	Corrupted, Dropped, Marked uint64
	// Unplugged is what was sent while the cable was out.
	Unplugged uint64
	// Overrun is what the receiver had no room for.
	Overrun uint64
	// Misread is what arrived with a parity or framing error because the two ends'
	// settings disagree.
	Misread uint64
}

// Stats returns the counts for each direction. A loopback plug has only the first.
func (c *Cable) Stats() (aToB, bToA CableStats) {
	var stats [2]CableStats
	for i, w := range c.wires {
		w.from.mu.Lock()
		stats[i] = w.stats
		w.from.mu.Unlock()
	}
	return stats[0], stats[1]
}

func (c *Cable) kick() {
	select {
	case c.wake <- struct{}{}:
	default:
	}
}

func (c *Cable) run() {
	defer close(c.done)
	defer c.timer.Stop()
	defer c.change(c.end)
	for c.change(nil) {
		select {
		case <-c.quit:
			return
		case <-c.wake:
		case <-c.timer.C:
		}
	}
}

func (c *Cable) end() {
	c.unplugged = true
	c.joinLines()
	c.ended = true
}
