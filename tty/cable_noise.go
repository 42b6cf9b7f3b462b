package tty

import (
	"fmt"
	"math/rand/v2"
	"syscall"
)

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

type harm uint8

const (
	unharmed harm = iota
	corrupted
	dropped
	marked
)

type noiseSource struct {
	Noise
	random *rand.PCG
}

func newNoiseSource(n Noise, direction uint64) *noiseSource {
	if n.Corrupt+n.Drop+n.Parity == 0 {
		return nil
	}
	return &noiseSource{n, rand.NewPCG(n.Seed, direction)}
}

// strike decides the next byte's fate, and returns the bit to flip, if any. n may be nil.
func (n *noiseSource) strike(dataBits int) (h harm, flip uint16) {
	if n == nil {
		return unharmed, 0
	}
	const spare = 11 // the bits of a draw that a float64 has no room for
	draw := n.random.Uint64()
	switch chance := float64(draw>>spare) / (1 << (64 - spare)); {
	case chance < n.Corrupt:
		return corrupted, 1 << (draw % (1 << spare) % uint64(dataBits))
	case chance < n.Corrupt+n.Drop:
		return dropped, 0
	case chance < n.Corrupt+n.Drop+n.Parity:
		return marked, 0
	}
	return unharmed, 0
}

func (c *Cable) noteHarm(w *wire, h harm, sent, got byte) {
	switch h {
	case unharmed:
	case corrupted:
		w.stats.Corrupted++
		c.logf(w.route, "noise: %02x became %02x", sent, got)
	case dropped:
		w.stats.Dropped++
		c.logf(w.route, "noise: %02x was dropped", sent)
	case marked:
		w.stats.Marked++
		c.logf(w.route, "noise: %02x got a parity error", sent)
	}
}
