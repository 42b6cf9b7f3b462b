package tty

import (
	"github.com/softty/softty/internal/base/names"
	"github.com/softty/softty/tty/internal/packet"
)

// PacketStatus is the first byte of each read in packet mode. The values are Linux's.
type PacketStatus uint8

// PacketData comes before output. Any other status is a set of the bits that
// follow, and comes alone.
const PacketData PacketStatus = 0 // TIOCPKT_DATA

// The bits of a PacketStatus. PacketStop and PacketStart replace each other, as do
// PacketNoStop and PacketDoStop.
const (
	PacketFlushRead  PacketStatus = 1 << iota // TIOCPKT_FLUSHREAD: unread input was discarded
	PacketFlushWrite                          // TIOCPKT_FLUSHWRITE: unsent output was discarded
	PacketStop                                // TIOCPKT_STOP: output was stopped
	PacketStart                               // TIOCPKT_START: output was restarted
	PacketNoStop                              // TIOCPKT_NOSTOP: ^S and ^Q have ceased to be the flow keys
	PacketDoStop                              // TIOCPKT_DOSTOP: they are the flow keys again
	PacketIoctl                               // TIOCPKT_IOCTL: the settings were set, with EXTPROC on before or after
)

// String lists the bits, as in "flushread|flushwrite", or returns "data".
func (s PacketStatus) String() string {
	if s == PacketData {
		return "data"
	}
	return names.Bits(s, "flushread", "flushwrite", "stop", "start", "nostop", "dostop", "ioctl")
}

// SetPacketMode turns packet mode on or off (TIOCPKT). In it, each Read begins with a
// [PacketStatus]: either PacketData followed by output, or a lone byte that tells what
// has happened since the last one. A status overtakes unread output, and Poll reports
// it as [Priority].
func (l *Line) SetPacketMode(on bool) error {
	return l.do(func() error {
		l.setPacketMode(on)
		return nil
	})
}

// PacketMode reports whether packet mode is on (TIOCGPKT).
func (l *Line) PacketMode() bool {
	l.t.mu.Lock()
	defer l.t.mu.Unlock()
	return l.inPacketMode()
}

func (l *Line) inPacketMode() bool { return l.framer != nil }

func (l *Line) setPacketMode(on bool) {
	switch {
	case on == l.inPacketMode():
	case on:
		l.framer = packet.New(socket{l.t})
		l.t.listen(l.framer)
	default:
		l.t.unlisten(l.framer)
		l.framer = nil
	}
}
