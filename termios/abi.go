package termios

// An ABI is one system's binary interface to a terminal: its request numbers,
// structure layouts and byte order. It is immutable.
type ABI struct {
	name string
}

var linuxABI, hpux9ABI, hpux11ABI, illumosABI, v7ABI = &ABI{"linux"}, &ABI{"hpux9"}, &ABI{"hpux11"}, &ABI{"illumos"}, &ABI{"v7"}

// String returns the system's name.
func (a *ABI) String() string { return a.name }

// LinuxABI returns the interface of Linux on amd64 and arm64.
func LinuxABI() *ABI { return linuxABI }

// HPUX9ABI returns the interface of HP-UX 9.
func HPUX9ABI() *ABI { return hpux9ABI }

// HPUX11ABI returns the interface of HP-UX 11i.
func HPUX11ABI() *ABI { return hpux11ABI }

// IllumosABI returns the interface of illumos.
func IllumosABI() *ABI { return illumosABI }

// V7ABI returns the interface of Seventh Edition Unix.
func V7ABI() *ABI { return v7ABI }
