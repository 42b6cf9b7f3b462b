package link

import (
	"math"

	"golang.org/x/sys/unix"
)

// A pty's number is soon given to another, so a link's target does not show whether its
// maker lives. A lock does, since the kernel ends it with its holder. A symbolic link cannot
// be locked, so the lock is on its folder, on the byte that has the link's inode number.
//
// Other programs, such as socat, take no lock. So a link that has had one also gets a
// label, in the only place that it has for one: the nanoseconds of its modification time.
// Where the lock or the label cannot be had, the link passes for another program's.

// folder is the descriptor that holds a link's lock, or -1.
type folder int

func openFolder(path string) folder {
	fd, _ := unix.Open(path, unix.O_RDONLY|unix.O_DIRECTORY|unix.O_CLOEXEC, 0)
	return folder(fd)
}

// close unlocks first: a process that is being started may have a copy of the descriptor.
func (f folder) close() {
	f.unlock()
	_ = unix.Close(int(f))
}

func byteOf(link *unix.Stat_t, kind int16) *unix.Flock_t {
	return &unix.Flock_t{Type: kind, Start: int64(link.Ino % math.MaxInt64), Len: 1}
}

// lock takes a shared lock, as a folder cannot be opened for any other.
func (f folder) lock(link *unix.Stat_t) (ok bool) {
	return unix.FcntlFlock(uintptr(f), unix.F_OFD_SETLK, byteOf(link, unix.F_RDLCK)) == nil
}

func (f folder) unlock() {
	_ = unix.FcntlFlock(uintptr(f), unix.F_OFD_SETLK, &unix.Flock_t{Type: unix.F_UNLCK}) // it fails only where lock does
}

func (f folder) lockedByAnother(link *unix.Stat_t) bool {
	other := byteOf(link, unix.F_WRLCK)
	return unix.FcntlFlock(uintptr(f), unix.F_OFD_GETLK, other) != nil || other.Type != unix.F_UNLCK
}

// claim locks and labels the link at path, in place of any that was there before.
func (f folder) claim(path string) {
	var link unix.Stat_t
	if f.unlock(); unix.Lstat(path, &link) == nil && f.lock(&link) {
		times := []unix.Timespec{link.Atim, labelFor(&link)}
		_ = unix.UtimesNanoAt(unix.AT_FDCWD, path, times, unix.AT_SYMLINK_NOFOLLOW)
	}
}

// labelFor depends on the inode, so that a copy of the link has none.
func labelFor(link *unix.Stat_t) unix.Timespec {
	const last, choices = 999_999_999, 999_983
	seconds, _ := link.Mtim.Unix()
	return unix.NsecToTimespec(seconds*1e9 + last - int64(link.Ino%choices))
}

func isLabelled(link *unix.Stat_t) bool { return link.Mtim == labelFor(link) }
