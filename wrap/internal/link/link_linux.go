package link

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"

	"golang.org/x/sys/unix"
)

// Link is a symbolic link that we have made to a pty.
type Link struct {
	path, target string
	folder       folder
}

// making keeps two takers of one link in this process from both giving way.
var making sync.Mutex

// Make makes a link, in place of one that is known to be left over.
func Make(path, target string) (*Link, error) {
	absolute, err := filepath.Abs(path) // the working folder may change before it is removed
	if path == "" {
		err = unix.ENOENT
	}
	l := &Link{path: absolute, target: target}
	if err == nil {
		err = l.make()
	}
	if cause := new(os.LinkError); errors.As(err, &cause) {
		err = cause.Err
	}
	if err != nil {
		return nil, fmt.Errorf("cannot make the link %q: %w", path, err)
	}
	return l, nil
}

func (l *Link) make() error {
	making.Lock()
	defer making.Unlock()
	l.folder = openFolder(filepath.Dir(l.path))
	err := os.Symlink(l.target, l.path)
	if errors.Is(err, fs.ErrExist) {
		err = l.takeOver()
	}
	if err != nil {
		l.folder.close()
		return err
	}
	l.folder.claim(l.path)
	return nil
}

// takeOver replaces a link whose maker has died. Of another program's link, that is known
// only if its pty has gone: either there is none of that number, or it is now ours.
func (l *Link) takeOver() error {
	var found, still unix.Stat_t
	if err := unix.Lstat(l.path, &found); err != nil {
		return err
	}
	target, _ := os.Readlink(l.path)
	if isPty, _ := filepath.Match("/dev/pts/[0-9]*", target); !isPty {
		return fmt.Errorf("%w, and is not a link to a pty", fs.ErrExist)
	}
	// Our own lock comes first, so that two takers cannot both find none.
	locked := l.folder.lock(&found)
	if locked && l.folder.lockedByAnother(&found) || unix.Lstat(l.path, &still) != nil || still.Ino != found.Ino {
		return fmt.Errorf("%w, and belongs to a port that is in use", fs.ErrExist)
	}
	abandoned := locked && isLabelled(&found)
	if !abandoned && target != l.target && unix.Access(target, unix.F_OK) == nil {
		return fmt.Errorf("%w, and leads to %s, which is in use; remove it if it is left over", fs.ErrExist, target)
	}
	return l.replace(l.target)
}

// replace leaves no moment at which the path is missing.
func (l *Link) replace(target string) error {
	fresh := filepath.Join(filepath.Dir(l.path), fmt.Sprintf(".softty-%x", rand.Uint64()))
	if err := os.Symlink(target, fresh); err != nil {
		return err
	}
	if err := os.Rename(fresh, l.path); err != nil {
		return errors.Join(err, os.Remove(fresh))
	}
	l.target = target
	return nil
}

// ours is false once somebody has put something else there.
func (l *Link) ours() bool {
	target, err := os.Readlink(l.path)
	return err == nil && target == l.target
}

// Move makes the link lead to another pty.
func (l *Link) Move(target string) error {
	if !l.ours() {
		return nil
	}
	if err := l.replace(target); err != nil {
		return err
	}
	l.folder.claim(l.path)
	return nil
}

// Remove ends the link.
func (l *Link) Remove() error {
	defer l.folder.close()
	if !l.ours() {
		return nil
	}
	return os.Remove(l.path)
}
