package tty

import (
	"cmp"
	"fmt"
	"syscall"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/tty/internal/numbers"
	"github.com/softty/softty/tty/internal/sigio"
)

// defaultPtys is Linux's default for kernel.pty.max.
const defaultPtys = 4096

// Ptmx is an emulated system's /dev/ptmx and /dev/pts: it makes numbered terminals for
// guests that want a pty. The zero Ptmx makes Linux ptys and is ready to use. Set its
// fields before the first Open, and do not copy it afterwards.
type Ptmx struct {
	// Config describes each new terminal.
	Config Config
	// Max is the most ptys that can exist at once; 0 means 4,096.
	Max int

	ptys numbers.Table[Terminal] // a number stays taken until both ends are closed
}

// Open makes a pty with the lowest free number and returns its master, held by p, as
// opening /dev/ptmx does. p may be nil. The slave is locked until [Master.SetLocked]
// unlocks it. Open fails with ENOSPC when Max ptys exist.
func (x *Ptmx) Open(p *jobctl.Process, flags OpenFlag) (*Master, error) {
	if err := checkOpen(p, flags); err != nil {
		return nil, err
	}
	pty := &ptyState{ptmx: x, locked: true}
	t, err := x.Config.build(func(t *Terminal) device.Device { return ptyDevice{plainLine{t}, pty} })
	if err != nil {
		return nil, err
	}
	t.firstAttr, t.line.nonblock = new(t.ld.Attr()), flags&waitFlags != 0
	limit := cmp.Or(x.Max, defaultPtys)
	if limit < 0 {
		return nil, fmt.Errorf("the limit on ptys (Ptmx.Max) is %d: %w", limit, syscall.EINVAL)
	}
	f := newFile(t, p)
	f.desc = &description{files: 1, access: flags & accessFlags, far: true, sigio: new(sigio.Switch)}
	pty.t, pty.master = t, f.desc
	t.listen(pty)
	t.mu.Lock() // OpenSlave can find it as soon as it has a number
	number, ok := x.ptys.Take(t, limit)
	pty.number = number
	t.mu.Unlock()
	if !ok {
		f.unwatch()
		return nil, fmt.Errorf("all %d ptys are in use (Ptmx.Max): %w", limit, syscall.ENOSPC)
	}
	return &Master{f, pty}, nil
}

// OpenSlave opens the pty with that number, as opening /dev/pts/N does. It fails with
// ENOENT if there is none or its master is closed, with EIO while it is locked, and
// otherwise as [Terminal.Open] does.
func (x *Ptmx) OpenSlave(number int, p *jobctl.Process, flags OpenFlag) (*File, error) {
	t := x.ptys.Holder(number)
	if t == nil {
		return nil, fmt.Errorf("there is no pty %d: %w", number, syscall.ENOENT)
	}
	return t.Open(p, flags)
}

// Numbers lists the ptys whose master is open, in order, as reading /dev/pts does.
func (x *Ptmx) Numbers() []int { return x.ptys.Listed() }

// PtyNumber returns the N of /dev/pts/N, and whether a [Ptmx] made the terminal.
func (t *Terminal) PtyNumber() (number int, ok bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if pty, ok := device.Find[*ptyState](t.listeners); ok {
		return pty.number, true
	}
	return 0, false
}
