package tty

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
	"syscall"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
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

	mu    sync.Mutex // may be taken under a Terminal's lock, never before one
	slots []ptySlot  // by number
}

// ptySlot is one number. It stays taken until both ends of its pty are closed.
type ptySlot struct {
	taken    bool
	terminal *Terminal // nil once the master is closed
}

// ptyState is what a terminal has for being a Ptmx's.
type ptyState struct {
	ptmx   *Ptmx
	number int
	freed  bool // the number is no longer its own
	locked bool // its slave cannot be opened
	masterState

	firstAttr termios.Termios
}

// Open makes a pty with the lowest free number and returns its master, held by p, as
// opening /dev/ptmx does. p may be nil. The slave is locked until [Master.SetLocked]
// unlocks it. Open fails with ENOSPC when Max ptys exist.
func (x *Ptmx) Open(p *jobctl.Process, flags OpenFlag) (*Master, error) {
	if err := checkOpen(p, flags); err != nil {
		return nil, err
	}
	t, err := New(x.Config)
	if err != nil {
		return nil, err
	}
	pty := &ptyState{ptmx: x, locked: true, firstAttr: t.ld.Attr()}
	t.rarely().pty, t.line.nonblock = pty, flags&waitFlags != 0
	f := t.newFile(p)
	f.desc = &description{files: 1, access: flags & accessFlags, master: true}
	if err := x.enter(t, pty); err != nil {
		f.unwatch()
		return nil, err
	}
	return &Master{f}, nil
}

func (x *Ptmx) enter(t *Terminal, pty *ptyState) error {
	x.mu.Lock()
	defer x.mu.Unlock()
	limit := cmp.Or(x.Max, defaultPtys)
	n := slices.Index(x.slots, ptySlot{})
	switch {
	case limit < 0:
		return fmt.Errorf("the limit on ptys (Ptmx.Max) is %d: %w", limit, syscall.EINVAL)
	case n >= 0:
	case len(x.slots) >= limit:
		return fmt.Errorf("all %d ptys are in use (Ptmx.Max): %w", limit, syscall.ENOSPC)
	default:
		n, x.slots = len(x.slots), append(x.slots, ptySlot{})
	}
	pty.number, x.slots[n] = n, ptySlot{true, t}
	return nil
}

// OpenSlave opens the pty with that number, as opening /dev/pts/N does. It fails with
// ENOENT if there is none or its master is closed, with EIO while it is locked, and
// otherwise as [Terminal.Open] does.
func (x *Ptmx) OpenSlave(number int, p *jobctl.Process, flags OpenFlag) (*File, error) {
	var t *Terminal
	x.mu.Lock()
	if 0 <= number && number < len(x.slots) {
		t = x.slots[number].terminal
	}
	x.mu.Unlock()
	if t == nil {
		return nil, fmt.Errorf("there is no pty %d: %w", number, syscall.ENOENT)
	}
	return t.Open(p, flags)
}

// Numbers lists the ptys whose master is open, in order, as reading /dev/pts does.
func (x *Ptmx) Numbers() []int {
	x.mu.Lock()
	defer x.mu.Unlock()
	var numbers []int
	for n, slot := range x.slots {
		if slot.terminal != nil {
			numbers = append(numbers, n)
		}
	}
	return numbers
}

// PtyNumber returns the N of /dev/pts/N, and whether a [Ptmx] made the terminal.
func (t *Terminal) PtyNumber() (number int, ok bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if pty := t.ptyOrNil(); pty != nil {
		return pty.number, true
	}
	return 0, false
}

func (t *Terminal) ptyOrNil() *ptyState {
	if t.rare == nil {
		return nil
	}
	return t.rare.pty
}

func (t *Terminal) slaveLocked() bool {
	pty := t.ptyOrNil()
	return pty != nil && pty.locked
}

// settlePty gives up the pty's name when the master closes, and its number when the
// slave has closed too.
func (t *Terminal) settlePty() {
	pty := t.rare.pty
	switch {
	case pty == nil || pty.freed:
		return
	case !t.lineClosed:
		t.settleMasterSIGIO()
		return
	}
	pty.freed = t.opens == 0 || t.closed
	pty.ptmx.mu.Lock()
	defer pty.ptmx.mu.Unlock()
	pty.ptmx.slots[pty.number] = ptySlot{taken: !pty.freed}
}
