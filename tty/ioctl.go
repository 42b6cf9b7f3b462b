package tty

import (
	"encoding/binary"
	"fmt"
	"syscall"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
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
	r, a := info.Request, argument{arg[:info.Size], abi.ByteOrder()}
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
		return f.ioctlGet(r, a)
	default:
		return f.ioctlDo(r, a)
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

// ioctlGet carries out the requests that fill in their argument.
func (f *File) ioctlGet(r termios.Request, a argument) error {
	switch r {
	case termios.FIONREAD:
		return getInt(a, f.InputLen)
	case termios.TIOCOUTQ:
		return getInt(a, f.OutputLen)
	case termios.FIOGSNBIO:
		return getBool(a, f.SNBIO)
	case termios.FIOGSAIOSTAT:
		return getBool(a, f.Async)
	case termios.FIOGSAIOOWN:
		return getInt(a, f.Owner)
	case termios.TIOCGPGRP:
		return getInt(a, f.Foreground)
	case termios.TIOCGSID:
		return getInt(a, f.Session)
	case termios.TIOCGWINSZ:
		return getStruct(a, f.Winsize)
	case termios.TIOCGEXCL:
		return getBool(a, f.Exclusive)
	case termios.TIOCMGET:
		return getInt(a, f.Modem)
	case termios.TIOCGSOFTCAR:
		return getBool(a, f.SoftCarrier)
	case termios.TIOCGPPS:
		return getBool(a, f.PPS)
	case termios.TIOCGPPSEV:
		return getStruct(a, f.ppsEvent)
	case termios.TIOCGPKT, termios.TIOCGPTN, termios.TIOCGPTLCK:
		return f.masterOnly(r)
	case termios.TIOCGSERIAL:
		return getStruct(a, f.uart)
	case termios.TIOCGRS485:
		return getStruct(a, f.nativeRS485)
	case termios.TIOCGICOUNT:
		return getStruct(a, f.nativeCounts)
	case termios.TIOCSERGETLSR:
		return getBool(a, f.transmitterEmpty)
	}
	return fmt.Errorf("%v: %w", r, syscall.ENOSYS)
}

// ioctlDo carries out the requests that read their argument, or have none.
func (f *File) ioctlDo(r termios.Request, a argument) error {
	switch r {
	case termios.TCSBRK:
		if a.int() != 0 {
			return f.Drain()
		}
		return f.SendBreak(0)
	case termios.TCSBRKP:
		return f.SendBreak(time.Duration(uint32(a.int())) * (time.Second / 10))
	case termios.TIOCSBRK, termios.TIOCCBRK:
		return f.SetBreak(r == termios.TIOCSBRK)
	case termios.TCXONC:
		return choose(f, r, r, a.int(), f.Flow, termios.TCOOFF, termios.TCOON, termios.TCIOFF, termios.TCION)
	case termios.TIOCSTOP:
		return f.Flow(termios.TCOOFF)
	case termios.TIOCSTART:
		return f.Flow(termios.TCOON)
	case termios.TCFLSH:
		return choose(f, r, r, a.int(), f.Flush, termios.TCIFLUSH, termios.TCOFLUSH, termios.TCIOFLUSH)
	case termios.TIOCFLUSH:
		return choose(f, r, r, a.int(), f.Flush, termios.TCIOFLUSH, termios.TCIFLUSH, termios.TCOFLUSH, termios.TCIOFLUSH)
	case termios.TIOCSTI:
		return f.Inject(a.bytes[0])

	case termios.FIONBIO:
		return f.setNonblock(a.int() != 0)
	case termios.FIOSNBIO:
		return f.SetSNBIO(a.int() != 0)
	case termios.FIOASYNC, termios.FIOSSAIOSTAT:
		return f.SetAsync(a.int() != 0)
	case termios.FIOSSAIOOWN:
		return f.SetOwner(jobctl.PID(a.int()))
	case termios.FIOCLEX, termios.FIONCLEX:
		return f.SetCloseOnExec(r == termios.FIOCLEX)

	case termios.TIOCSPGRP:
		return f.SetForeground(jobctl.PID(a.int()))
	case termios.TIOCSCTTY:
		return f.Acquire(a.int() == 1)
	case termios.TIOCNOTTY:
		return f.Release()
	case termios.TIOCSWINSZ:
		return setStruct(a, f.SetWinsize)
	case termios.TIOCEXCL, termios.TIOCNXCL:
		return f.SetExclusive(r == termios.TIOCEXCL)
	case termios.TIOCCONS:
		return f.RedirectConsole()
	case termios.TIOCVHANGUP:
		return f.Vhangup()
	case termios.TIOCSIG, termios.TIOCPKT, termios.TIOCSPTLCK, termios.TIOCGPTPEER:
		return f.masterOnly(r)

	case termios.TIOCMSET:
		return f.replaceModem(termios.Modem(a.int()))
	case termios.TIOCMBIS, termios.TIOCMBIC:
		return f.SetModem(termios.Modem(a.int()), r == termios.TIOCMBIS)
	case termios.TIOCMIWAIT:
		return f.WaitModem(termios.Modem(a.int()))
	case termios.TIOCSDTR, termios.TIOCCDTR:
		return f.SetModem(termios.TIOCM_DTR, r == termios.TIOCSDTR)
	case termios.TIOCSSOFTCAR:
		return f.SetSoftCarrier(a.int() != 0)
	case termios.TIOCSPPS:
		return f.SetPPS(a.int() != 0)
	case termios.TIOCSSERIAL:
		return setStruct(a, f.setUART)
	case termios.TIOCSRS485:
		if err := setStruct(a, f.setNativeRS485); err != nil {
			return err
		}
		return getStruct(a, f.nativeRS485)
	}
	return fmt.Errorf("%v: %w", r, syscall.ENOSYS)
}

// choose calls do with the nth choice. A bad n is reported, as by a kernel, only
// to a caller that passes the checks of the request checkedAs.
func choose[T termios.Flow | termios.Queue](f *File, checkedAs, r termios.Request, n int32, do func(T) error, choices ...T) error {
	if 0 <= n && int(n) < len(choices) {
		return do(choices[n])
	}
	return f.request(checkedAs, func(*call) error {
		return fmt.Errorf("%v takes 0 to %d, not %d: %w", r, len(choices)-1, n, syscall.EINVAL)
	})
}

// setNonblock clears NoDelay too: to Linux, which has FIONBIO, they are one flag.
func (f *File) setNonblock(on bool) error {
	return f.local(func() {
		if on {
			f.desc.flags |= NonBlock
		} else {
			f.desc.flags &^= NonBlock | NoDelay
		}
	})
}

// ppsEvent is illumos's struct ppsclockev.
type ppsEvent struct {
	Sec, Usec int64
	Serial, _ uint32
}

func (f *File) ppsEvent() (ppsEvent, error) {
	p, err := f.LastPulse()
	if p.Serial == 0 {
		return ppsEvent{}, err
	}
	return ppsEvent{Sec: p.Time.Unix(), Usec: int64(p.Time.Nanosecond() / 1000), Serial: p.Serial}, err
}

// argument is a request's argument, of exactly its size.
type argument struct {
	bytes []byte
	order binary.ByteOrder
}

// int returns the argument's value, or 0 on a system where the request has none.
// V7's two-byte ints never come here: they all concern the settings.
func (a argument) int() int32 {
	if len(a.bytes) == 0 {
		return 0
	}
	return int32(a.order.Uint32(a.bytes))
}

func getInt[T int | jobctl.PID | termios.Modem](a argument, get func() (T, error)) error {
	n, err := get()
	if err == nil {
		a.order.PutUint32(a.bytes, uint32(n))
	}
	return err
}

func getBool(a argument, get func() (bool, error)) error {
	return getInt(a, func() (int, error) {
		on, err := get()
		if on {
			return 1, err
		}
		return 0, err
	})
}

// structure is an argument that has the layout of its C counterpart.
type structure interface {
	termios.Winsize | ppsEvent | uart | nativeRS485 | nativeCounts
}

func setStruct[T structure](a argument, set func(T) error) error {
	var value T
	if _, err := binary.Decode(a.bytes, a.order, &value); err != nil {
		return err
	}
	return set(value)
}

func getStruct[T structure](a argument, get func() (T, error)) error {
	value, err := get()
	if err == nil {
		_, err = binary.Encode(a.bytes, a.order, value)
	}
	return err
}
