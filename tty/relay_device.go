package tty

import (
	"time"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/linger"
)

// This file is the life of a port that real programs open and close by its path. The
// relay's own File stays open throughout, so the Line sees no end of file.

// deviceState is part of a relayEnd.
type deviceState struct {
	byPath    bool
	port      linger.Port
	closeWait *time.Timer // hurries a close that lingers

	ignoresCarrier bool
	softCarrier    bool // the terminal's own, meanwhile
}

// lingerSocket implements [linger.Terminal], which documents it.
type lingerSocket struct{ *relayEnd }

func (s lingerSocket) Open() {
	t := s.t
	if t.tell(device.PortOpened); t.ld.Attr().Ospeed != 0 && !t.lineClosed {
		t.setModem(ownLines, true)
	}
}

func (s lingerSocket) LastClose() {
	s.t.tell(device.PortClosed)
	s.t.lastClose() // job control need not be told, with no other File open
}

func (s lingerSocket) Drained() bool { return s.t.lineClosed || s.t.isDrained() }

func (s lingerSocket) Release() (alone bool) {
	if s.closeWait != nil {
		s.closeWait.Stop()
		s.closeWait = nil
	}
	s.t.ld.Restart()
	return s.t.opens == 1
}

func (r *relayEnd) AwaitOpen() {
	t := r.t
	if r.byPath = true; t.opens > 1 {
		return
	}
	t.setModem(ownLines, false)
	t.tell(device.LinesAssumed) // no program has closed anything, so nobody is to be hung up
}

func (r *relayEnd) Opened()                  { r.port.Opened(lingerSocket{r}) }
func (r *relayEnd) Closing() <-chan struct{} { return r.port.Hurry() }

func (r *relayEnd) LastClosed() {
	t := r.t
	if t.opens > 1 {
		r.port.Left()
		return
	}
	t.setBreak(false)
	if t.ld.Flow(termios.TCOON); t.traits&device.KeepsOutput != 0 {
		t.ld.Restart()
	}
	t.beginLastClose()
	if hurry := r.port.Closed(lingerSocket{r}); hurry != nil && r.closeWait == nil && t.dialect.CloseWait > 0 {
		r.closeWait = time.AfterFunc(t.dialect.CloseWait, func() { r.Do(hurry) })
	}
}

func (r *relayEnd) Settle() {
	if r.port.Settle(lingerSocket{r}) {
		r.t.device.Settle() // it has yet to see what the close did
	}
	r.host.AfterSending()
}

func (r *relayEnd) IgnoreCarrier(on bool) {
	switch t := r.t; {
	case on == r.ignoresCarrier:
	case on:
		r.softCarrier, t.softCarrier = t.softCarrier, true
	default:
		t.softCarrier = r.softCarrier
	}
	r.ignoresCarrier = on
}

func (r *relayEnd) Reconnect() bool {
	if r.file.isClosed() || r.t.lineClosed {
		return false
	}
	r.file.desc.generation = r.t.generation
	return true
}
