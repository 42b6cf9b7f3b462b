package kernel

import (
	"time"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/wrap/internal/bridge"
)

// This file corrects the count of a slave's holders, which inotify can get wrong. The
// openWatcher's lock is held throughout, except by [Pty.replaceHeld], which takes it.

// recountRest is how long no program must have opened or closed the slave before a recount.
const recountRest = 30 * time.Millisecond

func (k *Pty) doubt() {
	k.recountAt = time.Now().Add(recountRest)
	k.WakeAt(k.recountAt)
}

func (k *Pty) recountIfDue() {
	if !time.Now().Before(k.recountAt) {
		opens.read() // which may put it off
	}
	if time.Now().Before(k.recountAt) {
		k.WakeAt(k.recountAt)
	} else if k.recountAt = (time.Time{}); k.held >= 0 && k.watchID != 0 {
		k.recount()
	}
}

// recount lets go of the slave for an instant, so that the master shows whether anybody
// else has it. Exclusive use would keep us from opening it again, so that is off meanwhile.
func (k *Pty) recount() {
	exclusive, err := unix.IoctlGetUint32(k.held, unix.TIOCGEXCL)
	if err != nil {
		_ = k.swapHeld() // vhangup has revoked it; a success asks for another recount
		return
	}
	if exclusive != 0 {
		_ = unix.IoctlSetInt(k.held, unix.TIOCNXCL, 0) // it has just answered
	}
	k.closeOwn(k.held)
	k.passOwnEvents()
	copied, inUse := k.ownIsLate, pollNow(k.master, 0)&unix.POLLHUP == 0
	if k.held, err = k.openOwn(); err == nil {
		_ = k.watchSlave(k.held) // without it, changes are found at the next input or output
		if exclusive != 0 {
			_ = unix.IoctlSetInt(k.held, unix.TIOCEXCL, 0) // it has just been opened
		}
	}
	switch {
	case inUse && !copied && (k.holders == 0 || k.unannounced > 0):
		k.weighUnannounced()
	case !inUse && k.holders > 0:
		k.holders = 0
		k.report(bridge.LastClosed)
	}
	if k.passOwnEvents(); !inUse { // so no copy was left, and a close that has not come was merged
		k.ownCloses, k.ownIsLate, k.unannounced = 0, false, 0
	}
}

// weighUnannounced is for a holder that no event accounts for. The kernel announces a close
// before it has finished, so that may be one that is leaving, and of which nothing more will
// be heard. It counts only if it is seen twice, and is looked for again ever less often.
func (k *Pty) weighUnannounced() {
	if k.unannounced > 0 && k.holders == 0 {
		k.holders = 1
		k.report(bridge.Opened)
	}
	k.unannounced = min(max(2*k.unannounced, 8*recountRest), time.Hour)
	k.recountAt = time.Now().Add(k.unannounced)
	k.WakeAt(k.recountAt)
}

// replaceHeld is for a descriptor that vhangup has revoked.
func (k *Pty) replaceHeld() error {
	opens.mu.Lock()
	defer opens.mu.Unlock()
	return k.swapHeld()
}

func (k *Pty) swapHeld() error {
	opens.read()
	defer k.passOwnEvents()
	fd, err := k.openOwn()
	if err != nil {
		return err
	}
	_ = k.watchSlave(fd) // without it, changes are found at the next input or output
	k.closeOwn(k.held)
	if k.held = fd; k.watchID != 0 {
		k.doubt()
	}
	return nil
}

// openOwn prefers the path of a watched slave, since only some kernels report an open
// through the master.
func (k *Pty) openOwn() (int, error) {
	if k.watchID != 0 {
		if fd, err := unix.Open(k.path, slaveFlags, 0); err == nil {
			k.ownOpens++
			return fd, nil
		}
	}
	return k.openSlave()
}

func (k *Pty) closeOwn(fd int) {
	if _ = unix.Close(fd); k.watchID != 0 {
		k.ownCloses++
	}
}

// passOwnEvents takes the events that we have just caused. An open's is missing only if it
// was merged with a program's. A close's can also be late: a process that we are starting
// has a copy of each descriptor until its exec. So that is still awaited, and as the one
// that comes may be a program's after all, it calls for a recount.
func (k *Pty) passOwnEvents() {
	opens.read()
	if k.ownIsLate = k.ownCloses > 0; k.ownOpens > 0 {
		k.ownOpens = 0
		k.doubt()
	}
}
