package tty

import (
	"fmt"
	"io"
	"slices"
	"syscall"

	"github.com/softty/softty/tty/internal/cable"
	"github.com/softty/softty/tty/internal/link"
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
type Cable struct{ link *link.Link }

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
	ends := slices.Compact([]link.Terminal{linkSocket{socket{a}}, linkSocket{socket{b}}})
	wiring := cable.Config{Lossy: config.Overrun, Garbles: direct, Noise: cable.Noise(config.Noise)}
	l, err := link.Start(link.Config{Cable: wiring, Direct: direct, Trace: config.Trace}, ends...)
	if err != nil {
		return nil, err
	}
	return &Cable{l}, nil
}

// linkSocket implements [link.Terminal], which documents it.
type linkSocket struct{ socket }

func (s linkSocket) Lock()         { s.t.mu.Lock() }
func (s linkSocket) Settle()       { s.t.settle() }
func (s linkSocket) Pending() bool { return s.t.outbox != nil }
func (s linkSocket) Unlock()       { s.t.mu.Unlock() }
func (s linkSocket) Deliver()      { s.t.unlockAndDeliver() }

func (s linkSocket) HoldCounts() (release func()) { return s.t.counts.HoldLines() }

// Close removes the cable for good, so that both terminals lose carrier, DSR and
// CTS. What has arrived can still be read. It waits for the cable's goroutine, so
// a handler must not call it.
func (c *Cable) Close() error {
	c.link.Close()
	return nil
}

// Unplug pulls the cable out until [Cable.Plug]. Both terminals lose carrier, DSR
// and CTS, and what they send is lost, and counted.
func (c *Cable) Unplug() { c.link.Change(func(wires *cable.Cable) { wires.SetPlugged(false) }) }

// Plug puts the cable back.
func (c *Cable) Plug() { c.link.Change(func(wires *cable.Cable) { wires.SetPlugged(true) }) }

// Noise is the damage that a [Cable] does. Each rate is the chance for one byte, from
// 0 to 1, and no byte is harmed in two ways. The same seed harms the same bytes of
// each direction, counted from the first, however they are written or timed.
type Noise struct {
	Seed uint64
	// Corrupt flips one data bit. A receiver that checks parity notices.
	Corrupt float64
	// Drop loses the byte.
	Drop float64
	// Parity delivers the byte with a parity error, which a receiver sees under INPCK.
	Parity float64
}

// Check returns an error unless each rate, and their sum, lies between 0 and 1.
func (n Noise) Check() error {
	const slack = 1e-9 // for rounding in the sum
	if n.Corrupt >= 0 && n.Drop >= 0 && n.Parity >= 0 && n.Corrupt+n.Drop+n.Parity <= 1+slack {
		return nil
	}
	return fmt.Errorf("the rates of noise (corrupt %v, drop %v, parity %v) must lie between 0 and 1, and so must their sum: %w",
		n.Corrupt, n.Drop, n.Parity, syscall.EINVAL)
}

// SetNoise replaces the cable's noise, and starts again from its seed.
func (c *Cable) SetNoise(n Noise) error {
	err := n.Check()
	if err == nil {
		c.link.Change(func(wires *cable.Cable) { wires.SetNoise(cable.Noise(n)) })
	}
	return err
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
	stats := c.link.Stats()
	return CableStats(stats[0]), CableStats(stats[1])
}
