package ioctl

import (
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/tally"
	"github.com/softty/softty/tty/internal/uart"
)

// File is what the requests act on. The methods of tty.File document the first three groups.
type File interface {
	queues
	descriptor
	modem

	// Reject is a [Rejecter]. MasterOnly refuses a request that is for a pty's master.
	Reject(r termios.Request, err error) error
	MasterOnly(r termios.Request) error

	SetNonblock(on bool) error
	PrintStatus() error
	ReleaseConsole() error
	ReplaceModem(lines termios.Modem) error
	TransmitterEmpty() (bool, error)
	PulseEvent() (PulseEvent, error)
	Chip() (uart.Chip, error)
	SetChip(uart.Chip) error
	NativeRS485() (uart.NativeRS485, error)
	SetNativeRS485(uart.NativeRS485) error
	NativeCounts() (tally.Native, error)
}

type queues interface {
	InputLen() (int, error)
	OutputLen() (int, error)
	Drain() error
	Flow(termios.Flow) error
	Flush(termios.Queue) error
	Inject(c byte) error
	Winsize() (termios.Winsize, error)
	SetWinsize(termios.Winsize) error
}

type descriptor interface {
	SNBIO() (bool, error)
	SetSNBIO(on bool) error
	Async() (bool, error)
	SetAsync(on bool) error
	Owner() (jobctl.PID, error)
	SetOwner(jobctl.PID) error
	SetCloseOnExec(on bool) error
	Foreground() (jobctl.PID, error)
	SetForeground(jobctl.PID) error
	Session() (jobctl.PID, error)
	Acquire(steal bool) error
	Release() error
	Exclusive() (bool, error)
	SetExclusive(on bool) error
	RedirectConsole() error
	Vhangup() error
}

type modem interface {
	Modem() (termios.Modem, error)
	SetModem(lines termios.Modem, high bool) error
	WaitModem(lines termios.Modem) error
	SendBreak(length time.Duration) error
	SetBreak(on bool) error
	SoftCarrier() (bool, error)
	SetSoftCarrier(on bool) error
	PPS() (bool, error)
	SetPPS(on bool) error
}

// PulseEvent is illumos's struct ppsclockev.
type PulseEvent struct {
	Sec, Usec int64
	Serial, _ uint32
}
