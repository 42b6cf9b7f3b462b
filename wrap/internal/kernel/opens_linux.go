package kernel

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/wrap/internal/bridge"
)

// openWatcher learns from inotify of the opens and closes of slaves. The master cannot
// show them: it sees no open at all, and no last close while we hold a slave. All ptys
// share one, as a user may have few inotify instances.
//
// Invariant: inotify merges an event with the one before it if they are alike, which
// would spoil the count. So the slave's folder is watched too, and its copy of each
// event keeps them apart. That fails for calls on two CPUs at once, and a full inotify
// queue loses events too: see [Pty.recount].
type openWatcher struct {
	mu   sync.Mutex
	fd   int
	file *os.File // nil while no pty is watched
	ptys map[int32]*Pty
}

var opens openWatcher

// useState is part of a Pty, and guarded by the openWatcher.
type useState struct {
	watchID int32 // 0 if there is none
	holders int
	uses    []bridge.Use

	recountAt           time.Time // zero unless holders is in doubt
	ownOpens, ownCloses int       // events that are to come, and are no program's
	ownIsLate           bool      // see [Pty.passOwnEvents]

	unannounced time.Duration // see [Pty.weighUnannounced]; 0 if there is no such holder
}

// maxUses is how many wait before the older ones are merged.
const maxUses = 1024

// WatchOpens starts the reports of [Pty.Uses]. No program has the slave yet.
func (k *Pty) WatchOpens() error {
	opens.mu.Lock()
	defer opens.mu.Unlock()
	if err := opens.add(k); err != nil {
		opens.stopIfIdle()
		return fmt.Errorf("wrap: cannot watch the port's opens (see /proc/sys/fs/inotify): %w", err)
	}
	return nil
}

func (w *openWatcher) add(k *Pty) (err error) {
	if w.file == nil {
		if w.fd, err = unix.InotifyInit1(unix.IN_CLOEXEC | unix.IN_NONBLOCK); err != nil {
			return err
		}
		w.file, w.ptys = os.NewFile(uintptr(w.fd), "inotify"), map[int32]*Pty{}
		conn, err := w.file.SyscallConn()
		if err != nil {
			return err
		}
		go func() {
			_ = conn.Read(func(uintptr) (done bool) { // until the file is closed
				SyncUses()
				return false
			})
		}()
	}
	const events = unix.IN_OPEN | unix.IN_CLOSE
	if _, err := unix.InotifyAddWatch(w.fd, filepath.Dir(k.path), events); err != nil {
		return err
	}
	watch, err := unix.InotifyAddWatch(w.fd, k.path, events)
	if err == nil {
		k.watchID, w.ptys[int32(watch)] = int32(watch), k
	}
	return err
}

func (k *Pty) unwatchOpens() {
	opens.mu.Lock()
	defer opens.mu.Unlock()
	if k.watchID != 0 {
		opens.read()
		_, _ = unix.InotifyRmWatch(opens.fd, uint32(k.watchID)) // it goes with the node anyway
		delete(opens.ptys, k.watchID)
		k.watchID = 0
		opens.stopIfIdle()
	}
}

func (w *openWatcher) stopIfIdle() {
	if file := w.file; file != nil && len(w.ptys) == 0 {
		w.file = nil
		go func() { _ = file.Close() }() // that takes several milliseconds
	}
}

// SyncUses brings every pty's Uses up to date with the calls that have returned.
func SyncUses() {
	opens.mu.Lock()
	defer opens.mu.Unlock()
	opens.read()
}

func (w *openWatcher) read() {
	var buf [4096]byte
	for w.file != nil {
		n, _ := read(w.fd, buf[:])
		if n <= 0 {
			return
		}
		for p, order := buf[:n], binary.NativeEndian; len(p) > 0; p = p[unix.SizeofInotifyEvent+order.Uint32(p[12:]):] {
			if k := w.ptys[int32(order.Uint32(p))]; k != nil {
				k.count(order.Uint32(p[4:]))
			} else if order.Uint32(p[4:])&unix.IN_Q_OVERFLOW != 0 {
				for _, k := range w.ptys {
					k.doubt()
				}
			}
		}
	}
}

func (k *Pty) count(event uint32) {
	opened, closed := event&unix.IN_OPEN != 0, event&unix.IN_CLOSE != 0
	switch {
	case opened && k.ownOpens > 0:
		k.ownOpens--
		return
	case closed && k.ownCloses > 0:
		if k.ownCloses--; k.ownCloses == 0 && k.ownIsLate {
			k.ownIsLate = false
			k.doubt()
		}
		return
	case opened:
		k.holders++
		k.report(bridge.Opened)
	case closed && k.holders == 1:
		k.holders = 0
		k.report(bridge.LastClosed)
	case closed:
		k.holders = max(k.holders-1, 0)
		k.doubt()
	}
	if !k.recountAt.IsZero() {
		k.doubt() // which puts it off
	}
}

func (k *Pty) report(use bridge.Use) {
	if len(k.uses) >= maxUses {
		k.uses = append(k.uses[:0], bridge.Opened)
	}
	k.uses = append(k.uses, use)
	k.WakeAt(longAgo)
}

// Uses implements [bridge.Pty].
func (k *Pty) Uses(sync bool) (uses []bridge.Use) {
	opens.mu.Lock()
	defer opens.mu.Unlock()
	if sync {
		opens.read()
	}
	if !k.recountAt.IsZero() {
		k.recountIfDue()
	}
	uses, k.uses = k.uses, nil
	return uses
}

// EndExclusive implements [bridge.Pty].
func (k *Pty) EndExclusive() { k.slaveIoctl(unix.TIOCNXCL, 0) }
