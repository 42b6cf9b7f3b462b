package tty

import (
	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// This file says when a File is cut off from the line, and when that ends.

// connected reports whether the terminal has carrier, or needs none.
func (t *Terminal) connected() bool { return t.modem&termios.TIOCM_CAR != 0 || !t.needsCarrier() }

// needsCarrier reports whether losing carrier would disconnect the terminal.
func (t *Terminal) needsCarrier() bool { return t.cflag&termios.CLOCAL == 0 && !t.softCarrier }

// disconnected reports whether f's reads and writes are cut off. A relay's is
// only by a hangup, because its program cannot be connected again.
func (f *File) disconnected() bool { return f.hungUp() || f.t.awaitsCarrier() && !f.desc.relayed }

// hungUp reports whether f has been through a hangup that is still in force.
func (f *File) hungUp() bool {
	t := f.t
	switch {
	case f.desc.far:
		return f.desc.revoked || t.lineClosed
	case f.desc.generation == t.generation:
		return false
	case f.desc.generation < t.vhungUp:
		return true
	case t.reopened:
		return false
	}
	return t.lineClosed || !t.dialect.CarrierReconnects || !t.connected()
}

// awaitsCarrier reports whether the lack of carrier stops the reads and writes of
// Files that were not hung up. Their requests work, so that they can set CLOCAL.
func (t *Terminal) awaitsCarrier() bool {
	if t.connected() || t.carrierIsClock {
		return false
	}
	return t.dialect.NeedsCarrier || t.dropped && t.dialect.HangupCoversNewOpens
}

// noteConnection follows a change to whether carrier is needed, given what
// awaitsCarrier said before it.
func (t *Terminal) noteConnection(awaited bool) {
	if !awaited && t.awaitsCarrier() {
		t.tell(device.Ready)
	}
	t.wakeAll()
}

// hangUp is a modem disconnect.
func (t *Terminal) hangUp() {
	t.disconnectFiles()
	t.dropped = true
	if t.opens > 0 || t.hasSession() {
		t.raise(jobctl.SIGHUP)
	}
}

// disconnectFiles cuts off the Files that are open now, and leaves the next ones a
// terminal that is empty and not stopped.
func (t *Terminal) disconnectFiles() {
	t.ld.Hangup()
	t.ld.Restart()
	t.cutOff()
}

// revoke cuts off the Files of a session whose leader has exited.
func (t *Terminal) revoke() {
	t.mu.Lock()
	defer t.unlock()
	if !t.dialect.AlwaysDrains {
		t.disconnectFiles()
		return
	}
	t.ld.Restart()
	t.discardInput()
	t.cutOff()
}

func (t *Terminal) cutOff() {
	t.generation++
	t.reopened = false
	t.collect()
	t.tell(device.HungUp)
	t.tell(device.Ready)
	t.wakeAll()
}

// meetDisconnect settles what a new File on its process's controlling terminal,
// and a disconnect, do to each other. Opening /dev/tty does not reach the
// modem, so it ends no disconnect while carrier is absent.
func (f *File) meetDisconnect(asDevTTY bool) {
	t := f.t
	t.mu.Lock()
	defer t.unlock()
	if !t.dropped || t.lineClosed {
		return
	}
	leader, _ := t.jobs.Session(nil) // a query: see hasSession
	switch {
	case t.dialect.ReopenReconnects && leader == f.proc.PID() && !f.hungUp() && (t.connected() || !asDevTTY):
		t.dropped, t.reopened = false, true
		t.wakeAll()
	case t.dialect.HangupCoversNewOpens:
		f.desc.generation = t.generation - 1
	}
}

// noteAcquired keeps a session that has taken the terminal through f clear of a
// disconnect that came before f was opened.
func (f *File) noteAcquired() {
	t := f.t
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.dropped && !f.hungUp() && f.proc.Terminal() == t.jobs.Terminal { // a query: see hasSession
		t.dropped = false
	}
}

func (t *Terminal) closeLine() {
	t.wakeAll()
	if t.lineClosed {
		return
	}
	t.lineClosed = true
	t.hangUp()
	t.setModem(ownLines|farLines, false)
	var unread [512]byte
	for t.ld.ReadOutput(unread[:]) > 0 { // nobody else can free the buffer now
	}
	t.tell(device.LineClosed)
}
