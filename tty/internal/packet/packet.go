// Package packet is a pty's packet mode: it listens to a terminal, and gathers what has
// happened into the status byte that overtakes the output. It never locks, blocks or
// changes the terminal.
package packet

import (
	"bytes"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/termios"
)

// Status is tty.PacketStatus, which documents it.
type Status uint8

const (
	FlushRead Status = 1 << iota
	FlushWrite
	Stop
	Start
	NoStop
	DoStop
	Ioctl
)

// UsualStart and UsualStop are the flow keys that a master may act on by itself.
const (
	UsualStart = 'Q' & 0x1f
	UsualStop  = 'S' & 0x1f
)

// Terminal is what packet mode looks at.
type Terminal interface {
	Attr() termios.Termios
	Effective() termios.Termios
	Stopped() bool
}

// Mode is a [device.Listener].
type Mode struct {
	device.Deaf
	terminal Terminal
	attr     termios.Termios // as last set
	status   Status
	muted    bool // a pty reports neither a close nor a hangup
}

// New turns packet mode on, with nothing to report.
func New(terminal Terminal) *Mode { return &Mode{terminal: terminal, attr: terminal.Attr()} }

// Urgent reports whether a status is waiting.
func (m *Mode) Urgent() bool { return m.status != 0 }

// Frame fills p, which is not empty, with a lone status, or with a zero and then output.
// It returns 0 if there is neither.
func (m *Mode) Frame(p []byte, screen device.Screen) int {
	switch {
	case m.status != 0:
		p[0], m.status = byte(m.status), 0
		return 1
	case screen.Buffered() == 0:
		return 0
	}
	p[0] = 0
	return 1 + screen.Read(p[1:])
}

func (m *Mode) Hear(n device.Notice) {
	switch n.Kind {
	case device.InputFlushed:
		m.report(FlushRead, 0)
	case device.OutputFlushed:
		m.report(FlushWrite, 0)
	case device.OutputStopped, device.OutputStarted:
		m.reportFlow(n.Kind == device.OutputStopped)
	case device.Typed:
		m.noteKeys(n.Keys, n.WasStopped)
	case device.AttrSet:
		m.noteAttr()
	case device.CleanupBegan, device.CleanupEnded:
		m.muted = n.Kind == device.CleanupBegan
	default:
	}
}

func (m *Mode) report(set, replaced Status) {
	if !m.muted {
		m.status = m.status&^replaced | set
	}
}

func (m *Mode) reportFlow(stopped bool) {
	if stopped {
		m.report(Stop, Start)
	} else {
		m.report(Start, Stop)
	}
}

// noteKeys reports a stop and a restart within one paste, which make no event because
// they leave the output as it was.
func (m *Mode) noteKeys(keys []byte, wasStopped bool) {
	on := m.terminal.Effective()
	if on.Iflag&termios.IXON == 0 || on.Lflag&termios.EXTPROC != 0 || m.terminal.Stopped() != wasStopped {
		return
	}
	away := on.Cc[termios.VSTOP]
	if wasStopped {
		away = on.Cc[termios.VSTART]
	}
	if !holds(keys, away) || wasStopped && !holds(keys, on.Cc[termios.VSTOP]) {
		return
	}
	for i := 0; i < len(keys); i++ {
		switch c := termios.Char(keys[i]); {
		case c == away:
			m.reportFlow(wasStopped)
			return
		case c == on.Cc[termios.VLNEXT] && on.Lflag&termios.ICANON != 0:
			i++
		}
	}
}

func holds(keys []byte, c termios.Char) bool {
	return c != termios.Disabled && bytes.IndexByte(keys, byte(c)) >= 0
}

func (m *Mode) noteAttr() {
	old, now := m.attr, m.terminal.Attr()
	m.attr = now
	switch was, is := usualFlowKeys(old), usualFlowKeys(now); {
	case is && !was:
		m.report(DoStop, NoStop)
	case was && !is:
		m.report(NoStop, DoStop)
	}
	if (old.Lflag|now.Lflag)&termios.EXTPROC != 0 {
		m.report(Ioctl, 0)
	}
}

func usualFlowKeys(a termios.Termios) bool {
	return a.Iflag&termios.IXON != 0 && a.Cc[termios.VSTART] == UsualStart && a.Cc[termios.VSTOP] == UsualStop
}
