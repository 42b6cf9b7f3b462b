package cable

import (
	"math/rand/v2"

	"github.com/softty/softty/tty/internal/uart"
)

// Noise is tty.Noise, which documents it.
type Noise struct {
	Seed                  uint64
	Corrupt, Drop, Parity float64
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
func (n *noiseSource) strike(dataBits int) (h harm, flip uart.Frame) {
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
