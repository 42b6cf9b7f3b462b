package tty

import (
	"fmt"
	"syscall"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/ioctl"
)

// Ioctl carries out a request as a program of the dialect's system passes it.
// [termios.ABI.Lookup] tells a host what to put in arg: for a pointer, the bytes
// it points to, which Ioctl reads or overwrites; for a value, the bytes of an
// int. Both are in that system's byte order. Bytes beyond the argument's size
// are left alone.
//
// An unknown request fails with the system's errno for one, a short arg with
// EFAULT, and a bad value with EINVAL. A request that fails changes nothing,
// not even arg.
func (f *File) Ioctl(number uint32, arg []byte) error { return f.ioctl(f.t.dialect.ABI, number, arg) }

// ioctl is Ioctl for a program that speaks abi, whatever the dialect.
func (f *File) ioctl(abi *termios.ABI, number uint32, arg []byte) error {
	info, known := abi.Lookup(number)
	switch {
	case !known:
		return f.refuse(fmt.Errorf("%v has no terminal request %#x: %w", abi, number, abi.ErrUnknown()))
	case len(arg) < info.Size:
		return f.refuse(fmt.Errorf("%v needs %d bytes, not %d: %w", info.Request, info.Size, len(arg), syscall.EFAULT))
	}
	r, a := info.Request, ioctl.Argument{Bytes: arg[:info.Size], Order: abi.ByteOrder()}
	switch {
	case info.Ignored:
		return f.apply(r, func() {})
	case info.Settings && info.Arg == termios.ArgOut:
		attr, err := query(f, r, f.t.ld.Attr)
		if err != nil {
			return err
		}
		return abi.Encode(r, attr, arg)
	case info.Settings:
		return f.updateAttr(r, func(attr *termios.Termios) error { return abi.Apply(r, attr, arg) })
	case info.Arg == termios.ArgOut:
		return ioctl.Get(guestFile{f}, r, a)
	default:
		return ioctl.Do(guestFile{f}, r, a)
	}
}

// refuse returns err, unless the File is past taking any request at all.
func (f *File) refuse(err error) error {
	f.t.mu.Lock()
	defer f.t.mu.Unlock()
	if dead := f.checkRequest(0); dead != nil {
		return dead
	}
	return err
}

// guestFile is an [ioctl.File]. It adds the requests that have no typed call.
type guestFile struct{ *File }

func (f guestFile) Reject(r termios.Request, err error) error {
	return f.request(r, func(*call) error { return err })
}

func (f guestFile) PrintStatus() error {
	return f.apply(termios.TIOCSTAT, func() { f.t.tell(device.StatusWanted) })
}

// SetNonblock clears NoDelay too: to Linux, which has FIONBIO, they are one flag.
func (f guestFile) SetNonblock(on bool) error {
	return f.local(func() {
		if on {
			f.desc.flags |= NonBlock
		} else {
			f.desc.flags &^= NonBlock | NoDelay
		}
	})
}
