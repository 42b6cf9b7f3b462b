package wrap

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"
)

// link is a symbolic link that we have made to a pty.
type link struct{ path, target string }

func makeLink(path, target string) (link, error) {
	absolute, err := filepath.Abs(path) // the working folder may change before it is removed
	if path == "" {
		err = unix.ENOENT
	}
	if err == nil {
		err = os.Symlink(target, absolute)
	}
	l := link{absolute, target}
	if errors.Is(err, fs.ErrExist) {
		if err = checkStale(absolute); err == nil {
			err = l.replace()
		}
	}
	if cause := new(os.LinkError); errors.As(err, &cause) {
		err = cause.Err
	}
	if err != nil {
		return link{}, fmt.Errorf("wrap: cannot make the link %q: %w", path, err)
	}
	return l, nil
}

// checkStale accepts a link to a pty that has gone. Its number may have been given to
// another, which is then newer than the link.
func checkStale(path string) error {
	target, err := os.Readlink(path)
	if isPty, _ := filepath.Match("/dev/pts/[0-9]*", target); err != nil || !isPty {
		return fmt.Errorf("%w, and is not a link to a pty", fs.ErrExist)
	}
	var own, node unix.Stat_t
	if unix.Lstat(path, &own) == nil && unix.Stat(target, &node) == nil &&
		!time.Unix(node.Ctim.Unix()).After(time.Unix(own.Mtim.Unix())) {
		return fmt.Errorf("%w, and leads to %s, which is in use", fs.ErrExist, target)
	}
	return nil
}

// replace leaves no moment at which the path is missing.
func (l link) replace() error {
	fresh := filepath.Join(filepath.Dir(l.path), fmt.Sprintf(".softty-%x", rand.Uint64()))
	if err := os.Symlink(l.target, fresh); err != nil {
		return err
	}
	if err := os.Rename(fresh, l.path); err != nil {
		return errors.Join(err, os.Remove(fresh))
	}
	return nil
}

// ours is false once somebody has put something else there.
func (l link) ours() bool {
	target, err := os.Readlink(l.path)
	return err == nil && target == l.target
}

func (l *link) move(target string) error {
	if !l.ours() {
		return nil
	}
	moved := link{l.path, target}
	if err := moved.replace(); err != nil {
		return err
	}
	*l = moved
	return nil
}

func (l link) remove() error {
	if !l.ours() {
		return nil
	}
	return os.Remove(l.path)
}
