//go:build linux && !(mips || mipsle || mips64 || mips64le || ppc || ppc64 || ppc64le || sparc64)

package termios

import "golang.org/x/sys/unix"

// FromUnix converts the settings of a Linux terminal, from TCGETS or TCGETS2.
// Only the latter reports a speed that has no code of its own. The characters
// that Linux lacks are disabled.
//
// FromUnix and [Termios.Unix] exist on the architectures with Linux's generic
// flag values: all but MIPS, PowerPC and SPARC.
func FromUnix(u *unix.Termios) Termios {
	return termios2{
		iflag: u.Iflag, oflag: u.Oflag, cflag: u.Cflag, lflag: u.Lflag,
		line: u.Line, cc: u.Cc, ispeed: Speed(u.Ispeed), ospeed: Speed(u.Ospeed),
	}.settings()
}

// Unix converts t for TCSETS or TCSETS2. Only the latter can set a speed that
// has no code of its own. Linux has no DSUSP, STATUS or ERASE2, and takes a
// character that is NUL as disabled.
func (t Termios) Unix() *unix.Termios {
	k := t.termios2()
	return &unix.Termios{
		Iflag: k.iflag, Oflag: k.oflag, Cflag: k.cflag, Lflag: k.lflag,
		Line: k.line, Cc: k.cc, Ispeed: uint32(k.ispeed), Ospeed: uint32(k.ospeed),
	}
}
