package tty

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"syscall"
	"time"

	"github.com/softty/softty/jobctl"
)

// Master is one process's descriptor for the master of a pty that a [Ptmx] has made. It
// is the terminal's [Line] as a guest sees it: it can be duplicated, its process's
// signals interrupt it, it takes ioctls, and closing the last one hangs the terminal up.
//
// For the settings, the window size and packet mode, use the methods of [Master.Terminal]
// and its Line.
type Master struct {
	f   *File // for the process, the deadlines, and the requests that both ends share
	pty *ptyState
}

// Terminal returns the terminal that m is the master of.
func (m *Master) Terminal() *Terminal { return m.f.t }

// Number returns the N of the slave's name, /dev/pts/N (TIOCGPTN).
func (m *Master) Number() int { return m.pty.number }

// Read is [Line.Read], except that it fails with EIO where that returns io.EOF, as on
// Linux (but see [Dialect.MasterReadsZero]), and with EINTR when its process catches a signal.
func (m *Master) Read(p []byte) (int, error) {
	t, c := m.f.t, m.f.begin()
	t.mu.Lock()
	defer t.unlock()
	if m.f.desc.access&WriteOnly != 0 {
		return 0, m.f.wrongAccess("reading")
	}
	for {
		if err := c.awaitRunning(&m.f.deadlines.Read, false); err != nil {
			return 0, err
		}
		if m.f.desc.revoked {
			return 0, io.EOF
		}
		switch n, err := m.lineCall(&c).read(p); {
		case errors.Is(err, io.EOF) && !t.dialect.MasterReadsZero:
			return 0, errSlaveClosed
		case !errors.Is(err, errRestart):
			return n, err
		}
	}
}

var errSlaveClosed = fmt.Errorf("the pty's slave has been closed: %w", syscall.EIO)

// Write is [Line.Write], except that a signal which its process catches ends it with EINTR.
func (m *Master) Write(p []byte) (int, error) {
	t, c := m.f.t, m.f.begin()
	t.mu.Lock()
	defer t.unlock()
	if m.f.desc.access&ReadOnly != 0 {
		return 0, m.f.wrongAccess("writing")
	}
	for n := 0; ; {
		more, err := m.write(&c, p[n:])
		if errors.Is(err, syscall.EAGAIN) {
			m.f.desc.sigio.AwaitRoom()
		}
		if n += more; !errors.Is(err, errRestart) {
			return n, err
		}
	}
}

func (m *Master) write(c *call, p []byte) (int, error) {
	if err := c.awaitRunning(&m.f.deadlines.Write, false); err != nil {
		return 0, err
	}
	switch line := m.lineCall(c); {
	case m.f.desc.revoked:
		return 0, syscall.EIO
	case !m.pty.stopped || len(p) == 0 || m.f.t.lineClosed:
		return line.write(p)
	case m.f.t.line.nonblock:
		return 0, syscall.EAGAIN
	default:
		return 0, cmp.Or(line.wait(anyChange, m.f.deadlines.Write.Time()), errRestart)
	}
}

func (m *Master) lineCall(c *call) lineCall { return lineCall{m.f.t, &m.f.deadlines, c} }

// Poll reports which calls on m would not wait, as [Line.Poll] does.
func (m *Master) Poll() Readiness {
	m.f.t.mu.Lock()
	defer m.f.t.mu.Unlock()
	if m.f.isClosed() {
		return Readable | Writable | Hangup
	}
	return m.pty.readiness()
}

// Dup returns another descriptor for the master, held by p, as dup and fork make.
func (m *Master) Dup(p *jobctl.Process) (*Master, error) {
	f, err := m.f.Dup(p)
	if err != nil {
		return nil, err
	}
	return &Master{f, m.pty}, nil
}

// Close closes the descriptor and releases its blocked calls. Closing the last one is
// [Line.Close].
func (m *Master) Close() error {
	return m.f.close(func() error {
		m.f.t.closeLine()
		return nil
	})
}

// Flags returns those of NonBlock, ReadOnly and WriteOnly that are set now (F_GETFL).
func (m *Master) Flags() (flags OpenFlag, err error) {
	err = m.f.local(func() {
		if flags = m.f.desc.access; m.f.t.line.nonblock {
			flags |= NonBlock
		}
	})
	return flags, err
}

// SetFlags turns NonBlock on or off, as fcntl does; NoDelay means the same. It is the
// switch that [Line.SetNonblock] sets.
func (m *Master) SetFlags(flags OpenFlag) error {
	if err := flags.check(); err != nil {
		return err
	}
	return m.setNonblock(flags&waitFlags != 0)
}

func (m *Master) setNonblock(on bool) error { return m.f.local(func() { m.f.t.line.nonblock = on }) }

// CloseOnExec reports whether the host should close m when its process execs.
func (m *Master) CloseOnExec() (bool, error) { return m.f.CloseOnExec() }

// SetCloseOnExec sets whether the host should close m when its process execs, as
// [File.SetCloseOnExec] does.
func (m *Master) SetCloseOnExec(on bool) error { return m.f.SetCloseOnExec(on) }

// SetDeadline sets both deadlines of this descriptor, as on a net.Conn.
func (m *Master) SetDeadline(at time.Time) error { return m.f.SetDeadline(at) }

// SetReadDeadline makes blocked and later reads fail from that time on.
func (m *Master) SetReadDeadline(at time.Time) error { return m.f.SetReadDeadline(at) }

// SetWriteDeadline makes blocked and later writes fail from that time on.
func (m *Master) SetWriteDeadline(at time.Time) error { return m.f.SetWriteDeadline(at) }

// Async reports whether SIGIO is on.
func (m *Master) Async() (bool, error) { return m.f.Async() }

// SetAsync turns SIGIO on or off (FIOASYNC). It comes when output arrives, and when a
// Write that failed with EAGAIN can go on. Unless an owner is set, the caller gets it.
func (m *Master) SetAsync(on bool) error { return m.f.SetAsync(on) }

// Owner returns who gets the master's SIGIO, as [File.Owner] does.
func (m *Master) Owner() (jobctl.PID, error) { return m.f.Owner() }

// SetOwner names the process that gets the master's SIGIO, as [File.SetOwner] does.
func (m *Master) SetOwner(pid jobctl.PID) error { return m.f.SetOwner(pid) }
