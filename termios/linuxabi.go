package termios

import (
	"encoding/binary"
	"syscall"
)

// LinuxABI returns the interface of Linux on amd64, arm64 and the other
// little-endian architectures that use its generic numbers.
func LinuxABI() *ABI { return linuxABI }

var linuxABI = newABI(ABI{
	name: "linux", order: binary.LittleEndian, intSize: 4,
	unknown: syscall.ENOTTY, badDiscipline: syscall.EINVAL,
	posix:     &linuxFormat,
	unchecked: []Request{TIOCSTI, TIOCSWINSZ, TIOCEXCL, TIOCNXCL, TIOCMSET, TIOCMBIS, TIOCMBIC},
	numbers: map[Request]uint32{
		TCGETS: 0x5401, TCSETS: 0x5402, TCSETSW: 0x5403, TCSETSF: 0x5404,
		TCGETS2: 0x802c542a, TCSETS2: 0x402c542b, TCSETSW2: 0x402c542c, TCSETSF2: 0x402c542d,
		TCGETA: 0x5405, TCSETA: 0x5406, TCSETAW: 0x5407, TCSETAF: 0x5408,
		TIOCSETD: 0x5423, TIOCGETD: 0x5424,
		TCSBRK: 0x5409, TCSBRKP: 0x5425, TIOCSBRK: 0x5427, TIOCCBRK: 0x5428,
		TCXONC: 0x540a, TCFLSH: 0x540b, FIONREAD: 0x541b, TIOCOUTQ: 0x5411, TIOCSTI: 0x5412,
		FIONBIO: 0x5421, FIOASYNC: 0x5452,
		TIOCGPGRP: 0x540f, TIOCSPGRP: 0x5410, TIOCGSID: 0x5429, TIOCSCTTY: 0x540e, TIOCNOTTY: 0x5422,
		TIOCGWINSZ: 0x5413, TIOCSWINSZ: 0x5414,
		TIOCEXCL: 0x540c, TIOCNXCL: 0x540d, TIOCGEXCL: 0x80045440, TIOCCONS: 0x541d,
		TIOCMGET: 0x5415, TIOCMBIS: 0x5416, TIOCMBIC: 0x5417, TIOCMSET: 0x5418, TIOCMIWAIT: 0x545c,
		TIOCGSOFTCAR: 0x5419, TIOCSSOFTCAR: 0x541a,
	},
})
