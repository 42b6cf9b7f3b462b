package tty

import (
	"github.com/softty/softty/internal/base/names"
	"github.com/softty/softty/termios"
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

// packetState is packet mode. The status is 0 while it is off.
type packetState struct {
	on     bool
	status PacketStatus
}

// SetPacketMode turns packet mode on or off (TIOCPKT). In it, each Read begins with a
// [PacketStatus]: either PacketData followed by output, or a lone byte that tells what
// has happened since the last one. A status overtakes unread output, and Poll reports
// it as [Priority].
func (l *Line) SetPacketMode(on bool) error {
	return l.do(func() error {
		l.t.setPacketMode(on)
		return nil
	})
}

// PacketMode reports whether packet mode is on (TIOCGPKT).
func (l *Line) PacketMode() bool {
	l.t.mu.Lock()
	defer l.t.mu.Unlock()
	return l.t.inPacketMode()
}

func (t *Terminal) setPacketMode(on bool) {
	if on != t.inPacketMode() {
		t.rarely().packet = packetState{on: on}
	}
}

func (t *Terminal) inPacketMode() bool { return t.rare != nil && t.rare.packet.on }

func (t *Terminal) packetStatus() PacketStatus {
	if t.rare == nil {
		return 0
	}
	return t.rare.packet.status
}

// readPacket fills p, which is not empty, if there is a status or output.
func (t *Terminal) readPacket(p []byte) int {
	if s := &t.rare.packet; s.status != 0 {
		p[0], s.status = byte(s.status), 0
		return 1
	}
	if t.screenLen() == 0 {
		return 0
	}
	p[0] = byte(PacketData)
	return 1 + t.readScreen(p[1:])
}

func (s *packetState) report(set, replaced PacketStatus) {
	if s.on {
		s.status = s.status&^replaced | set
	}
}

func (s *packetState) reportFlow(stopped bool) {
	if stopped {
		s.report(PacketStop, PacketStart)
	} else {
		s.report(PacketStart, PacketStop)
	}
}

func (s *packetState) note(e Event) {
	switch e.Kind {
	case InputFlushed:
		s.report(PacketFlushRead, 0)
	case OutputFlushed:
		s.report(PacketFlushWrite, 0)
	case OutputStopped, OutputStarted:
		s.reportFlow(e.Kind == OutputStopped)
	}
}

// notePacketKeys reports a stop and a restart within one paste, which make no event
// because they leave the output as it was.
func (t *Terminal) notePacketKeys(keys []byte, wasStopped bool) {
	on := t.ld.Effective()
	if on.Iflag&termios.IXON == 0 || on.Lflag&termios.EXTPROC != 0 || t.ld.Stopped() != wasStopped {
		return
	}
	away := on.Cc[termios.VSTOP]
	if wasStopped {
		away = on.Cc[termios.VSTART]
	}
	if !holdsChar(keys, away) || wasStopped && !holdsChar(keys, on.Cc[termios.VSTOP]) {
		return
	}
	for i := 0; i < len(keys); i++ {
		switch c := termios.Char(keys[i]); {
		case c == away:
			t.rare.packet.reportFlow(wasStopped)
			return
		case c == on.Cc[termios.VLNEXT] && on.Lflag&termios.ICANON != 0:
			i++
		}
	}
}

// notePacketAttr reports that the settings were set, even to what they were.
func (t *Terminal) notePacketAttr(old termios.Termios) {
	if !t.inPacketMode() {
		return
	}
	s, now := &t.rare.packet, t.ld.Attr()
	switch was, is := usualFlowKeys(old), usualFlowKeys(now); {
	case is && !was:
		s.report(PacketDoStop, PacketNoStop)
	case was && !is:
		s.report(PacketNoStop, PacketDoStop)
	}
	if (old.Lflag|now.Lflag)&termios.EXTPROC != 0 {
		s.report(PacketIoctl, 0)
	}
}

// The flow keys that a master may act on by itself.
const (
	usualStart = 'Q' & 0x1f
	usualStop  = 'S' & 0x1f
)

func usualFlowKeys(a termios.Termios) bool {
	return a.Iflag&termios.IXON != 0 && a.Cc[termios.VSTART] == usualStart && a.Cc[termios.VSTOP] == usualStop
}

// unreported runs change, and keeps it out of the packet status: a pty reports
// neither a close nor a hangup that way.
func (t *Terminal) unreported(change func()) {
	t.collect()
	before := t.packetStatus()
	change()
	if t.collect(); t.inPacketMode() {
		t.rare.packet.status = before
	}
}
