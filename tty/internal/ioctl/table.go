// Package ioctl turns a request and the bytes of its argument into a typed call on a file. It
// never locks, blocks or checks a permission, and never sees a terminal.
package ioctl

import (
	"fmt"
	"syscall"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
)

// Get carries out the requests that fill in their argument.
func Get(f File, r termios.Request, a Argument) error {
	switch r {
	case termios.FIONREAD:
		return GetInt(a, f.InputLen)
	case termios.TIOCOUTQ:
		return GetInt(a, f.OutputLen)
	case termios.FIOGSNBIO:
		return GetBool(a, f.SNBIO)
	case termios.FIOGSAIOSTAT:
		return GetBool(a, f.Async)
	case termios.FIOGSAIOOWN:
		return GetInt(a, f.Owner)
	case termios.TIOCGPGRP:
		return GetInt(a, f.Foreground)
	case termios.TIOCGSID:
		return GetInt(a, f.Session)
	case termios.TIOCGWINSZ:
		return getStruct(a, f.Winsize)
	case termios.TIOCGEXCL:
		return GetBool(a, f.Exclusive)
	case termios.TIOCMGET:
		return GetInt(a, f.Modem)
	case termios.TIOCGSOFTCAR:
		return GetBool(a, f.SoftCarrier)
	case termios.TIOCGPPS:
		return GetBool(a, f.PPS)
	case termios.TIOCGPPSEV:
		return getStruct(a, f.PulseEvent)
	case termios.TIOCGPKT, termios.TIOCGPTN, termios.TIOCGPTLCK, termios.TIOCPTYGNAME:
		return f.MasterOnly(r)
	case termios.TIOCGSERIAL:
		return getStruct(a, f.Chip)
	case termios.TIOCGRS485:
		return getStruct(a, f.NativeRS485)
	case termios.TIOCGICOUNT:
		return getStruct(a, f.NativeCounts)
	case termios.TIOCSERGETLSR:
		return GetBool(a, f.TransmitterEmpty)
	}
	return fmt.Errorf("%v: %w", r, syscall.ENOSYS)
}

// Do carries out the requests that read their argument, or have none.
func Do(f File, r termios.Request, a Argument) error {
	switch r {
	case termios.TCSBRK:
		if a.Int() != 0 {
			return f.Drain()
		}
		return f.SendBreak(0)
	case termios.TCSBRKP:
		return f.SendBreak(time.Duration(uint32(a.Int())) * (time.Second / 10))
	case termios.TIOCSBRK, termios.TIOCCBRK:
		return f.SetBreak(r == termios.TIOCSBRK)
	case termios.TCXONC:
		return Flow(a, f.Reject, f.Flow)
	case termios.TIOCSTOP, termios.TIOCSTART, termios.TIOCIXOFF, termios.TIOCIXON:
		return f.Flow(FlowOf(r))
	case termios.TIOCDRAIN:
		return f.Drain()
	case termios.TIOCSTAT:
		return f.PrintStatus()
	case termios.TCFLSH, termios.TIOCFLUSH:
		return Flush(r, a, f.Reject, f.Flush)
	case termios.TIOCSTI:
		return f.Inject(a.Bytes[0])

	case termios.FIONBIO:
		return f.SetNonblock(a.Int() != 0)
	case termios.FIOSNBIO:
		return f.SetSNBIO(a.Int() != 0)
	case termios.FIOASYNC, termios.FIOSSAIOSTAT:
		return f.SetAsync(a.Int() != 0)
	case termios.FIOSSAIOOWN:
		return f.SetOwner(jobctl.PID(a.Int()))
	case termios.FIOCLEX, termios.FIONCLEX:
		return f.SetCloseOnExec(r == termios.FIOCLEX)

	case termios.TIOCSPGRP:
		return f.SetForeground(jobctl.PID(a.Int()))
	case termios.TIOCSCTTY:
		return f.Acquire(a.Int() == 1)
	case termios.TIOCNOTTY:
		return f.Release()
	case termios.TIOCSWINSZ:
		return setStruct(a, f.SetWinsize)
	case termios.TIOCEXCL, termios.TIOCNXCL:
		return f.SetExclusive(r == termios.TIOCEXCL)
	case termios.TIOCCONS:
		if len(a.Bytes) > 0 && a.Int() == 0 {
			return f.ReleaseConsole()
		}
		return f.RedirectConsole()
	case termios.TIOCVHANGUP:
		return f.Vhangup()
	case termios.TIOCSIG, termios.TIOCPKT, termios.TIOCSPTLCK, termios.TIOCGPTPEER, termios.TIOCPTYGRANT, termios.TIOCPTYUNLK:
		return f.MasterOnly(r)

	case termios.TIOCMSET:
		return f.ReplaceModem(termios.Modem(a.Int()))
	case termios.TIOCMBIS, termios.TIOCMBIC:
		return f.SetModem(termios.Modem(a.Int()), r == termios.TIOCMBIS)
	case termios.TIOCMIWAIT:
		return f.WaitModem(termios.Modem(a.Int()))
	case termios.TIOCSDTR, termios.TIOCCDTR:
		return f.SetModem(termios.TIOCM_DTR, r == termios.TIOCSDTR)
	case termios.TIOCSSOFTCAR:
		return f.SetSoftCarrier(a.Int() != 0)
	case termios.TIOCSPPS:
		return f.SetPPS(a.Int() != 0)
	case termios.TIOCSSERIAL:
		return setStruct(a, f.SetChip)
	case termios.TIOCSRS485:
		if err := setStruct(a, f.SetNativeRS485); err != nil {
			return err
		}
		return getStruct(a, f.NativeRS485)
	}
	return fmt.Errorf("%v: %w", r, syscall.ENOSYS)
}
