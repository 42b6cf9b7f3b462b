package tty

import (
	"fmt"
	"syscall"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/ioctl"
	"github.com/softty/softty/tty/internal/packet"
)

// Ioctl is [File.Ioctl] for a master. The settings, the window size and job control are
// the slave's. The queues are the master's own, so its input is the slave's output, and
// no request waits for a drain.
//
// peer is nil except after TIOCGPTPEER, which opens the slave. The host then puts it in
// the guest's descriptor table, and makes that descriptor the ioctl's result.
func (m *Master) Ioctl(number uint32, arg []byte) (peer *File, err error) {
	f, abi := m.f, m.f.t.dialect.ABI
	info, known := abi.Lookup(number)
	if !known || len(arg) < info.Size {
		return nil, f.Ioctl(number, arg) // which says what is wrong
	}
	r, a := info.Request, ioctl.Argument{Bytes: arg[:info.Size], Order: abi.ByteOrder()}
	if f.t.dialect.MasterNeedsSlave && !ioctl.PrecedesSlave(r) {
		if err := m.request(m.checkSlaveOpened); err != nil {
			return nil, err
		}
	}
	switch r {
	case termios.TIOCPTYGRANT: // a guest's pty has no owner
		err = m.apply(func() {})
	case termios.TIOCPTYUNLK:
		err = m.SetLocked(false)
	case termios.TIOCPTYGNAME:
		err = m.apply(func() { ioctl.PutSlaveName(a, m.Number()) })
	case termios.TIOCGPTPEER:
		return m.openPeerWithBits(a.Int())
	case termios.TIOCGPTN:
		err = m.getInt(a, m.Number)
	case termios.TIOCGPTLCK:
		err = ioctl.GetBool(a, m.Locked)
	case termios.TIOCSPTLCK:
		err = m.SetLocked(a.Int() != 0)
	case termios.TIOCGPKT:
		err = ioctl.GetBool(a, func() (bool, error) { return query(f, r, f.t.line.inPacketMode) })
	case termios.TIOCPKT:
		err = m.apply(func() { f.t.line.setPacketMode(a.Int() != 0) })
	case termios.TIOCSIG:
		err = m.request(func() error { return f.t.line.signal(ioctl.Signal(a, f.t.dialect.SuspendNumber)) })
	case termios.TIOCVHANGUP:
		err = f.requestVhangup(m.pty.hangUp)

	case termios.FIONREAD:
		err = m.getInt(a, f.t.line.buffered)
	case termios.TIOCOUTQ: // what a master has written counts as sent
		err = m.getInt(a, func() int { return 0 })
	case termios.TIOCSETD:
		err = m.request(func() error { return abi.Apply(r, new(termios.Termios), arg) })
	case termios.TCFLSH, termios.TIOCFLUSH:
		err = ioctl.Flush(r, a, m.reject, m.flush)
	case termios.TCXONC:
		err = ioctl.Flow(a, m.reject, m.flow)
	case termios.TIOCSTOP, termios.TIOCSTART, termios.TIOCIXOFF, termios.TIOCIXON:
		err = m.flow(ioctl.FlowOf(r))
	case termios.TCSBRK, termios.TCSBRKP, termios.TIOCSBRK, termios.TIOCCBRK:
		err = m.apply(func() {})
	case termios.FIONBIO, termios.FIOSNBIO:
		err = m.setNonblock(a.Int() != 0)
	case termios.FIOGSNBIO:
		err = ioctl.GetBool(a, func() (bool, error) { return query(f, r, func() bool { return f.t.line.nonblock }) })
	case termios.TIOCEXCL, termios.TIOCNXCL:
		err = m.apply(func() { m.pty.exclusive = r == termios.TIOCEXCL })
	case termios.TIOCGEXCL:
		err = ioctl.GetBool(a, func() (bool, error) { return query(f, r, func() bool { return m.pty.exclusive }) })

	case termios.TIOCGPGRP:
		err = ioctl.GetInt(a, m.Foreground)
	case termios.TIOCGSID:
		err = ioctl.GetInt(a, m.Session)
	case termios.TIOCNOTTY, termios.TIOCMGET, termios.TIOCMSET, termios.TIOCMBIS, termios.TIOCMBIC,
		termios.TIOCMIWAIT, termios.TIOCSDTR, termios.TIOCCDTR, termios.TIOCGSERIAL, termios.TIOCSSERIAL,
		termios.TIOCGRS485, termios.TIOCSRS485, termios.TIOCGICOUNT, termios.TIOCSERGETLSR:
		err = f.refuse(fmt.Errorf("%v is not for a pty's master: %w", r, abi.ErrUnknown()))
	default:
		err = f.Ioctl(number, arg)
	}
	return nil, err
}

func (m *Master) checkSlaveOpened() error {
	if !m.f.t.used {
		return fmt.Errorf("the pty's slave has not been opened yet: %w", syscall.ENOTTY)
	}
	return nil
}

// unchecked stands for the requests on the master's own state. A master is nobody's
// controlling terminal, so job control lets them all through.
const unchecked = termios.TIOCGPTN

func (m *Master) request(do func() error) error {
	return m.f.request(unchecked, func(*call) error { return do() })
}

func (m *Master) reject(_ termios.Request, err error) error {
	return guestFile{m.f}.Reject(unchecked, err)
}

func (m *Master) apply(do func()) error { return m.f.apply(unchecked, do) }

func (m *Master) getInt(a ioctl.Argument, get func() int) error {
	return ioctl.GetInt(a, func() (int, error) { return query(m.f, unchecked, get) })
}

// Locked reports whether opening the slave fails (TIOCGPTLCK).
func (m *Master) Locked() (bool, error) {
	return query(m.f, unchecked, func() bool { return m.pty.locked })
}

// SetLocked forbids or allows opening the slave (TIOCSPTLCK). SetLocked(false) is unlockpt.
func (m *Master) SetLocked(on bool) error { return m.apply(func() { m.pty.locked = on }) }

// OpenPeer opens the slave for m's process (TIOCGPTPEER), as [Ptmx.OpenSlave] does.
func (m *Master) OpenPeer(flags OpenFlag) (*File, error) {
	if err := m.apply(func() {}); err != nil {
		return nil, err
	}
	return m.f.t.Open(m.f.proc, flags)
}

func (m *Master) openPeerWithBits(bits int32) (*File, error) {
	flags := [...]OpenFlag{ReadOnly, WriteOnly, 0, ReadOnly | WriteOnly}[bits&ioctl.PeerAccessMode]
	if bits&ioctl.PeerNoCTTY != 0 {
		flags |= NoCTTY
	}
	if bits&ioctl.PeerNonBlock != 0 {
		flags |= NonBlock
	}
	f, err := m.OpenPeer(flags)
	if err == nil {
		f.cloexec = bits&ioctl.PeerCloseOnExec != 0 // nobody else has f yet
	}
	return f, err
}

// Foreground returns the slave's foreground process group (TIOCGPGRP), or on Linux 0 if
// no session owns it. Any process may ask.
func (m *Master) Foreground() (jobctl.PID, error) {
	jobs, err := m.f.jobRequest(termios.TIOCGPGRP)
	if err != nil {
		return 0, err
	}
	return jobs.Foreground(nil)
}

// Session returns the session that the slave controls (TIOCGSID). Any process may ask.
func (m *Master) Session() (jobctl.PID, error) {
	jobs, err := m.f.jobRequest(termios.TIOCGSID)
	if err != nil {
		return 0, err
	}
	return jobs.Session(nil)
}

func (m *Master) flush(q termios.Queue) error {
	return m.request(func() error { return m.f.t.line.flush(q) })
}

// flow is tcflow from the master's end: it holds the master's own writes, or types ^S or ^Q.
func (m *Master) flow(action termios.Flow) error {
	t, pty := m.f.t, m.pty
	return m.apply(func() {
		switch {
		case action == termios.TCOOFF || action == termios.TCOON:
			pty.stopped = action == termios.TCOOFF
			t.tell(device.Ready)
			t.wakeAll()
		case pty.stopped || t.writeClosed:
		case action == termios.TCIOFF:
			m.typeIfRoom(packet.UsualStop)
		default:
			m.typeIfRoom(packet.UsualStart)
		}
	})
}

// typeIfRoom types a flow key without waiting. One that finds no room still acts.
func (m *Master) typeIfRoom(c byte) {
	t, key := m.f.t, []byte{c}
	if t.takesInput() {
		t.feed(key, false)
	} else if t.lookahead(key); !t.backlog.Offering() {
		t.keep(key)
	}
}

// MasterOnly refuses a master's request on a slave.
func (f guestFile) MasterOnly(r termios.Request) error {
	errno := f.t.dialect.ABI.ErrUnknown()
	if r == termios.TIOCGPTPEER {
		errno = syscall.EIO
	}
	return f.refuse(fmt.Errorf("%v is for a pty's master: %w", r, errno))
}
