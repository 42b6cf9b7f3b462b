package tty

import (
	"fmt"
	"syscall"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/tty/internal/sigio"
)

// ptyDevice is the [device.Device] of a terminal that a [Ptmx] has made: a plain line whose
// slave can be locked. It stays beneath any device that is plugged in later.
type ptyDevice struct {
	plainLine
	state *ptyState
}

func (d ptyDevice) Admit(use device.Use) error {
	if use == device.OpenFile && d.state.locked {
		return fmt.Errorf("the pty is locked (Master.SetLocked, TIOCSPTLCK): %w", syscall.EIO)
	}
	return nil
}

// ptyState is the listener that looks after such a terminal's number and its Masters.
type ptyState struct {
	device.Deaf
	t      *Terminal
	ptmx   *Ptmx
	number int
	freed  bool // the number is no longer its own
	locked bool // its slave cannot be opened

	// These are what its Masters share.
	master    *description
	stopped   bool // by its own TCOOFF
	exclusive bool // it only reads back, since a master cannot be opened twice
	seenLen   int  // of the output that could be read
}

// Settle gives up the pty's name when the master closes, and its number when the
// slave has closed too.
func (pty *ptyState) Settle() {
	switch t := pty.t; {
	case pty.freed:
	case !t.lineClosed:
		pty.settleSIGIO()
	default:
		pty.freed = t.opens == 0 || t.closed
		pty.ptmx.ptys.Unlist(pty.number, pty.freed)
	}
}

func (pty *ptyState) settleSIGIO() {
	t, was := pty.t, pty.seenLen
	if pty.seenLen = t.device.Buffered(); !t.isSerial() && !t.ld.Stopped() {
		pty.seenLen += t.ld.OutputLen()
	}
	if s := pty.master.sigio; s.On && s.Due(pty.seenLen > was, pty.readiness()&Writable != 0) {
		sigioSocket{t}.Raise(s.Target)
	}
}

// readiness is that of its Masters.
func (pty *ptyState) readiness() Readiness {
	switch {
	case pty.master.revoked:
		return Readable | Writable | Hangup | Failed
	case pty.stopped:
		return pty.t.lineReadiness() &^ Writable
	}
	return pty.t.lineReadiness()
}

// hangUp cuts the Masters off. The slave notices nothing until they are closed.
func (pty *ptyState) hangUp() {
	pty.master.revoked, *pty.master.sigio = true, sigio.Switch{}
	pty.t.tell(device.Ready)
	pty.t.wakeAll()
}
