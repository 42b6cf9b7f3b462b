package termios

import "slices"

// The two external clocks of the PDP-11's multiplexers, by the rates that
// later systems gave them.
const (
	extA Speed = 19200
	extB Speed = 38400
)

// speedTable lists a system's speeds, indexed by their codes.
type speedTable []Speed

var (
	v7Speeds = speedTable{0, 50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, extA, extB}

	illumosSpeeds = slices.Concat(v7Speeds, speedTable{
		57600, 76800, 115200, 153600, 230400, 307200, 460800, 921600,
		1000000, 1152000, 1500000, 2000000, 2500000, 3000000, 3500000, 4000000,
	})

	hpuxSpeeds = speedTable{
		0, 50, 75, 110, 134, 150, 200, 300, 600, 900, 1200, 1800, 2400, 3600, 4800, 7200,
		9600, 19200, 38400, 57600, 115200, 230400, 460800,
	}

	// macOSSpeeds are those that only macOS names. It has no codes.
	macOSSpeeds = speedTable{14400, 28800}

	// linuxFastSpeeds have the codes from BOTHER+1 up.
	linuxFastSpeeds = speedTable{
		57600, 115200, 230400, 460800, 500000, 576000, 921600, 1000000,
		1152000, 1500000, 2000000, 2500000, 3000000, 3500000, 4000000,
	}
)

// standard reports whether any dialect has a name for s.
func (s Speed) standard() bool {
	return slices.Contains(illumosSpeeds, s) || slices.Contains(hpuxSpeeds, s) || slices.Contains(linuxFastSpeeds, s) ||
		slices.Contains(macOSSpeeds, s)
}

// code returns the code of the nearest speed. Only 0 itself becomes the code
// that hangs up.
func (table speedTable) code(s Speed) uint32 {
	i, exact := slices.BinarySearch(table, s)
	if !exact && i > 1 && (i == len(table) || s-table[i-1] <= table[i]-s) {
		i--
	}
	return uint32(i)
}

// speed undoes code. The old speed stays if the code is its own, so that
// getting and setting a structure never rounds it, and also if the code means
// nothing: the manuals say that impossible changes of speed are ignored.
func (table speedTable) speed(code uint32, old Speed) Speed {
	if code >= uint32(len(table)) || table.code(old) == code {
		return old
	}
	return table[code]
}

// inputSpeed returns the speed at which t receives.
func (t *Termios) inputSpeed() Speed {
	if t.Ispeed == 0 {
		return t.Ospeed
	}
	return t.Ispeed
}

// setSpeeds stores two speeds that were given separately.
func (t *Termios) setSpeeds(in, out Speed) {
	if in == t.inputSpeed() && out == t.Ospeed {
		return
	}
	if in == out {
		in = 0
	}
	t.Ispeed, t.Ospeed = in, out
}
