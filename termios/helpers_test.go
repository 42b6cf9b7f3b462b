package termios_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/softty/softty/termios"
)

var abis = []*termios.ABI{
	termios.LinuxABI(), termios.HPUX9ABI(), termios.HPUX11ABI(), termios.IllumosABI(), termios.V7ABI(), termios.MacOSABI(),
}

// with returns a changed by stty words.
func with(t testing.TB, a termios.Termios, words string) termios.Termios {
	t.Helper()
	require.NoError(t, a.Stty(strings.Fields(words)...))
	return a
}

// blank returns settings with no flags or characters, changed by stty words.
func blank(t testing.TB, words string) termios.Termios {
	t.Helper()
	var a termios.Termios
	for i := range a.Cc {
		a.Cc[i] = termios.Disabled
	}
	return with(t, a, words)
}

// same compares settings so that a failure is readable.
func same(t testing.TB, want, got termios.Termios, context ...any) {
	t.Helper()
	if want != got {
		require.Equal(t, want.String()+"\n"+want.Saved(), got.String()+"\n"+got.Saved(), context...)
		require.Equal(t, want, got, context...)
	}
}

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

const (
	linuxSpeedBits = 0x100f100f
)

// randomSettings can return any valid value.
func randomSettings(r *rand.Rand) termios.Termios {
	speed := func() termios.Speed {
		return pick(r, 0, 1, 110, 134, 900, 9600, 38400, 76800, 115200, 4000000, termios.Speed(r.Uint32()))
	}
	a := termios.Termios{
		Iflag:  termios.InputFlag(r.Uint32()),
		Oflag:  termios.OutputFlag(r.Uint32()),
		Cflag:  termios.ControlFlag(r.Uint32() &^ linuxSpeedBits),
		Lflag:  termios.LocalFlag(r.Uint32()),
		Ispeed: speed(), Ospeed: speed(),
		Min: uint8(r.Uint32()), Time: uint8(r.Uint32()), Line: pick(r, 0, uint8(r.Uint32())),
	}
	for i := range a.Cc {
		a.Cc[i] = pick(r, termios.Disabled, 0, 0xff, termios.Char(r.IntN(256)), termios.Char(r.IntN(32)))
	}
	return a
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }
